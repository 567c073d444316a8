//! Telling quantities from money. A column called "amount" can be either.

use super::field::Field;
use super::mapping::Mapping;
use super::names::{has_any, scale, words};
use super::survey::{Survey, rough_figure};
use super::token_type::Counted;
use crate::cell::{number, text};
use crate::error::option;
use crate::{Error, Result, Role};

/// Names that say how much, but not of what.
const VAGUE_AMOUNTS: [&str; 5] = [
    "amount",
    "usageamount",
    "totalamount",
    "amountused",
    "sumamount",
];
/// Words for what money times a rate gives, and for the total of a line.
const SHARES: &str = "tax vat gst fee fees discount commission margin markup";
const TOTALS: &str = "total subtotal sum net gross due";
/// A column of whole numbers whose largest is below this may well be money.
const MANY_TOKENS: f64 = 10_000.0;
/// How closely quantity times price must give the money: a rounded cent, and a rounded price.
const ROUNDING: f64 = 0.005;
const PRICE_ROUNDING: f64 = 0.01;

pub(super) fn has_currency_sign(cell: &[u8]) -> bool {
    number::readings(cell).is_some_and(|number| number.currency.is_some())
}

/// A cell such as "500 tokens".
fn says_tokens(cell: &[u8]) -> bool {
    cell.ends_with(b"tokens")
}

/// Corrects the fields that names gave, by what the cells say.
pub(super) fn settle(
    survey: &Survey,
    mapping: &mut Mapping,
    warnings: &mut Vec<String>,
) -> Result<()> {
    find_token_type(survey, mapping);
    find_money_unit(survey, mapping);
    let is_declared = !survey.layout.is_plain();
    if !is_declared && !survey.is_chosen(Role::Amount) {
        correct_amount(survey, mapping, warnings)?;
    }
    if mapping.has(Role::TokenType) {
        return find_counts(survey, mapping);
    }
    let Some(quantity) = mapping.first(Role::Quantity) else {
        return Ok(());
    };
    let is_named = survey.names[quantity].is("quantity qty") || survey.is_chosen(Role::Quantity);
    let is_requests = is_named && survey.options.price_per_request.is_some();
    let is_tokens = (unit_has(survey, mapping, "token tokens")
        || survey.mostly(quantity, says_tokens))
        && !mapping.has_money();
    if (is_requests || unit_has(survey, mapping, "request requests calls"))
        && !mapping.has(Role::Requests)
        && !survey.is_chosen(Role::Requests)
        && (is_requests || !mapping.has_money())
    {
        mapping.set(Role::Requests, vec![quantity]);
    } else if is_tokens && !mapping.has(Role::TotalTokens) {
        mapping.set(Role::TotalTokens, vec![quantity]);
    } else if mapping.has(Role::Amount) || mapping.has_classes() || !mapping.has(Field::UnitPrice) {
        mapping.clear(Role::Quantity);
    }
    Ok(())
}

/// Any column whose cells name classes of tokens, in a file with no column for each class.
fn find_token_type(survey: &Survey, mapping: &mut Mapping) {
    let is_declared = !survey
        .layout
        .columns_of(Role::TokenType.into(), survey.names)
        .is_empty();
    if survey.is_chosen(Role::TokenType) || is_declared {
        return;
    }
    mapping.clear(Role::TokenType);
    if mapping.has_classes() || !survey.layout.is_plain() {
        return;
    }
    let found = (0..survey.names.len()).find(|&column| {
        let is_spare = match mapping.field_of(column) {
            Some(Field::Role(Role::ServiceTier)) => !survey.is_chosen(Role::ServiceTier),
            other => matches!(other, None | Some(Field::Unit)),
        };
        is_spare
            && survey.mostly(column, |cell| Counted::named(cell).is_some())
            && survey.any(column, Counted::is_tokens)
    });
    mapping.set(Role::TokenType, found.into_iter().collect());
}

/// A unit column with the likes of "cents" is read as a currency column with them is.
fn find_money_unit(survey: &Survey, mapping: &mut Mapping) {
    let is_fraction = |cell: &[u8]| {
        (words(&text::decode(cell)).iter()).any(|word| scale(word).is_some_and(|scale| scale < 1.0))
    };
    if let Some(unit) = mapping
        .first(Field::Unit)
        .filter(|&unit| survey.any(unit, is_fraction))
    {
        let columns = [mapping.all(Role::Currency), &[unit]].concat();
        mapping.set(Role::Currency, columns);
    }
}

fn unit_has(survey: &Survey, mapping: &Mapping, wanted: &str) -> bool {
    let unit = mapping.first(Field::Unit);
    unit.is_some_and(|unit| {
        survey.mostly(unit, |cell| has_any(&words(&text::decode(cell)), wanted))
    })
}

/// Makes a vague "amount" the quantity, if the file shows that it is one.
fn correct_amount(
    survey: &Survey,
    mapping: &mut Mapping,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let Some(amount) = mapping.first(Role::Amount) else {
        return Ok(());
    };
    let has_counts =
        mapping.has(Role::Quantity) || mapping.has(Role::TotalTokens) || mapping.has_classes();
    if !VAGUE_AMOUNTS.contains(&survey.names[amount].key.as_str())
        || has_counts
        || survey.any(amount, has_currency_sign)
    {
        return Ok(());
    }
    let product = find_product(survey, mapping, amount);
    let is_factor = product.is_some();
    let other_money = product.or_else(|| {
        (0..survey.names.len()).find(|&column| {
            survey.names[column].field() == Some(Role::Amount.into())
                && mapping.is_free(column)
                && !survey.figures(column).is_empty()
        })
    });
    let has_count_unit = unit_has(survey, mapping, "token tokens request requests calls")
        || survey.mostly(amount, says_tokens);
    if !(is_factor || has_count_unit || counts_tokens(survey, mapping, amount)?) {
        return Ok(());
    }
    mapping.set(Role::Quantity, vec![amount]);
    mapping.set(Role::Amount, other_money.into_iter().collect());
    let taken = survey.quoted(amount);
    warnings.retain(|warning| !warning.starts_with(&format!("{taken} was read as the amount")));
    if !is_factor && !has_count_unit {
        warnings.push(format!(
            "{taken} was read as a count of tokens. If it is money, set {}.",
            option("amount_column")
        ));
    }
    Ok(())
}

/// The spare column that is `amount` times the price. One that is named as money comes first.
fn find_product(survey: &Survey, mapping: &Mapping, amount: usize) -> Option<usize> {
    let price = mapping.first(Field::UnitPrice)?;
    let (named, others): (Vec<_>, Vec<_>) = (0..survey.names.len())
        .filter(|&column| mapping.is_free(column))
        .partition(|&column| survey.names[column].field() == Some(Role::Amount.into()));
    let others = others.into_iter().filter(|&column| {
        let words = words(&survey.names[column].text);
        !has_any(&words, SHARES)
            && (has_any(&words, TOTALS) || !survey.names[price].is("rate"))
            && survey.mostly(column, |cell| {
                rough_figure(cell).is_some_and(|sum| sum != 0.0)
            })
    });
    let named = named
        .into_iter()
        .filter(|&column| !has_any(&words(&survey.names[column].text), SHARES));
    named
        .chain(others)
        .find(|&money| is_product(survey, amount, price, money))
}

/// Whether `amount` counts the tokens that a type column names.
fn counts_tokens(survey: &Survey, mapping: &Mapping, amount: usize) -> Result<bool> {
    let Some(token_type) = mapping.first(Role::TokenType) else {
        return Ok(false);
    };
    let has_price = mapping.has(Field::UnitPrice);
    if !survey.has_only_whole_numbers(amount) || (mapping.has(Role::Currency) && !has_price) {
        return Ok(false);
    }
    if has_price
        || survey
            .figures(amount)
            .iter()
            .any(|&figure| figure >= MANY_TOKENS)
    {
        return Ok(true);
    }
    let detail = format!(
        "{} could be money, or a count of the tokens that {} names; set {} or {} to it",
        survey.quoted(amount),
        survey.quoted(token_type),
        option("amount_column"),
        option("quantity_column")
    );
    Err(Error::option("amount_column", detail))
}

/// Whether quantity times price is the money in most rows, for one unit, a thousand or a million.
fn is_product(survey: &Survey, quantity: usize, price: usize, money: usize) -> bool {
    let rows: Vec<_> = (survey.first_records())
        .filter_map(|record| {
            let [quantity, price, money] =
                [quantity, price, money].map(|column| rough_figure(record.cell(column).bytes));
            Some((quantity? * price?, money?))
        })
        .collect();
    [1.0, 1e3, 1e6].into_iter().any(|per| {
        let agreeing = rows.iter().filter(|(product, money)| {
            (product / per - money).abs() <= ROUNDING + PRICE_ROUNDING * money.abs()
        });
        agreeing.count() * 2 > rows.len()
    })
}

/// Finds the column whose tokens the type column classifies.
fn find_counts(survey: &Survey, mapping: &mut Mapping) -> Result<()> {
    if !mapping.has(Role::Quantity) {
        mapping.set(
            Role::Quantity,
            mapping.first(Role::TotalTokens).into_iter().collect(),
        );
    }
    if mapping.has(Role::Quantity) {
        return Ok(());
    }
    if survey.is_chosen(Role::TokenType) {
        let setting = option("quantity_column");
        let detail = format!("a column of token types needs one of counts; set {setting}");
        return Err(Error::option("quantity_column", detail));
    }
    mapping.clear(Role::TokenType);
    Ok(())
}
