//! Customers by month.

use std::ops::Range;

use super::LineUp;
use crate::plans::Terms;

/// The yardstick is at least this share of revenue, so that it means something at a loss too.
const LEAST_YARDSTICK: f64 = 0.1;

/// One month of one customer, as the seller's records show it. The default is a month in which it
/// was no customer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CustomerMonth {
    /// Its usage, in money at list prices.
    pub usage: f64,
    /// What that usage cost the seller.
    pub cost: f64,
    /// The position of its plan among today's; `None` on list prices.
    pub plan: Option<usize>,
    /// On a plan, what the fee and the allowance are multiplied by.
    pub seats: f64,
}

impl CustomerMonth {
    /// A month on list prices.
    pub fn new(usage: f64, cost: f64) -> Self {
        Self {
            usage,
            cost,
            ..Self::default()
        }
    }

    /// The same month on the plan at position `plan`, whose fee is due even if nothing was used.
    #[must_use]
    pub fn on_plan(self, plan: usize, seats: f64) -> Self {
        Self {
            plan: Some(plan),
            seats,
            ..self
        }
    }
}

/// Revenue and its cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Takings {
    /// What customers pay.
    pub revenue: f64,
    /// What their usage costs the seller.
    pub cost: f64,
}

impl Takings {
    /// Revenue less cost.
    pub fn profit(&self) -> f64 {
        self.revenue - self.cost
    }

    /// What gains and losses are measured by: profit, or a tenth of revenue if that is larger.
    pub fn yardstick(&self) -> f64 {
        self.profit().max(LEAST_YARDSTICK * self.revenue)
    }

    /// A measure of size that, unlike profit, is never near zero for a business that matters.
    pub(crate) fn turnover(&self) -> f64 {
        self.revenue + self.cost
    }

    pub(crate) fn add(&mut self, other: Self, weight: f64) {
        self.revenue += weight * other.revenue;
        self.cost += weight * other.cost;
    }
}

impl std::ops::AddAssign for Takings {
    fn add_assign(&mut self, other: Self) {
        self.add(other, 1.0);
    }
}

/// One month of one customer, ready to simulate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Month {
    /// Its usage, up to any hard cap.
    pub(crate) usage: f64,
    /// What it would have used with no cap.
    pub(crate) wanted: f64,
    /// The cost of each unit of usage at list prices.
    pub(crate) unit_cost: f64,
    /// Cost that no usage of value accounts for, such as that of free models. It does not respond.
    pub(crate) other_cost: f64,
    /// 0 when the customer is absent, and so pays no fee.
    pub(crate) seats: f64,
    /// Its offer today.
    pub(crate) offer: usize,
}

impl Month {
    pub(super) fn new(record: CustomerMonth, today: &LineUp) -> Self {
        let offer = record.plan.map_or(0, |plan| plan + 1);
        let seats = match record.plan {
            Some(_) => record.seats,
            None => f64::from(record.usage > 0.0),
        };
        let usage = today.offers()[offer].served(record.usage, seats);
        let (unit_cost, other_cost) = if record.usage > 0.0 {
            let unit_cost = record.cost / record.usage;
            (unit_cost, unit_cost * (record.usage - usage))
        } else {
            (0.0, record.cost)
        };
        Self {
            usage,
            wanted: record.usage,
            unit_cost,
            other_cost,
            seats,
            offer,
        }
    }

    /// The same month, with the usage and its cost as a new price list values them. What passed a
    /// cap unpaid still does.
    pub(super) fn repriced(&self, record: &CustomerMonth) -> Self {
        let unpaid_cost = if self.usage > 0.0 {
            self.other_cost
        } else {
            0.0
        };
        let served_share = if unpaid_cost > 0.0 {
            1.0 - unpaid_cost / self.cost_of(self.usage)
        } else {
            1.0
        };
        let usage = served_share * record.usage;
        let unit_cost = if usage > 0.0 {
            record.cost / record.usage
        } else {
            0.0
        };
        Self {
            usage,
            wanted: usage,
            unit_cost,
            other_cost: record.cost - unit_cost * usage,
            seats: if self.offer == 0 && usage > 0.0 {
                1.0
            } else {
                self.seats
            },
            offer: self.offer,
        }
    }

    pub(crate) fn is_present(&self) -> bool {
        self.seats > 0.0
    }

    /// The same month of a customer who wants `factor` times as much.
    pub(crate) fn scaled(self, factor: f64, today: &LineUp) -> Self {
        let wanted = factor * self.wanted;
        Self {
            usage: today.offers()[self.offer].served(wanted, self.seats),
            wanted,
            ..self
        }
    }

    pub(crate) fn cost_of(&self, usage: f64) -> f64 {
        self.unit_cost * usage + self.other_cost
    }

    /// What the month brings on `terms`, with no more usage than today's.
    pub(crate) fn takings_on(&self, terms: &Terms) -> Takings {
        let served = terms.served(self.usage, self.seats);
        Takings {
            revenue: terms.bill_for_seats(served, self.seats),
            cost: self.cost_of(served),
        }
    }

    pub(crate) fn takings(&self, today: &LineUp) -> Takings {
        self.takings_on(&today.offers()[self.offer])
    }
}

/// One customer's months.
#[derive(Clone, Copy, Debug)]
pub(crate) struct History<'a> {
    pub(crate) months: &'a [Month],
    /// How many customers it stands for.
    pub(crate) weight: f64,
}

impl History<'_> {
    /// A month's mean, from month `first` on, for one customer whatever the weight.
    pub(crate) fn takings(&self, today: &LineUp, first: usize) -> Takings {
        let months = &self.months[first..];
        let mut sum = Takings::default();
        for month in months {
            sum.add(month.takings(today), 1.0);
        }
        Takings {
            revenue: sum.revenue / months.len() as f64,
            cost: sum.cost / months.len() as f64,
        }
    }

    pub(crate) fn is_ever_present(&self) -> bool {
        self.months.iter().any(Month::is_present)
    }

    pub(crate) fn has_been_on(&self, offer: usize) -> bool {
        self.months_on(offer).next().is_some()
    }

    /// Its highest usage for each seat in a month on `offer`.
    pub(crate) fn peak_on(&self, offer: usize) -> f64 {
        let usages = self.months_on(offer).map(|month| month.usage / month.seats);
        usages.fold(0.0, f64::max)
    }

    pub(crate) fn latest_offer(&self) -> usize {
        let latest = self.months.iter().rfind(|month| month.is_present());
        latest.map_or(0, |month| month.offer)
    }

    fn months_on(&self, offer: usize) -> impl Iterator<Item = &Month> {
        (self.months.iter()).filter(move |month| month.is_present() && month.offer == offer)
    }
}

/// Customers over the same run of months, under today's pricing.
#[derive(Clone, Debug)]
pub(crate) struct Panel {
    today: LineUp,
    months: usize,
    /// Customer by customer.
    cells: Vec<Month>,
    weights: Vec<f64>,
}

impl Panel {
    pub(crate) fn new(today: LineUp, months: usize) -> Self {
        Self {
            today,
            months,
            cells: Vec::new(),
            weights: Vec::new(),
        }
    }

    pub(crate) fn push(&mut self, months: impl IntoIterator<Item = Month>, weight: f64) {
        self.cells.extend(months);
        self.weights.push(weight);
        debug_assert_eq!(self.cells.len(), self.weights.len() * self.months);
    }

    pub(crate) fn today(&self) -> &LineUp {
        &self.today
    }

    pub(crate) fn months(&self) -> usize {
        self.months
    }

    pub(crate) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(crate) fn customer(&self, rank: usize) -> History<'_> {
        History {
            months: &self.cells[rank * self.months..][..self.months],
            weight: self.weights[rank],
        }
    }

    pub(crate) fn customers(&self) -> impl Iterator<Item = History<'_>> {
        (0..self.len()).map(|rank| self.customer(rank))
    }

    /// How many customers ever hold a plan or have usage of value.
    pub(crate) fn present_customers(&self) -> usize {
        self.customers().filter(History::is_ever_present).count()
    }

    pub(super) fn cells_mut(&mut self) -> &mut [Month] {
        &mut self.cells
    }

    /// A month's mean over all customers, from month `first` on.
    pub(crate) fn takings(&self, first: usize) -> Takings {
        let mut sum = Takings::default();
        for customer in self.customers() {
            sum.add(customer.takings(&self.today, first), customer.weight);
        }
        sum
    }

    /// The same, for each of today's offers.
    pub(super) fn takings_by_offer(&self, first: usize) -> Vec<Takings> {
        let mut sums = vec![Takings::default(); self.today.offers().len()];
        for customer in self.customers() {
            let weight = customer.weight / (self.months - first) as f64;
            for month in &customer.months[first..] {
                sums[month.offer].add(month.takings(&self.today), weight);
            }
        }
        sums
    }

    /// The cost of a unit of usage at list prices, over all customers.
    pub(crate) fn mean_unit_cost(&self) -> f64 {
        let usage: f64 = self.cells.iter().map(|month| month.usage).sum();
        let costs = self.cells.iter().map(|month| month.unit_cost * month.usage);
        costs.sum::<f64>() / usage.max(f64::MIN_POSITIVE)
    }

    /// Some months of the customers at `ranks`, in that order.
    pub(crate) fn part(&self, ranks: impl Iterator<Item = usize>, months: Range<usize>) -> Self {
        let mut part = Self::new(self.today.clone(), months.len());
        for customer in ranks.map(|rank| self.customer(rank)) {
            let kept = customer.months[months.clone()].iter().copied();
            part.push(kept, customer.weight);
        }
        part
    }
}
