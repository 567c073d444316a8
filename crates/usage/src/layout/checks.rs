//! What a mapping leaves open, and what the user should know about it.

use super::mapping::{Mapping, Survey};
use super::{Numbers, Plan};
use crate::CachedTokens::{self, Inside, Separate};
use crate::cell::{date, number};
use crate::error::{listed, option};
use crate::{Error, Result, Role, Valuation};

/// Whether the input column counts cached tokens: by the columns' names, else by the figures.
pub(super) fn cached_tokens(
    survey: &Survey,
    mapping: &Mapping,
    tokens: &[Option<Numbers>; 5],
) -> Option<CachedTokens> {
    let is = |role, keys| mapping[role].is_some_and(|column| survey.names[column].is(keys));
    let uncached = "usageinputtokensnocache uncachedinputtokens inputuncachedtokens inputwocachewrite inputtokensuncached";
    let details = "prompttokensdetailscachedtokens inputtokensdetailscachedtokens inputcachedtokens \
                   cachedcontenttokencount promptcachehittokens";
    let says_total =
        mapping[Role::Input].is_some_and(|column| survey.names[column].key.contains("total"));
    if mapping[Role::Input].is_none() || is(Role::Input, uncached) {
        return Some(Separate);
    }
    if is(Role::CacheRead, details) {
        return Some(Inside);
    }
    let prompt = is(Role::Input, "prompttokens tokensprompt prompttokencount");
    let cached =
        mapping[Role::CacheRead].is_some_and(|column| survey.names[column].key.contains("cached"));
    // The plain layout is disjoint by definition, and so is Anthropic's `input_tokens`.
    let by_name = match (prompt, cached) {
        _ if survey.vendor.name == "helicone" => None,
        (true, _) if survey.vendor.cached.is_some() => survey.vendor.cached,
        (true, true) => Some(Inside),
        (false, false) if !says_total => Some(Separate),
        _ => None,
    };
    by_name.or_else(|| by_figures(survey, tokens))
}

fn by_figures(survey: &Survey, tokens: &[Option<Numbers>; 5]) -> Option<CachedTokens> {
    let total = survey
        .names
        .iter()
        .position(|name| name.is("totaltokens tokenstotal"));
    let (mut inside, mut separate) = (false, false);
    for record in survey.sample.records() {
        let read =
            |numbers: Numbers| Some(numbers.notation.read(record.cell(numbers.column)).ok()??.0);
        let [input, hits, writes, _, output] =
            tokens.map(|numbers| numbers.and_then(read).unwrap_or(0.0));
        let total = total
            .zip(tokens[0])
            .and_then(|(column, like)| read(Numbers { column, ..like }));
        if hits + writes > 0.0 {
            separate |= hits + writes > input || total == Some(input + hits + writes + output);
            inside |= total == Some(input + output);
        }
    }
    // Helicone's total is input plus output either way.
    if separate {
        Some(Separate)
    } else {
        (inside && survey.vendor.name != "helicone").then_some(Inside)
    }
}

/// Refuses a table that lacks a column without which the totals would be wrong.
pub(super) fn complete(survey: &Survey, plan: &Plan) -> Result<()> {
    let missing =
        |role: Role| plan.mapping[role].is_none() && !survey.options.columns.contains_key(&role);
    let refuse = |what: &str, remedy: String| {
        Err(Error::invalid(format!(
            "found no {what} among the columns {}; {remedy}",
            survey.all()
        )))
    };
    let is_figure = |numbers: &Numbers| {
        number::readings(survey.names[numbers.column].text.as_bytes()).is_some()
    };
    if plan
        .tokens
        .iter()
        .chain([&plan.amount, &plan.requests])
        .flatten()
        .any(is_figure)
    {
        return refuse("names", "add a header row above the figures".into());
    }
    if missing(Role::Customer) && plan.vendor.name == "plain" {
        return refuse(
            "customer column",
            format!(
                "call one \"customer\", or set {}",
                option("customer_column")
            ),
        );
    }
    if !plan.mapping.has_tokens()
        && plan.amount.is_none()
        && plan.requests.is_none()
        && plan.valuation.is_none()
    {
        let [input, output, amount] =
            ["input_column", "output_column", "amount_column"].map(option);
        return refuse(
            "input and output tokens, money or requests",
            format!("set {input} and {output}, or {amount}"),
        );
    }
    // A file of embeddings has no output, but a spare column of tokens is more likely the missing half.
    let lacking = [Role::Input, Role::Output]
        .into_iter()
        .find(|&role| missing(role));
    if let Some(role) = lacking.filter(|_| plan.valuation == Some(Valuation::Tokens))
        && !unread_tokens(survey, plan).is_empty()
    {
        let remedy = format!(
            "set {} to its column, or to \"\" if there is none",
            option(role.option())
        );
        return refuse(&format!("{} tokens", role.name()), remedy);
    }
    if survey.options.price_per_request.is_some()
        && plan.requests.is_none()
        && !plan.rows_are_requests
    {
        let remedy = format!(
            "set {}, or {} if each row is one",
            option("requests_column"),
            option("rows_are_requests")
        );
        return refuse("count of requests to price", remedy);
    }
    Ok(())
}

/// Columns that seem to hold tokens, and that the totals neither use nor contain.
fn unread_tokens<'a>(survey: &Survey<'a>, plan: &Plan) -> Vec<&'a str> {
    let is_plain = plan.vendor.name == "plain";
    let unread = survey.names.iter().enumerate().filter(|&(column, name)| {
        let has = |parts: &str| parts.split(' ').any(|part| name.key.contains(part));
        let contained = has("totaltoken tokenstotal max limit cost price per")
            || (!is_plain && has("reasoning text image uncached"))
            || name.role().is_some_and(|role| plan.mapping[role].is_some());
        let is_count =
            |cell: &[u8]| number::readings(cell).is_some_and(|number| number.point != Some(0.0));
        has("token cache")
            && !contained
            && plan.mapping.role_of(column).is_none()
            && survey.values(column).take(2000).any(is_count)
    });
    unread.map(|(_, name)| name.text.as_str()).collect()
}

pub(super) fn remarks(survey: &Survey, plan: &Plan, priced: bool) -> Vec<String> {
    let mut remarks = Vec::new();
    let name = |role| listed(plan.mapping[role].map(|column| &survey.names[column].text));
    if plan.mapping[Role::Customer].is_none() && plan.refusal.is_none() {
        remarks.push("No column names a customer, so all usage counts as one customer's.".into());
    }
    let seems_dated = |&column: &usize| {
        let is_written_date =
            |cell: &[u8]| number::readings(cell).is_none() && date::parse(cell).is_some();
        survey.names[column].is("week period") || survey.mostly(column, is_written_date)
    };
    if plan.mapping[Role::Date].is_none()
        && !plan.dates_optional
        && !survey.options.columns.contains_key(&Role::Date)
        && let Some(column) = (0..survey.names.len()).find(seems_dated)
    {
        let (name, [dates, months]) = (
            listed([&survey.names[column].text]),
            ["date_column", "months"].map(option),
        );
        remarks.push(format!(
            "{name} was not read as dates. If the period is not one month, set {dates} or {months}."
        ));
    }
    if plan.valuation == Some(Valuation::Amount) {
        if priced {
            remarks.push(format!(
                "The price list was not used: usage is valued by {}.",
                name(Role::Amount)
            ));
        }
        if plan.amount.is_some_and(|amount| amount.scale == 0.01)
            && survey.options.amount_unit.is_none()
        {
            remarks.push(format!(
                "{} was read as cents. If it is not, set {}.",
                name(Role::Amount),
                option("amount_unit")
            ));
        }
    }
    if plan.valuation != Some(Valuation::Tokens) {
        return remarks;
    }
    for role in [Role::Input, Role::Output]
        .into_iter()
        .filter(|&role| plan.mapping[role].is_none())
    {
        remarks.push(format!(
            "No column holds {} tokens. If one does, set {}.",
            role.name(),
            option(role.option())
        ));
    }
    if plan.cached == Some(Separate)
        && survey.options.cached_tokens.is_none()
        && by_figures(survey, &plan.tokens) == Some(Inside)
    {
        remarks.push(format!(
            "The total of tokens is input plus output alone, but cached tokens were counted on top of input. If input \
             includes them, set {} to inside.",
            option("cached_tokens")
        ));
    }
    let unread = unread_tokens(survey, plan);
    if !unread.is_empty() {
        remarks.push(format!(
            "The tokens in {} were not priced on their own. That is right if the input and output columns count them \
             too and they cost no more.",
            listed(unread)
        ));
    }
    let hides_cache = |cell: &[u8]| {
        cell.starts_with(b"{")
            && [&b"cached_tokens"[..], b"cache_read"]
                .iter()
                .any(|field| memchr::memmem::find(cell, field).is_some())
    };
    if plan.mapping[Role::CacheRead].is_none()
        && let Some(column) =
            (0..survey.names.len()).find(|&column| survey.values(column).take(200).any(hides_cache))
    {
        remarks.push(format!(
            "The JSON text in {} mentions cached tokens, which were priced as ordinary input. Export the file as JSON, \
             or give them a column of their own.",
            listed([&survey.names[column].text])
        ));
    }
    remarks
}
