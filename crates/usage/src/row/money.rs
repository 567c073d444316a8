//! A row's money, in whole units of its currency.

use super::figures::{self, Figure, LARGEST, figure, in_column};
use super::parsed::Row;
use super::standing::is_true;
use crate::cell::currency::Currency;
use crate::cell::text;
use crate::layout::names::{scale, words};
use crate::layout::{
    CENT, MoneyColumns, MoneyUnit, Numbers, Product, Reading, Standing, priced_count,
};
use crate::table::Record;
use crate::{Reason, Result};

/// Sums of money that differ by less than this are the same.
const HALF_CENT: f64 = CENT / 2.0;

#[inline]
pub(super) fn read(
    reading: &Reading,
    columns: &MoneyColumns,
    record: Record,
    row: &mut Row,
) -> Result<()> {
    let mut money = match &columns.product {
        Some(product) => multiply(reading, product, record, row)?,
        None => first_amount(reading, &columns.amounts, record)?,
    };
    let upstream = columns
        .upstream_cost
        .filter(|&(_, flag)| is_true(record.cell(flag).bytes));
    if let Some(numbers) = columns
        .own_key_cost
        .or(upstream.map(|(numbers, _)| numbers))
        && let Some(more) = figure(reading, record, &numbers)?
    {
        money.get_or_insert_default().value += more.value;
    }
    let Some(mut money) = money else {
        return Ok(());
    };
    if let Some(numbers) = &columns.captured {
        let captured = numbers.lenient(record).unwrap_or(0.0);
        let refunded = columns.refunded.and_then(|back| back.lenient(record));
        // Older versions of Stripe's API count what was not captured among the refunds.
        if captured > 0.0 && refunded.map_or(0.0, f64::abs) + HALF_CENT < money.value - captured {
            money.value = captured;
        }
    }
    if let Some(numbers) = &columns.refunded {
        let refunded = figure(reading, record, numbers)?.map_or(0.0, |back| back.value.abs());
        if money.value > 0.0 && refunded >= money.value {
            row.standing = Standing::LeftOut(Reason::NotCharged);
        } else if money.value > 0.0 && row.standing != Standing::LeftOut(Reason::NotCharged) {
            money.value -= refunded;
        }
    }
    let mut unit = 1.0;
    for &column in &columns.currency_columns {
        unit = read_currency(reading, record, column, &mut money.currency)?.min(unit);
    }
    let is_scaled = columns
        .amounts
        .first()
        .is_some_and(|numbers| numbers.scale != 1.0);
    row.amount = Some(match columns.unit {
        MoneyUnit::AsNamed if !is_scaled => figures::scaled(money.value, unit),
        MoneyUnit::Smallest {
            no_decimals,
            three_decimals,
        } => {
            let code = money.currency.map_or("USD".into(), Currency::name);
            if no_decimals.contains(&code) {
                money.value
            } else if three_decimals.contains(&code) {
                money.value / 1000.0
            } else {
                figures::scaled(money.value, CENT)
            }
        }
        _ => money.value,
    });
    row.currency = money.currency;
    Ok(())
}

/// The first amount that is not zero; `None` if all are blank.
#[inline]
fn first_amount(reading: &Reading, amounts: &[Numbers], record: Record) -> Result<Option<Figure>> {
    let mut found = None;
    for numbers in amounts {
        let cell = record.cell(numbers.column).bytes;
        // Cursor writes these two words.
        if cell.eq_ignore_ascii_case(b"free") {
            found = Some(Figure::default());
        } else if !cell.eq_ignore_ascii_case(b"included") {
            found = figure(reading, record, numbers)?.or(found);
        }
        if found.is_some_and(|amount| amount.value != 0.0) {
            break;
        }
    }
    Ok(found)
}

fn multiply(
    reading: &Reading,
    product: &Product,
    record: Record,
    row: &Row,
) -> Result<Option<Figure>> {
    let quantity = figure(reading, record, &product.quantity)?;
    let Some((quantity, price)) = quantity.zip(figure(reading, record, &product.price)?) else {
        // A row that counts requests, beside those that count their tokens, has no price.
        return Ok((row.requests.is_some() && reading.requests.is_none()).then(Figure::default));
    };
    let per = (product.per_column).and_then(|column| priced_count(record.cell(column).bytes));
    let value = quantity.value * price.value / per.unwrap_or(product.per);
    if value.abs() > LARGEST {
        let complaint = "makes too much money to be usage; correct it";
        return Err(figures::refuse(
            reading,
            record,
            product.price.column,
            complaint,
        ));
    }
    Ok(Some(Figure { value, ..price }))
}

/// Reads a cell such as "USD", "cents" or "USD (cents)", and returns what one of it is worth.
fn read_currency(
    reading: &Reading,
    record: Record,
    column: usize,
    currency: &mut Option<Currency>,
) -> Result<f64> {
    let cell = record.cell(column).bytes;
    if text::is_blank(cell) {
        return Ok(1.0);
    }
    let cell = text::decode(cell);
    let (mut named, mut unit) = (Currency::of_cell(&cell), 1.0);
    if named.is_none() {
        let words = words(&cell);
        named = words.iter().find_map(|word| Currency::known(word));
        unit = words
            .iter()
            .filter_map(|word| scale(word))
            .fold(1.0, f64::min);
        let is_understood = |word: &String| {
            Currency::known(word).is_some() || scale(word).is_some_and(|scale| scale <= 1.0)
        };
        if !words.iter().all(is_understood) || (named.is_none() && unit == 1.0) {
            let complaint = "is no currency; write a code such as USD";
            return Err(figures::refuse(reading, record, column, complaint));
        }
    }
    Currency::merge(currency, named).map_err(|error| in_column(reading, column, error))?;
    Ok(unit)
}
