//! Tables that would be misread, and are refused.

use super::declaration::MoneyUnit;
use super::field::Field;
use super::mapping::Mapping;
use super::numbers::count_scale;
use super::reading::Reading;
use super::survey::Survey;
use super::tokens::TokenColumns;
use crate::cell::number;
use crate::error::option;
use crate::{Error, Result, Role, Valuation};

/// No single token costs this much, so such a price is for a thousand or a million.
const DEAREST_TOKEN: f64 = 0.002;

pub(super) fn check(survey: &Survey, mapping: &Mapping, reading: &Reading) -> Result<()> {
    check_columns(survey, mapping, reading)?;
    check_count_unit(survey, mapping, reading)?;
    if reading.valuation == Some(Valuation::Amount) {
        check_money_unit(survey, reading)?;
    }
    Ok(())
}

fn lacking(survey: &Survey, what: &str, remedy: &str) -> Result<()> {
    let all = survey.all_names();
    Err(Error::invalid(format!(
        "found no {what} among the columns {all}; {remedy}"
    )))
}

/// Refuses a table that lacks a column without which the totals would be wrong.
fn check_columns(survey: &Survey, mapping: &Mapping, reading: &Reading) -> Result<()> {
    let is_missing = |role: Role| !mapping.has(role) && !survey.is_chosen(role);
    let is_headless = mapping.entries().any(|(field, column)| {
        field.is_usage() && number::readings(survey.names[column].text.as_bytes()).is_some()
    });
    if is_headless {
        return lacking(survey, "names", "add a header row above the figures");
    }
    if is_missing(Role::Customer) && survey.layout.is_plain() {
        let remedy = format!(
            "call one \"customer\", or set {}",
            option("customer_column")
        );
        return lacking(survey, "customer column", &remedy);
    }
    if survey.options.price_per_request.is_some()
        && reading.requests.is_none()
        && !reading.rows_are_requests
        && !matches!(reading.tokens, TokenColumns::Long(_))
    {
        let [column, each] = ["requests_column", "rows_are_requests"].map(option);
        let remedy = format!("set {column}, or {each} if each row is one");
        return lacking(survey, "count of requests to price", &remedy);
    }
    if !reading.has_figures() && reading.valuation.is_none() {
        let [input, output, amount, price] = [
            "input_column",
            "output_column",
            "amount_column",
            "price_per_request",
        ]
        .map(option);
        let remedy =
            format!("set {input} and {output}, or {amount}, or {price} for a log of requests");
        return lacking(
            survey,
            "input and output tokens, money or requests",
            &remedy,
        );
    }
    // A file of embeddings has no output, but a spare column of tokens is more likely the missing
    // half.
    let has_spare = reading
        .tokens
        .details()
        .is_some_and(|all| !all.unread.is_empty());
    let half = [Role::Input, Role::Output]
        .into_iter()
        .find(|&role| is_missing(role));
    match half.filter(|_| has_spare && reading.valuation == Some(Valuation::Tokens)) {
        Some(role) => {
            let setting = option(role.option());
            let remedy = format!("set {setting} to its column, or to \"\" if there is none");
            lacking(survey, &format!("{} tokens", role.name()), &remedy)
        }
        None => Ok(()),
    }
}

/// A count is scaled by one unit for the whole table.
fn check_count_unit(survey: &Survey, mapping: &Mapping, reading: &Reading) -> Result<()> {
    let is_scaled = match &reading.tokens {
        TokenColumns::Long(_) => true,
        TokenColumns::Wide(wide) => wide.is_unsplit,
        TokenColumns::None => false,
    };
    let Some(unit) = mapping.first(Field::Unit).filter(|_| is_scaled) else {
        return Ok(());
    };
    let labels: std::collections::BTreeSet<_> = survey.values(unit).collect();
    let scales: Vec<_> = labels.into_iter().map(count_scale).collect();
    if scales.iter().all(|&scale| scale == scales[0])
        || reading.valuation == Some(Valuation::Amount)
    {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "{} has units of different sizes; give all counts in one unit, or set {} to a column of \
         money",
        survey.quoted(unit),
        option("amount_column")
    )))
}

/// Refuses money whose figures contradict its unit.
fn check_money_unit(survey: &Survey, reading: &Reading) -> Result<()> {
    let Some(money) = &reading.money else {
        return Ok(());
    };
    let (column, name) = (money.column(), survey.quoted(money.column()));
    if matches!(money.unit, MoneyUnit::Smallest { .. }) && !survey.has_only_whole_numbers(column) {
        let detail = format!(
            "{name} has fractions, though this layout has whole numbers of cents; set {} to whole \
             or cents",
            option("amount_unit")
        );
        return Err(Error::option("amount_unit", detail));
    }
    let Some(product) = money.product.filter(|_| reading.tokens.exist()) else {
        return Ok(());
    };
    let prices = survey.figures(column);
    let cheapest = prices
        .into_iter()
        .filter(|&price| price > 0.0)
        .reduce(f64::min);
    if cheapest.is_some_and(|price| price * product.price.scale / product.per > DEAREST_TOKEN) {
        return Err(Error::invalid(format!(
            "{name} is too high to be the price of one token; call it price_per_million or \
             price_per_1k, or give {}",
            option("prices")
        )));
    }
    Ok(())
}
