//! The customers that advice is about.

use super::Calibration;
use crate::{Error, Result, check};

/// One customer's month, in money.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Customer {
    /// Its usage at list prices.
    pub bill: f64,
    /// What that usage costs the seller, if known. Costs count only when every customer has one.
    pub cost: Option<f64>,
    /// Its monthly bill in the earlier and in the later half of the period, if known.
    pub halves: Option<[f64; 2]>,
}

impl Customer {
    /// A customer of whom only the bill is known.
    pub fn new(bill: f64) -> Self {
        Self {
            bill,
            ..Self::default()
        }
    }
}

/// A customer with a positive bill.
#[derive(Clone, Copy, Debug)]
pub(super) struct Payer {
    /// Its position among the customers given.
    pub(super) position: usize,
    pub(super) bill: f64,
    pub(super) ln_bill: f64,
    /// Its own cost as a share of list price.
    pub(super) cost_share: f64,
}

impl Payer {
    pub(super) fn profit(&self) -> f64 {
        self.bill * (1.0 - self.cost_share)
    }
}

/// Customers who pay list prices today, and the calibration that reproduces their bills.
#[derive(Clone, Debug)]
pub struct CustomerBase {
    pub(super) calibration: Calibration,
    pub(super) customers: Vec<Customer>,
    /// By falling bill, so that nothing depends on the customers' order.
    pub(super) payers: Vec<Payer>,
}

impl CustomerBase {
    /// `margin` is needed unless every customer has a cost. Given both, the costs are scaled to meet the margin.
    pub fn new(
        customers: Vec<Customer>,
        margin: Option<f64>,
        elasticity: Option<f64>,
    ) -> Result<Self> {
        for (i, customer) in customers.iter().enumerate() {
            let amounts = [customer.bill]
                .into_iter()
                .chain(customer.cost)
                .chain(customer.halves.into_iter().flatten());
            if let Some(amount) = amounts
                .into_iter()
                .find(|amount| !(0.0..=1e100).contains(amount))
            {
                return Err(Error::invalid(
                    format!("/customers/{i}"),
                    format!("{amount:e} is no usable amount of money"),
                ));
            }
        }
        let payer = |(position, customer): (usize, &Customer)| {
            let Customer { bill, cost, .. } = *customer;
            Payer {
                position,
                bill,
                ln_bill: bill.ln(),
                cost_share: cost.unwrap_or(f64::NAN) / bill,
            }
        };
        let mut payers: Vec<Payer> = customers
            .iter()
            .enumerate()
            .filter(|(_, customer)| customer.bill > 0.0)
            .map(payer)
            .collect();
        payers.sort_by(|a, b| {
            b.bill
                .total_cmp(&a.bill)
                .then(a.cost_share.total_cmp(&b.cost_share))
        });
        check::require(!payers.is_empty(), "/customers", || {
            "no customer has any usage of value; check the prices and the columns that were read"
                .into()
        })?;

        let revenue: f64 = payers.iter().map(|payer| payer.bill).sum();
        let cost_share = payers
            .iter()
            .map(|payer| payer.bill * payer.cost_share)
            .sum::<f64>()
            / revenue;
        let margin = match margin {
            Some(margin) => margin,
            None if cost_share.is_nan() => {
                let detail = "the gross margin is needed, such as 0.6, unless the price list has costs (`input_cost` and so on)";
                return Err(Error::invalid("/margin", detail));
            }
            None if !(0.001..=0.999).contains(&cost_share) => {
                let detail = format!(
                    "the price list's costs come to {:.1}% of list prices, and advice needs a gross margin from 0.1% to \
                     99.9%; check the costs, or give the margin",
                    100.0 * cost_share
                );
                return Err(Error::invalid("/margin", detail));
            }
            None => 1.0 - cost_share,
        };
        let calibration = Calibration::new(margin, elasticity)?;
        for payer in &mut payers {
            let relative = if cost_share > 0.0 {
                payer.cost_share / cost_share
            } else {
                1.0
            };
            payer.cost_share = calibration.cost_index() * relative;
        }
        Ok(Self {
            calibration,
            customers,
            payers,
        })
    }

    /// The margin and elasticity in force.
    pub fn calibration(&self) -> Calibration {
        self.calibration
    }

    /// How many customers have a positive bill. Shares are shares of these.
    pub fn paying(&self) -> usize {
        self.payers.len()
    }
}
