//! How a table's rows give their money.

use super::declaration::MoneyUnit;
use super::field::Field;
use super::mapping::Mapping;
use super::numbers::{Notations, Numbers};
use super::survey::Survey;
use crate::cell::currency::Currency;
use crate::{AmountUnit, Role};

/// The scale of a column in cents.
pub(crate) const CENT: f64 = 0.01;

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
        for numbers in amounts.iter_mut().chain(&mut refunded) {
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

fn product(survey: &Survey, notations: &Notations) -> Option<Product> {
    let quantity = notations.first(Role::Quantity)?;
    let mut price = notations.first(Field::UnitPrice)?;
    // "price_per_million" says what it is for. Any other price is for one of the row's unit.
    let per = if survey.names[price.column].key.contains("per") && price.scale > 1.0 {
        std::mem::replace(&mut price.scale, 1.0)
    } else {
        notations.unit_scale(Role::Quantity.into())
    };
    Some(Product {
        quantity,
        price,
        per,
    })
}
