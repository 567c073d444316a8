//! One customer's responses in all the worlds, averaged and entered in the ledger.

use super::demand::Use;
use super::origins::Origins;
use super::panel::Month;
use super::response::Response;
use super::world::CHURNS;
use super::{CustomerImpact, History, Ledger, LineUp, Purchase, Takings, Worlds};
use crate::plans::Sales;

/// The first month is history alone, and is not scored.
pub(crate) const FIRST_SCORED: usize = 1;

pub(super) struct Account<'a> {
    today: &'a LineUp,
    line_up: &'a LineUp,
    customer: History<'a>,
    /// The share of the worlds that one response stands for.
    share_of_worlds: f64,
    /// How much of the customer each of the scored months in which it is present counts as.
    share_of_months: f64,
    /// The share of its time that it spends on each offer.
    time_on: Vec<f64>,
    changes: CustomerImpact,
}

impl<'a> Account<'a> {
    pub(super) fn new(
        today: &'a LineUp,
        line_up: &'a LineUp,
        customer: History<'a>,
        worlds: &Worlds,
    ) -> Self {
        let scored = &customer.months[FIRST_SCORED..];
        let present = scored.iter().filter(|month| month.is_present()).count();
        Self {
            today,
            line_up,
            customer,
            share_of_worlds: CHURNS.len() as f64 / worlds.count() as f64,
            share_of_months: (present.max(1) as f64).recip(),
            time_on: vec![0.0; line_up.offers().len()],
            changes: CustomerImpact::default(),
        }
    }

    pub(super) fn enter(
        &mut self,
        response: &Response,
        ledger: &mut Ledger,
        origins: &mut Origins,
    ) {
        let (months, weight) = (self.customer.months, self.customer.weight);
        let stays = response.stays.iter().sum::<f64>() / CHURNS.len() as f64;
        let per_month = self.share_of_worlds / (months.len() - FIRST_SCORED) as f64;
        for (at, month) in months.iter().enumerate().skip(FIRST_SCORED) {
            let (today, pick) = (response.habits[at].today, response.pick(at));
            let before = purchase(self.today, month.offer, month, today);
            let after = purchase(self.line_up, pick.offer, month, pick.used);
            let staying = weight * per_month * stays;
            ledger.record(&before, &after, staying);
            let Sales { revenue, cost, .. } = after.sales;
            origins.add(month.offer, pick.offer, Takings { revenue, cost }, staying);
            if month.is_present() {
                self.time_on[pick.offer] += self.share_of_worlds * self.share_of_months * stays;
            }
            self.changes.usage += per_month * (stays * pick.used.usage - today.usage);
            self.changes.bill += per_month * (stays * pick.used.bill - today.bill);
        }
        ledger.record_leaving(weight * per_month * (1.0 - stays) * response.profit_before);
        self.changes.profit_change +=
            per_month * (stays * response.profit_after - response.profit_before);
        self.changes.surplus_change += per_month * expected_surplus_change(response);
        self.changes.chance_of_leaving += self.share_of_worlds * (1.0 - stays);
    }

    /// For a customer who goes on as before in every world.
    pub(super) fn enter_as_before(&mut self, ledger: &mut Ledger, origins: &mut Origins) {
        let offer = self.own_offer();
        let takings = self.customer.takings(self.today, FIRST_SCORED);
        let sales = Sales {
            revenue: takings.revenue,
            cost: takings.cost,
            ..Sales::default()
        };
        ledger
            .tally
            .add(offer, 0, sales.times(self.customer.weight));
        // A month in which it was absent can still have a cost, which is not its plan's.
        let scored = &self.customer.months[FIRST_SCORED..];
        let weight = self.customer.weight / scored.len() as f64;
        for month in scored {
            let successor = self.line_up.successor(month.offer).unwrap_or(offer);
            origins.add(month.offer, successor, month.takings(self.today), weight);
        }
        self.time_on[offer] = f64::from(self.customer.is_ever_present());
    }

    /// Counts the customer's head in the tally, and adds today's levels to its changes.
    pub(super) fn close(mut self, ledger: &mut Ledger) -> CustomerImpact {
        let months = self.customer.months;
        if months[0].is_present() && !months[FIRST_SCORED..].iter().any(Month::is_present) {
            // It was gone before anything could change.
            let offer = self.own_offer();
            self.time_on[offer] = 1.0;
        }
        let mut likeliest = 0;
        for (offer, &time) in self.time_on.iter().enumerate() {
            let head = Sales {
                buyers: time,
                ..Sales::default()
            };
            ledger.tally.add(offer, 0, head);
            if time > self.time_on[likeliest] {
                likeliest = offer;
            }
        }

        let before = self.customer.takings(self.today, 0);
        let usage = months.iter().map(|month| month.usage).sum::<f64>() / months.len() as f64;
        let leaves = self.changes.chance_of_leaving > 0.5;
        CustomerImpact {
            plan: likeliest.checked_sub(1).filter(|_| !leaves),
            usage: (usage + self.changes.usage).max(0.0),
            bill: (before.revenue + self.changes.bill).max(0.0),
            bill_before: before.revenue,
            profit_before: before.profit(),
            ..self.changes
        }
    }

    fn own_offer(&self) -> usize {
        let successor = self.line_up.successor(self.customer.latest_offer());
        successor.unwrap_or(self.line_up.open().start)
    }
}

fn purchase<'a>(line_up: &'a LineUp, offer: usize, month: &Month, used: Use) -> Purchase<'a> {
    Purchase {
        offer,
        terms: &line_up.offers()[offer],
        seats: month.seats,
        usage: used.usage,
        sales: Sales {
            revenue: used.bill,
            cost: month.cost_of(used.usage),
            ..Sales::default()
        },
    }
}

/// A customer who would lose too much leaves instead, so its expected loss is bounded: it is the
/// integral of the chance of staying over the loss.
fn expected_surplus_change(response: &Response) -> f64 {
    if response.surplus_change >= 0.0 {
        return response.surplus_change;
    }
    let losses = (response.stays.iter().zip(CHURNS))
        .map(|(stays, churn)| response.bill_before * (1.0 - stays) / churn);
    -losses.sum::<f64>() / CHURNS.len() as f64
}
