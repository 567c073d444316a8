//! What the user should know about the way in which a table is read.

use super::declaration::MoneyUnit;
use super::mapping::Mapping;
use super::money::{CENT, MoneyColumns};
use super::reading::Reading;
use super::survey::Survey;
use super::token_type::Counted;
use super::tokens::{Details, Long, TokenColumns, Wide, used_place};
use crate::CachedTokens::{Inside, Separate};
use crate::cell::{date, number};
use crate::class::Class;
use crate::error::option;
use crate::{Role, Valuation};

pub(super) fn remarks(survey: &Survey, mapping: &Mapping, reading: &Reading) -> Vec<String> {
    let mut remarks = Vec::new();
    if !mapping.has(Role::Customer) {
        remarks.push("No column names a customer, so all usage counts as one customer's.".into());
    }
    if !mapping.has(Role::Date) && !reading.dates_optional && !survey.is_chosen(Role::Date) {
        remarks.extend(unused_dates(survey));
    }
    match (reading.valuation, &reading.money, &reading.tokens) {
        (Some(Valuation::Amount), Some(money), _) => {
            remarks.extend(on_money(survey, mapping, money))
        }
        (Some(Valuation::Tokens), _, TokenColumns::Wide(wide)) => {
            remarks.extend(missing_halves(mapping, wide));
            remarks.extend(on_cached(wide));
            if let Some(details) = &wide.details {
                let places = 0..details.reasoning.len();
                remarks.extend(places.filter_map(|place| on_reasoning(survey, details, place)));
            }
        }
        (Some(Valuation::Tokens), _, TokenColumns::Long(long)) => {
            remarks.extend(on_labels(survey, long))
        }
        (Some(Valuation::Requests), ..)
            if !reading.has_figures() && !survey.options.rows_are_requests =>
        {
            remarks.push(format!(
                "Each row counts as one request. If a column counts them, set {}.",
                option("requests_column")
            ));
        }
        _ => {}
    }
    remarks
}

fn unused_dates(survey: &Survey) -> Option<String> {
    let column = (0..survey.names.len()).find(|&column| {
        survey.names[column].is("week period") || survey.mostly(column, is_written_date)
    })?;
    Some(format!(
        "{} was not read as dates. If the period is not one month, set {} or {}.",
        survey.quoted(column),
        option("date_column"),
        option("months")
    ))
}

fn is_written_date(cell: &[u8]) -> bool {
    number::readings(cell).is_none() && date::parse(cell).is_some()
}

fn on_money(survey: &Survey, mapping: &Mapping, money: &MoneyColumns) -> Vec<String> {
    let (name, unit) = (survey.quoted(money.column()), option("amount_unit"));
    let mut remarks = Vec::new();
    if survey.priced {
        remarks.push(format!(
            "The price list was not used: usage is valued by {name}."
        ));
    }
    if let Some(product) = money.product {
        let quantity = survey.quoted(product.quantity.column);
        remarks.push(format!("Usage is valued at {quantity} times {name}."));
    }
    if survey.options.amount_unit.is_some() {
        return remarks;
    }
    let are_stripe_ids = (mapping.first(Role::Customer))
        .is_some_and(|column| survey.mostly(column, |cell| cell.starts_with(b"cus_")));
    match (money.unit, money.amounts.first()) {
        (_, Some(amount)) if amount.scale == CENT => {
            remarks.push(format!(
                "{name} was read as cents. If it is not, set {unit}."
            ));
        }
        (MoneyUnit::Smallest { .. }, _) => remarks.push(format!(
            "{name} was read in its currency's smallest unit, such as cents. If it is not, set \
             {unit}."
        )),
        (_, Some(amount)) if are_stripe_ids && survey.has_only_whole_numbers(amount.column) => {
            remarks.push(format!(
                "{name} was read as whole money. If it comes from Stripe's API, set {unit} to \
                 cents."
            ));
        }
        _ => {}
    }
    remarks
}

fn missing_halves(mapping: &Mapping, wide: &Wide) -> impl Iterator<Item = String> {
    let halves = [Role::Input, Role::Output].into_iter();
    halves
        .filter(|&role| !mapping.has(role) && !wide.is_unsplit)
        .map(|role| {
            let setting = option(role.option());
            format!(
                "No column holds {} tokens. If one does, set {setting}.",
                role.name()
            )
        })
}

/// Says when the totals overrule the names.
fn on_cached(wide: &Wide) -> Option<String> {
    let mut rules = wide
        .cache_rules
        .iter()
        .filter(|_| wide.cached_option.is_none());
    let place = rules.find_map(|rule| match (rule.by_name?, rule.by_figures?) {
        (Separate, Inside) => Some("inside"),
        (Inside, Separate) => Some("apart from"),
        _ => None,
    })?;
    Some(format!(
        "The total of tokens shows that cached tokens are {place} input, though the columns' \
         names suggest otherwise. The total was followed; to overrule it, set {}.",
        option("cached_tokens")
    ))
}

/// Says where reasoning tokens were put, unless a total, the layout or the user says.
fn on_reasoning(survey: &Survey, details: &Details, spelling: usize) -> Option<String> {
    let column = details.reasoning[spelling].column;
    // A column that only repeats the ones before it is never used.
    let is_used = spelling == 0
        || (survey.first_records())
            .any(|row| used_place(&details.reasoning, row) == Some(spelling));
    let is_settled = details
        .reasoning_option
        .or(survey.layout.reasoning)
        .is_some()
        || survey.names[column].key.contains("thought")
        || survey.figures(column).iter().all(|&count| count == 0.0);
    let place = match details.reasoning_rules[spelling] {
        _ if is_settled || !is_used => return None,
        None => "inside output, and were not priced again",
        Some(Separate) if details.total.is_empty() => "apart from output, and were added to it",
        Some(_) => return None,
    };
    Some(format!(
        "The tokens in {} were taken to be {place}. If they are not, set {}.",
        survey.quoted(column),
        option("reasoning_tokens")
    ))
}

/// Rows of different classes are added up, which is wrong if one class includes another.
fn on_labels(survey: &Survey, long: &Long) -> Option<String> {
    let has = |counted, word: &[u8]| {
        long.labels.iter().any(|(label, known)| {
            *known == counted && memchr::memmem::find(&label.to_ascii_lowercase(), word).is_some()
        })
    };
    let input = Counted::Tokens(Class::Input);
    let may_be_inside = has(Counted::Tokens(Class::CacheRead), b"cached")
        && !(has(input, b"uncached") || has(input, b"miss"));
    (may_be_inside || has(Counted::Reasoning, b"")).then(|| {
        format!(
            "The kinds of token in {} were all added up. That is too much if the input rows count \
             the cached tokens too, or the output rows the reasoning tokens.",
            survey.quoted(long.label_column)
        )
    })
}
