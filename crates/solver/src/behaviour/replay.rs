//! New pricing on the same usage: arithmetic, with no assumption about behaviour.

use super::panel::Month;
use super::{Assessment, CustomerImpact, History, LineUp, Panel, ProfitChange, Takings};
use crate::plans::{Sales, Scale, Tally, Terms};
use crate::{Interrupt, Result, check};

/// A bill that is higher by less than this share is rounding.
const NOISE: f64 = 1e-9;

/// What new pricing does if nobody uses more. Money is a month's mean over all months.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Replay {
    /// The change in profit if everybody stays on their own plan. A customer whose plan is
    /// withdrawn takes the cheapest.
    pub staying: f64,
    /// The change in profit if everybody takes the one plan that is cheapest for them over the
    /// period without cutting their usage.
    pub switching: f64,
    /// The largest share of any plan's customers who, staying, would pay more or be cut off.
    pub worse_off_share: f64,
    /// Staying, by the plan that each month was spent on: first list prices, then today's plans.
    pub by_plan_today: Vec<BeforeAndAfter>,
    /// In the order of the customers.
    pub customers: Vec<CustomerReplay>,
    /// What staying brings, by plan. A customer's gain is the fall in its bill, and `extra_usage`
    /// is the fall in cost.
    pub assessment: Assessment,
}

/// The same usage under today's pricing and under the new.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BeforeAndAfter {
    /// Today's.
    pub before: Takings,
    /// The new.
    pub after: Takings,
}

/// One customer's mean month at unchanged usage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CustomerReplay {
    /// Under today's pricing.
    pub today: ReplayedBill,
    /// On the successor of its own plan.
    pub staying: ReplayedBill,
    /// On the plan that is cheapest for it.
    pub switching: ReplayedBill,
    /// Whether, staying, it pays more, is cut off, or has its plan withdrawn.
    pub worse_off: bool,
    /// The position of the plan of today's on which it is; `None` on list prices, or if it is not.
    pub worse_off_on: Option<usize>,
    /// The profit on it if it were left on its old terms, at any new costs.
    pub profit_on_old_terms: f64,
}

/// A mean month on one plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReplayedBill {
    /// The position of the plan, the latest if there were several; `None` for list prices.
    pub plan: Option<usize>,
    /// The bill, and the seller's cost.
    pub takings: Takings,
    /// The part of the bill that is fees.
    pub fees: f64,
    /// The usage that is served, in money at list prices.
    pub usage: f64,
    /// The usage that a hard cap would refuse.
    pub cut_off: f64,
}

/// One customer's months at today's list prices, and at the new ones if those change.
#[derive(Clone, Copy)]
struct Months<'a> {
    before: History<'a>,
    after: History<'a>,
}

/// Today's line-up and the new one.
#[derive(Clone, Copy)]
struct Change<'a> {
    today: &'a LineUp,
    line_up: &'a LineUp,
}

/// How many customers have been on one of today's offers, and how many of them are worse off.
#[derive(Clone, Copy, Default)]
struct Holders {
    all: u32,
    worse_off: u32,
}

impl Holders {
    fn share_worse_off(self) -> f64 {
        f64::from(self.worse_off) / f64::from(self.all.max(1))
    }
}

impl Panel {
    /// `repriced` has the same customers and months, valued at the new list prices. The customers
    /// of the answer are in the panel's order.
    pub(crate) fn replay(
        &self,
        repriced: &Self,
        line_up: &LineUp,
        interrupt: &Interrupt,
    ) -> Result<Replay> {
        let change = Change {
            today: self.today(),
            line_up,
        };
        let mut holders = vec![Holders::default(); self.today().offers().len()];
        let mut tally = Tally::new(line_up.plans().len(), 1);
        let mut by_plan_today = vec![BeforeAndAfter::default(); holders.len()];
        let mut customers = Vec::with_capacity(self.len());
        for (before, after) in self.customers().zip(repriced.customers()) {
            interrupt.check()?;
            let months = Months { before, after };
            let worse_off_on = change.count_worse_off(months, &mut holders);
            customers.push(CustomerReplay {
                worse_off: worse_off_on.is_some(),
                worse_off_on: worse_off_on.and_then(|offer| offer.checked_sub(1)),
                ..change.replay(months, &mut tally, &mut by_plan_today)
            });
        }

        let (mut staying, mut switching) = (0.0, 0.0);
        for customer in &customers {
            staying += customer.staying.takings.profit() - customer.today.takings.profit();
            switching += customer.switching.takings.profit() - customer.today.takings.profit();
        }
        let turnover: f64 = customers
            .iter()
            .map(|one| one.today.takings.turnover())
            .sum();
        let present = self.present_customers();
        let shares = holders.into_iter().map(Holders::share_worse_off);
        Ok(Replay {
            staying: beyond_rounding(check::finite(staying)?, turnover),
            switching: beyond_rounding(check::finite(switching)?, turnover),
            worse_off_share: shares.fold(0.0, f64::max),
            by_plan_today,
            assessment: Assessment {
                simulation: tally.report(Scale::to_shares(present.max(1) as f64))?,
                customers: customers.iter().map(CustomerReplay::impact).collect(),
                profit_change: sources(&customers),
            },
            customers,
        })
    }

    /// For each of today's plans, the share of its customers who are worse off if they stay.
    pub(crate) fn worse_off_shares(&self, line_up: &LineUp) -> Vec<f64> {
        let today = self.today();
        let mut holders = vec![Holders::default(); today.offers().len()];
        for before in self.customers().filter(|_| !today.plans().is_empty()) {
            let after = before;
            Change { today, line_up }.count_worse_off(Months { before, after }, &mut holders);
        }
        let of_plans = holders.into_iter().skip(1);
        of_plans.map(Holders::share_worse_off).collect()
    }
}

fn beyond_rounding(change: f64, turnover: f64) -> f64 {
    if change.abs() > 1e-13 * turnover {
        change
    } else {
        0.0
    }
}

impl Change<'_> {
    /// Counts the customer on each offer that it has been on. Returns one where it is worse off.
    fn count_worse_off(self, months: Months, holders: &mut [Holders]) -> Option<usize> {
        let mut worse_off_on = None;
        for (offer, holders) in holders.iter_mut().enumerate() {
            if months.before.has_been_on(offer) {
                let is_worse = self.line_up.successor(offer).is_none_or(|successor| {
                    let new = &self.line_up.offers()[successor];
                    months.are_worse(offer, &self.today.offers()[offer], new)
                });
                holders.all += 1;
                holders.worse_off += u32::from(is_worse);
                worse_off_on = worse_off_on.or(is_worse.then_some(offer));
            }
        }
        worse_off_on
    }

    /// All but whether it is worse off. What it brings if it stays goes into both tables.
    fn replay(
        self,
        Months { before, after }: Months,
        tally: &mut Tally,
        by_plan_today: &mut [BeforeAndAfter],
    ) -> CustomerReplay {
        let line_up = self.line_up;
        let cheapest = self.cheapest(after);
        let fallback = cheapest.plan.map_or(0, |plan| plan + 1);
        let own_offer = |month: &Month| line_up.successor(month.offer).unwrap_or(fallback);
        let staying = bill(after, line_up, own_offer);

        let present = after.months.iter().filter(|month| month.is_present());
        let each_present = (present.count().max(1) as f64).recip();
        let each_month = (after.months.len() as f64).recip();
        for (old, month) in before.months.iter().zip(after.months) {
            let takings = month.takings_on(&line_up.offers()[own_offer(month)]);
            let row = &mut by_plan_today[old.offer];
            row.before.add(old.takings(self.today), each_month);
            row.after.add(takings, each_month);
            let sales = Sales {
                buyers: f64::from(month.is_present()) * each_present,
                revenue: each_month * takings.revenue,
                cost: each_month * takings.cost,
                surplus: 0.0,
            };
            tally.add(own_offer(month), 0, sales);
        }

        let today = bill(before, self.today, |month| month.offer);
        let uncapped_cost = bill(after, self.today, |_| 0).takings.cost;
        let stays = cheapest.cut_off > 0.0
            || (staying.cut_off == 0.0 && staying.takings.revenue <= cheapest.takings.revenue);
        CustomerReplay {
            today,
            staying,
            switching: if stays { staying } else { cheapest },
            worse_off: false,
            worse_off_on: None,
            profit_on_old_terms: today.takings.revenue - uncapped_cost,
        }
    }

    /// Of the offers that cut off least, the cheapest.
    fn cheapest(self, customer: History) -> ReplayedBill {
        let mut bills = (self.line_up.open()).map(|offer| bill(customer, self.line_up, |_| offer));
        let mut cheapest = bills.next().unwrap_or_default();
        for bill in bills {
            if (bill.cut_off, bill.takings.revenue) < (cheapest.cut_off, cheapest.takings.revenue) {
                cheapest = bill;
            }
        }
        cheapest
    }
}

impl Months<'_> {
    fn are_worse(self, offer: usize, old: &Terms, new: &Terms) -> bool {
        let (mut old_bills, mut new_bills) = (0.0, 0.0);
        for (before, after) in self.before.months.iter().zip(self.after.months) {
            if before.offer != offer {
                continue;
            }
            if new.cuts_off(after.usage, after.seats) {
                return true;
            }
            old_bills += old.bill_for_seats(before.usage, before.seats);
            new_bills += new.bill_for_seats(after.usage, after.seats);
        }
        new_bills > old_bills * (1.0 + NOISE)
    }
}

/// Whether a customer pays more, or is cut off, when the terms of its months on `offer` change.
pub(crate) fn is_worse_off(customer: History, offer: usize, old: &Terms, new: &Terms) -> bool {
    let months = Months {
        before: customer,
        after: customer,
    };
    months.are_worse(offer, old, new)
}

/// The customer's mean month, with each month on the offer that `offer_in` names.
fn bill(customer: History, line_up: &LineUp, offer_in: impl Fn(&Month) -> usize) -> ReplayedBill {
    let mut bill = ReplayedBill::default();
    let each = (customer.months.len() as f64).recip();
    for month in customer.months {
        let offer = offer_in(month);
        let terms = &line_up.offers()[offer];
        let served = terms.served(month.usage, month.seats);
        bill.takings.add(month.takings_on(terms), each);
        bill.fees += each * month.seats * terms.fee;
        bill.usage += each * served;
        if terms.cuts_off(month.usage, month.seats) {
            bill.cut_off += each * (month.usage - served);
        }
        if month.is_present() {
            bill.plan = offer.checked_sub(1);
        }
    }
    bill
}

impl CustomerReplay {
    fn impact(&self) -> CustomerImpact {
        let (before, after) = (self.today.takings, self.staying.takings);
        CustomerImpact {
            plan: self.staying.plan,
            usage: self.staying.usage,
            bill: after.revenue,
            surplus_change: before.revenue - after.revenue,
            profit_change: after.profit() - before.profit(),
            chance_of_leaving: 0.0,
            bill_before: before.revenue,
            profit_before: before.profit(),
        }
    }
}

fn sources(customers: &[CustomerReplay]) -> ProfitChange {
    let mut change = ProfitChange::default();
    for CustomerReplay { today, staying, .. } in customers {
        let fees = staying.fees - today.fees;
        change.fees += fees;
        change.discounts += staying.takings.revenue - today.takings.revenue - fees;
        change.extra_usage += today.takings.cost - staying.takings.cost;
    }
    change
}
