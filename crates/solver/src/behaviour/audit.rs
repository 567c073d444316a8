//! Where today's pricing makes and loses money. It assumes nothing about behaviour.

use super::caps::reaches;
use super::{History, Panel, Seller, Takings};
use crate::plans::{ListPrices, Terms};

/// Today's pricing on the observed months. Money is a month's mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// In the order of today's plans.
    pub plans: Vec<OfferAudit>,
    /// `None` if they are not on offer.
    pub list_prices: Option<OfferAudit>,
    /// Each month's own figures.
    pub months: Vec<MonthAudit>,
    /// In the order of the customers.
    pub customers: Vec<CustomerAudit>,
}

/// One plan, or list prices. A customer who changed plans counts on each for its months there.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OfferAudit {
    /// How many customers hold it in a mean month.
    pub subscribers: f64,
    /// How many seats they have.
    pub seats: f64,
    /// How many customers ever held it.
    pub customers: usize,
    /// Their bills and their cost.
    pub takings: Takings,
    /// Their usage, in money at list prices.
    pub usage: f64,
    /// How many of them cost more than they paid over the period.
    pub losing_customers: usize,
    /// By how much, in all.
    pub loss: f64,
    /// How many of them used nothing.
    pub idle_customers: usize,
    /// The usage for each seat above which a month costs more than its bill, at the plan's mean
    /// cost; `None` if no month can.
    pub break_even_usage: Option<f64>,
    /// The usage from which overage has made up that loss; `None` if it never does.
    pub recovery_usage: Option<f64>,
    /// The share of all allowances that is used; `None` if there are none.
    pub allowance_used: Option<f64>,
    /// How many customers reached the allowance in any month.
    pub customers_at_allowance: usize,
    /// The share of customers' months in which they did.
    pub months_at_allowance: f64,
    /// Each customer's cost for each seat in a mean month on the plan, rising.
    pub costs_per_seat: Vec<f64>,
}

/// One month.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MonthAudit {
    /// How many customers held a plan or had usage of value.
    pub customers: usize,
    /// Their bills, and all cost.
    pub takings: Takings,
}

/// One customer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CustomerAudit {
    /// The position of its latest plan; `None` on list prices.
    pub plan: Option<usize>,
    /// Its bill and its cost, as a mean over the whole period.
    pub takings: Takings,
    /// Its usage, in money at list prices.
    pub usage: f64,
    /// In how many months it was a customer.
    pub months: usize,
    /// In how many it reached its allowance.
    pub months_at_allowance: usize,
}

impl Seller {
    /// Revenue and cost by plan, by month and by customer.
    pub fn audit(&self) -> Audit {
        let panel = self.observed();
        let mut offers = (0..panel.today().offers().len()).map(|offer| audit_offer(panel, offer));
        let on_list = self.pricing().beside_plans() == ListPrices::Keep;
        let customers = panel.customers().map(|one| audit_customer(panel, one));
        Audit {
            list_prices: offers.next().filter(|_| on_list),
            plans: offers.collect(),
            months: audit_months(panel),
            customers: self.in_given_order(customers.collect()),
        }
    }
}

/// One customer's months on one offer, summed.
#[derive(Default)]
struct Stay {
    months: usize,
    seats: f64,
    takings: Takings,
    usage: f64,
    within_allowance: f64,
    months_at_allowance: usize,
}

impl Stay {
    fn of(customer: History, offer: usize, terms: &Terms) -> Self {
        let mut stay = Self::default();
        for month in customer.months.iter().filter(|month| month.offer == offer) {
            stay.months += usize::from(month.is_present());
            stay.seats += month.seats;
            stay.takings.add(month.takings_on(terms), 1.0);
            stay.usage += month.usage;
            stay.within_allowance += month.usage.min(month.seats * terms.included);
            stay.months_at_allowance += usize::from(reaches(month, terms.included));
        }
        stay
    }
}

fn audit_offer(panel: &Panel, offer: usize) -> OfferAudit {
    let terms = &panel.today().offers()[offer];
    let mut audit = OfferAudit::default();
    let (mut within_allowance, mut months_at_allowance) = (0.0, 0);
    for customer in panel.customers() {
        let stay = Stay::of(customer, offer, terms);
        audit.takings.add(stay.takings, 1.0);
        if stay.months == 0 {
            continue;
        }
        audit.customers += 1;
        audit.subscribers += stay.months as f64;
        audit.seats += stay.seats;
        audit.usage += stay.usage;
        audit.losing_customers += usize::from(stay.takings.profit() < 0.0);
        audit.loss += (-stay.takings.profit()).max(0.0);
        audit.idle_customers += usize::from(stay.usage == 0.0 && stay.takings.cost == 0.0);
        audit.customers_at_allowance += usize::from(stay.months_at_allowance > 0);
        audit.costs_per_seat.push(stay.takings.cost / stay.seats);
        within_allowance += stay.within_allowance;
        months_at_allowance += stay.months_at_allowance;
    }

    audit.costs_per_seat.sort_by(f64::total_cmp);
    audit.months_at_allowance = months_at_allowance as f64 / audit.subscribers.max(1.0);
    let allowances = audit.seats * terms.included;
    audit.allowance_used = (allowances > 0.0).then(|| within_allowance / allowances);
    let unit_cost = if audit.usage > 0.0 {
        audit.takings.cost / audit.usage
    } else {
        panel.mean_unit_cost()
    };
    audit.break_even_usage = break_even_usage(terms, unit_cost);
    audit.recovery_usage = (terms.rate)
        .filter(|&rate| rate > unit_cost && audit.break_even_usage.is_some())
        .map(|rate| (rate * terms.included - terms.fee) / (rate - unit_cost));

    let months = panel.months() as f64;
    for total in [
        &mut audit.subscribers,
        &mut audit.seats,
        &mut audit.takings.revenue,
        &mut audit.takings.cost,
        &mut audit.usage,
        &mut audit.loss,
    ] {
        *total /= months;
    }
    audit
}

/// The least usage past which `unit_cost` times it exceeds the bill.
fn break_even_usage(terms: &Terms, unit_cost: f64) -> Option<f64> {
    if unit_cost * terms.included > terms.fee {
        return Some(terms.fee / unit_cost);
    }
    let rate = terms.rate.filter(|&rate| rate < unit_cost)?;
    Some((terms.fee - rate * terms.included) / (unit_cost - rate))
}

fn audit_months(panel: &Panel) -> Vec<MonthAudit> {
    let mut audits = vec![MonthAudit::default(); panel.months()];
    for customer in panel.customers() {
        for (audit, month) in audits.iter_mut().zip(customer.months) {
            audit.customers += usize::from(month.is_present());
            audit.takings.add(month.takings(panel.today()), 1.0);
        }
    }
    audits
}

fn audit_customer(panel: &Panel, customer: History) -> CustomerAudit {
    let mut audit = CustomerAudit {
        plan: customer.latest_offer().checked_sub(1),
        takings: customer.takings(panel.today(), 0),
        ..CustomerAudit::default()
    };
    for month in customer.months {
        let allowance = panel.today().offers()[month.offer].included;
        audit.usage += month.usage / panel.months() as f64;
        audit.months += usize::from(month.is_present());
        audit.months_at_allowance += usize::from(reaches(month, allowance));
    }
    audit
}
