//! Customers' purchases before and after a change, entered in the tally. The paper's buyers and
//! the customers of every world pass through here alike.

use crate::plans::{Sales, Simulation, Tally, Terms};

/// One customer's month under the plans.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CustomerImpact {
    /// The position of the plan that it most likely takes; `None` if it stays on list prices, or
    /// leaves.
    pub plan: Option<usize>,
    /// Its usage, in money at list prices.
    pub usage: f64,
    /// What it pays.
    pub bill: f64,
    /// Its own gain or loss: the change in what its usage is worth to it, less the change in its
    /// bill.
    pub surplus_change: f64,
    /// The change in the seller's profit on it.
    pub profit_change: f64,
    /// The probability that it stops buying.
    pub chance_of_leaving: f64,
    /// What it pays today.
    pub bill_before: f64,
    /// The seller's profit on it today.
    pub profit_before: f64,
}

/// Where a change in profit comes from. The parts are signed, and add up to the change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ProfitChange {
    /// Plan fees.
    pub fees: f64,
    /// Today's usage being charged otherwise than today, included usage too.
    pub discounts: f64,
    /// The margin on usage added, or lost to a cap or a higher rate.
    pub extra_usage: f64,
    /// The profit on customers who leave.
    pub customers_lost: f64,
}

impl ProfitChange {
    /// The sum of the parts.
    pub fn total(&self) -> f64 {
        self.fees + self.discounts + self.extra_usage + self.customers_lost
    }
}

/// Some plans, simulated on the customers themselves, each at its own cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// Who picks what.
    pub simulation: Simulation,
    /// In the order of the customers.
    pub customers: Vec<CustomerImpact>,
    /// The change in profit against today, by source.
    pub profit_change: ProfitChange,
}

/// One customer's month on one offer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Purchase<'a> {
    pub(crate) offer: usize,
    pub(crate) terms: &'a Terms,
    pub(crate) seats: f64,
    pub(crate) usage: f64,
    /// `buyers` is how much of a customer the month counts as.
    pub(crate) sales: Sales,
}

impl Purchase<'_> {
    fn profit(&self) -> f64 {
        self.sales.revenue - self.sales.cost
    }

    fn fee(&self) -> f64 {
        self.seats * self.terms.fee
    }

    /// What `usage`, which is at most this purchase's own, costs beyond the fee.
    fn charge_for(&self, usage: f64) -> f64 {
        self.terms.rate.unwrap_or(0.0) * (usage - self.seats * self.terms.included).max(0.0)
    }
}

/// A tally, and the sources of its difference from today.
#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    pub(crate) tally: Tally,
    pub(crate) change: ProfitChange,
}

impl Ledger {
    pub(crate) fn new(plans: usize) -> Self {
        Self {
            tally: Tally::new(plans, 1),
            change: ProfitChange::default(),
        }
    }

    /// Enters `weight` customers who go from one purchase to another.
    pub(crate) fn record(&mut self, before: &Purchase, after: &Purchase, weight: f64) {
        self.tally.add(after.offer, 0, after.sales.times(weight));
        let used_either_way = before.usage.min(after.usage);
        let fees = after.fee() - before.fee();
        let discounts = after.charge_for(used_either_way) - before.charge_for(used_either_way);
        self.change.fees += weight * fees;
        self.change.discounts += weight * discounts;
        self.change.extra_usage += weight * (after.profit() - before.profit() - fees - discounts);
    }

    /// Enters customers who leave, and who brought `profit` between them.
    pub(crate) fn record_leaving(&mut self, profit: f64) {
        self.change.customers_lost -= profit;
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.tally.merge(&other.tally);
        self.change.fees += other.change.fees;
        self.change.discounts += other.change.discounts;
        self.change.extra_usage += other.change.extra_usage;
        self.change.customers_lost += other.change.customers_lost;
    }
}
