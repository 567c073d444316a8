//! How a table's rows give their money.

use super::declaration::MoneyUnit;
use super::field::Field;
use super::mapping::Mapping;
use super::names::{scale, words};
use super::numbers::{Notations, Numbers};
use super::survey::Survey;
use crate::cell::currency::Currency;
use crate::cell::text;
use crate::{AmountUnit, Role};

/// The scale of a column in cents.
pub(crate) const CENT: f64 = 0.01;
/// Columns that say how many a price is for.
const PRICE_UNITS: &str = "price_unit rate_unit unit_price_unit price_basis per";

#[derive(Debug)]
pub(crate) struct MoneyColumns {
    /// In each row, the first of these that is not zero. Empty if `product` gives the money.
    pub(crate) amounts: Vec<Numbers>,
    pub(crate) product: Option<Product>,
    pub(crate) unit: MoneyUnit,
    /// Columns that name a row's currency, or a unit such as cents.
    pub(crate) currency_columns: Vec<usize>,
    /// The currency that the column's name or the layout implies.
    pub(crate) implied_currency: Option<Currency>,
    pub(crate) refunded: Option<Numbers>,
    /// How much of an authorised amount was taken.
    pub(crate) captured: Option<Numbers>,
    pub(crate) own_key_cost: Option<Numbers>,
    /// The provider's charge, and the column that says whether it comes on top.
    pub(crate) upstream_cost: Option<(Numbers, usize)>,
}

/// Money as quantity times price.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Product {
    pub(crate) quantity: Numbers,
    pub(crate) price: Numbers,
    /// How many the price is for.
    pub(crate) per: f64,
    /// A column that says so for each row, as in "per 1M tokens".
    pub(crate) per_column: Option<usize>,
}

impl MoneyColumns {
    pub(super) fn new(survey: &Survey, mapping: &Mapping, notations: &Notations) -> Option<Self> {
        let mut amounts = notations.all(Role::Amount);
        let product = product(survey, notations).filter(|_| amounts.is_empty());
        let first = amounts
            .first()
            .copied()
            .or(product.map(|product| product.price))?;
        let name = &survey.names[first.column];
        // A column that the user added is in whole money, whatever the vendor's are in.
        let is_vendors = !name.is("list_value list_cost revenue") && name.scale == 1.0;
        let unit = match survey.options.amount_unit {
            Some(AmountUnit::Whole) => MoneyUnit::Whole,
            Some(AmountUnit::Cents) => MoneyUnit::Cents,
            None if is_vendors => survey.layout.money_unit,
            None => MoneyUnit::AsNamed,
        };
        // A net amount has its refunds taken out already.
        let mut refunded = notations
            .first(Field::Refunded)
            .filter(|_| !name.key.contains("net"));
        let mut captured = captured(survey, mapping, notations).filter(|_| name.key == "amount");
        for numbers in amounts.iter_mut().chain(&mut refunded).chain(&mut captured) {
            match unit {
                MoneyUnit::Whole => numbers.scale = 1.0,
                MoneyUnit::Cents => numbers.scale = CENT,
                MoneyUnit::AsNamed | MoneyUnit::Smallest { .. } => {}
            }
        }
        let is_in_dollars = survey.layout.dollars && !mapping.has(Role::Currency);
        Some(Self {
            amounts,
            product,
            unit,
            currency_columns: mapping.all(Role::Currency).to_vec(),
            implied_currency: name.currency.or(is_in_dollars.then_some(Currency::DOLLAR)),
            refunded,
            captured,
            own_key_cost: notations.first(Field::OwnKeyCost),
            upstream_cost: (notations.first(Field::UpstreamCost))
                .zip(mapping.first(Field::IsOwnKey))
                .filter(|_| !mapping.has(Field::OwnKeyCost)),
        })
    }

    /// The column to name in a message about the money.
    pub(super) fn column(&self) -> usize {
        let product = self.product.map(|product| product.price);
        (self.amounts.first().copied().or(product)).map_or(0, |numbers| numbers.column)
    }
}

fn captured(survey: &Survey, mapping: &Mapping, notations: &Notations) -> Option<Numbers> {
    // Outside Stripe's API, what was received may be net of fees.
    let spellings = match survey.layout.money_unit {
        MoneyUnit::Smallest { .. } => "amount_captured amount_received",
        _ => "amount_captured",
    };
    let column = survey.names.iter().position(|name| name.is(spellings))?;
    let is_chosen = survey.is_chosen(Role::Amount) || survey.is_chosen(Role::Status);
    (mapping.is_free(column) && !is_chosen).then(|| notations.column(Role::Amount.into(), column))
}

/// How many a price is for, by a cell such as "per 1M tokens" or "10,000"; `None` if it is blank.
pub(crate) fn priced_count(label: &[u8]) -> Option<f64> {
    if text::is_blank(label) {
        return None;
    }
    let words = words(&text::decode(label).replace(",000", "000"));
    let factors = words.iter().filter_map(|word| {
        let unit = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = word[..word.len() - unit.len()].parse::<f64>().ok();
        scale(word).or_else(|| Some(digits? * scale(unit).unwrap_or(1.0)))
    });
    Some(factors.filter(|&factor| factor >= 1.0).product())
}

fn product(survey: &Survey, notations: &Notations) -> Option<Product> {
    let quantity = notations.first(Role::Quantity)?;
    let mut price = notations.first(Field::UnitPrice)?;
    // "price_per_million" says what it is for. Any other price is for one of the row's unit.
    let per = if survey.names[price.column].key.contains("per") && price.scale > 1.0 {
        std::mem::replace(&mut price.scale, 1.0)
    } else {
        notations.unit_scale(Role::Quantity.into())
    };
    let per_column = survey.names.iter().position(|name| name.is(PRICE_UNITS));
    let labels = per_column
        .into_iter()
        .flat_map(|column| survey.values(column));
    Some(Product {
        quantity,
        price,
        per: labels.filter_map(priced_count).next().unwrap_or(per),
        per_column,
    })
}
