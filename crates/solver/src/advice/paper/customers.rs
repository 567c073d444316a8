//! The customers that the paper's advice is about.

use super::Calibration;
use crate::{Error, Result, check};

/// One customer's month, in money.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Customer {
    /// Its usage at list prices.
    pub bill: f64,
    /// What that usage costs the seller, if known. Costs count only when every customer who pays
    /// has one.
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

    fn unusable_amount(&self) -> Option<f64> {
        let halves = self.halves.into_iter().flatten();
        let mut amounts = [self.bill].into_iter().chain(self.cost).chain(halves);
        amounts.find(|amount| !(0.0..=1e100).contains(amount))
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
    /// The cost of the customers who pay nothing.
    pub(super) unpaid_cost: f64,
}

impl CustomerBase {
    /// `margin` is needed unless every customer has a cost. Given both, the costs are scaled to
    /// meet the margin.
    ///
    /// # Errors
    ///
    /// If an amount is negative or not finite, nobody has a bill, the margin is missing or not from
    /// 0.001 to 0.999, or the elasticity is not from 1.001 to 1000.
    pub fn new(
        customers: Vec<Customer>,
        margin: Option<f64>,
        elasticity: Option<f64>,
    ) -> Result<Self> {
        for (position, customer) in customers.iter().enumerate() {
            if let Some(amount) = customer.unusable_amount() {
                return Err(Error::invalid(
                    format!("/customers/{position}"),
                    format!("{amount:e} is no usable amount of money"),
                ));
            }
        }
        let mut payers = payers(&customers);
        check::require(!payers.is_empty(), "/customers", || {
            "no customer has any usage of value; check the prices and the columns that were read"
                .into()
        })?;

        let unpaid = customers.iter().filter(|customer| customer.bill == 0.0);
        let unpaid_cost: f64 = unpaid.filter_map(|customer| customer.cost).sum();
        let revenue: f64 = payers.iter().map(|payer| payer.bill).sum();
        let paid_cost: f64 = (payers.iter())
            .map(|payer| payer.bill * payer.cost_share)
            .sum();
        // NaN unless every payer has a cost.
        let cost_share = (paid_cost + unpaid_cost) / revenue;
        let margin = margin.map_or_else(|| margin_from_costs(cost_share), Ok)?;
        let calibration = Calibration::new(margin, elasticity)?;

        let has_costs = cost_share > 0.0;
        for payer in &mut payers {
            let relative = if has_costs {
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
            unpaid_cost: if has_costs {
                unpaid_cost * calibration.cost_index() / cost_share
            } else {
                0.0
            },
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

fn payers(customers: &[Customer]) -> Vec<Payer> {
    let mut payers = Vec::new();
    for (position, &Customer { bill, cost, .. }) in customers.iter().enumerate() {
        if bill > 0.0 {
            payers.push(Payer {
                position,
                bill,
                ln_bill: bill.ln(),
                cost_share: cost.unwrap_or(f64::NAN) / bill,
            });
        }
    }
    payers.sort_by(|a, b| (b.bill.total_cmp(&a.bill)).then(a.cost_share.total_cmp(&b.cost_share)));
    payers
}

fn margin_from_costs(cost_share: f64) -> Result<f64> {
    check::require(!cost_share.is_nan(), "/margin", || {
        "the gross margin is needed, such as 0.6, unless the price list has costs (`input_cost` \
         and so on)"
            .into()
    })?;
    check::require((0.001..=0.999).contains(&cost_share), "/margin", || {
        format!(
            "the price list's costs come to {:.1}% of list prices, and advice needs a gross margin \
             from 0.1% to 99.9%; check the costs, or give the margin",
            100.0 * cost_share
        )
    })?;
    Ok(1.0 - cost_share)
}
