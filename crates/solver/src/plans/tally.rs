//! The one tally. Every profit figure that is reported for plans is added up here, whichever
//! behaviour made the choices.

use std::ops::AddAssign;

use crate::{Outcome, Result, check};

/// The buyers who pick one offer. Money is a total, multiplied by the market's buyer count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Takeup {
    /// Their share of all buyers.
    pub share: f64,
    /// What they pay.
    pub revenue: f64,
    /// What their usage costs the seller.
    pub cost: f64,
    /// The position of the model that most of them use; `None` if there are none.
    pub model: Option<usize>,
}

/// Who picks what.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// In the order of the plans.
    pub plans: Vec<Takeup>,
    /// Those who stay on list prices; nobody if they are replaced.
    pub list_prices: Takeup,
    /// The totals over all buyers.
    pub outcome: Outcome,
}

/// What some buyers bring.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sales {
    /// How many they are, as a count or as a share.
    pub(crate) buyers: f64,
    pub(crate) revenue: f64,
    pub(crate) cost: f64,
    pub(crate) surplus: f64,
}

impl Sales {
    pub(crate) fn times(self, weight: f64) -> Self {
        Self {
            buyers: weight * self.buyers,
            revenue: weight * self.revenue,
            cost: weight * self.cost,
            surplus: weight * self.surplus,
        }
    }
}

impl AddAssign for Sales {
    fn add_assign(&mut self, other: Self) {
        self.buyers += other.buyers;
        self.revenue += other.revenue;
        self.cost += other.cost;
        self.surplus += other.surplus;
    }
}

/// What each kind of figure in a tally is multiplied by when it is reported.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    buyers: f64,
    money: f64,
}

impl Scale {
    /// For a tally of shares and means, in a market of `buyer_count`.
    pub(crate) fn to_totals(buyer_count: f64) -> Self {
        Self {
            buyers: 1.0,
            money: buyer_count,
        }
    }

    /// For a tally of counts and totals, over `customers`.
    pub(crate) fn to_shares(customers: f64) -> Self {
        Self {
            buyers: customers.recip(),
            money: 1.0,
        }
    }
}

/// Sales by offer and model. Offer 0 is list prices, and the plans follow in order.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    models: usize,
    sales: Vec<Sales>,
}

impl Tally {
    pub(crate) fn new(plans: usize, models: usize) -> Self {
        Self {
            models,
            sales: vec![Sales::default(); (1 + plans) * models],
        }
    }

    pub(crate) fn add(&mut self, offer: usize, model: usize, sales: Sales) {
        self.sales[offer * self.models + model] += sales;
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        for (sum, part) in self.sales.iter_mut().zip(&other.sales) {
            *sum += *part;
        }
    }

    /// Forgets those who took no plan, since they have left.
    pub(crate) fn withdraw_list_prices(&mut self) {
        self.sales[..self.models].fill(Sales::default());
    }

    fn total(&self) -> Sales {
        let mut total = Sales::default();
        for by_model in self.sales.chunks(self.models) {
            total += sum(by_model);
        }
        total
    }

    pub(crate) fn report(&self, scale: Scale) -> Result<Simulation> {
        let mut plans: Vec<Takeup> = (self.sales.chunks(self.models))
            .map(|by_model| takeup(by_model, scale))
            .collect();
        let total = self.total();
        let revenue = total.revenue * scale.money;
        let cost = total.cost * scale.money;
        let buyer_surplus = total.surplus * scale.money;
        check::finite(revenue + cost + buyer_surplus)?;
        Ok(Simulation {
            list_prices: plans.remove(0),
            plans,
            outcome: Outcome {
                revenue,
                cost,
                profit: revenue - cost,
                buyer_surplus,
                served_share: (total.buyers * scale.buyers).min(1.0),
            },
        })
    }
}

fn sum(parts: &[Sales]) -> Sales {
    let mut sum = Sales::default();
    for part in parts {
        sum += *part;
    }
    sum
}

fn takeup(by_model: &[Sales], scale: Scale) -> Takeup {
    let sales = sum(by_model);
    let most_used = (0..by_model.len())
        .filter(|&model| by_model[model].buyers > 0.0)
        .max_by(|&a, &b| by_model[a].buyers.total_cmp(&by_model[b].buyers));
    Takeup {
        share: (sales.buyers * scale.buyers).min(1.0),
        revenue: sales.revenue * scale.money,
        cost: sales.cost * scale.money,
        model: most_used,
    }
}
