//! What one customer does, month by month, when a new line-up takes the place of today's.

use super::demand::Use;
use super::habits::{Habit, Habits, Loyalty};
use super::options::{MEMORY, Options};
use super::panel::Month;
use super::reach::{Peak, Reach};
use super::world::{CHOICES, CHURNS, chances_of_staying};
use super::{LineUp, Worlds};

/// The offer that a customer takes in one month, and its use of it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pick {
    pub(super) offer: usize,
    pub(super) used: Use,
}

/// A customer's scored months in the worlds that differ only in churn.
#[derive(Clone, Copy)]
pub(crate) struct Response<'a> {
    /// The position of the first of those worlds.
    first_world: usize,
    /// The first month that is scored.
    first: usize,
    months: &'a [Month],
    /// From the first month, scored or not.
    pub(super) habits: &'a [Habit],
    offers: &'a [usize],
    options: &'a Options<'a>,
    /// The rest are sums over the scored months.
    pub(super) bill_before: f64,
    pub(super) profit_before: f64,
    pub(super) profit_after: f64,
    pub(super) surplus_change: f64,
    /// At each churn.
    pub(super) stays: [f64; CHURNS.len()],
}

impl Response<'_> {
    /// Adds `weight` times the expected change in profit over the scored months to each world's
    /// entry of `changes`.
    #[inline]
    pub(crate) fn add_profit_changes(&self, weight: f64, changes: &mut [f64]) {
        for (sum, stays) in changes[self.first_world..].iter_mut().zip(self.stays) {
            *sum += weight * (stays * self.profit_after - self.profit_before);
        }
    }

    /// Adds the time that `heads` such customers spend on each offer, summed over these worlds, to
    /// that offer's entry of `takers`. Returns how many leave, summed likewise.
    pub(crate) fn add_heads(&self, heads: f64, takers: &mut [f64]) -> f64 {
        let present = (self.first..self.months.len()).filter(|&at| self.months[at].is_present());
        let staying = heads * self.stays.iter().sum::<f64>();
        let each = staying / present.clone().count().max(1) as f64;
        for at in present {
            takers[self.offers[at]] += each;
        }
        heads * CHURNS.len() as f64 - staying
    }

    pub(super) fn pick(&self, month: usize) -> Pick {
        let offer = self.offers[month];
        Pick {
            offer,
            used: self.options.use_of(month, offer),
        }
    }
}

/// The offer that a customer takes in each month, by each way of choosing.
#[derive(Clone, Debug, Default)]
struct Picks {
    by_foresight: Vec<usize>,
    by_history: Vec<usize>,
    by_bills: Vec<usize>,
    /// The months in which it has no history and no plan to stay on. It then goes by the month
    /// itself.
    adrift: Vec<usize>,
}

/// Puts one line-up to one customer after another, in every world.
#[derive(Clone, Debug)]
pub(crate) struct Responder<'a> {
    options: Options<'a>,
    reach: Reach,
    picks: Picks,
}

impl<'a> Responder<'a> {
    pub(crate) fn new(today: &LineUp, line_up: &'a LineUp, worlds: &Worlds) -> Self {
        let options = Options::new(line_up, worlds);
        Self {
            reach: Reach::new(today, line_up, &options.tariffs, worlds),
            options,
            picks: Picks::default(),
        }
    }

    /// Whether the customer surely goes on as before, in every world.
    pub(super) fn leaves_alone(&self, months: &[Month]) -> bool {
        self.reach.always_misses(Peak::of(months))
    }

    /// Adds `weight` times the change in profit over the months from `first` on to each world's
    /// entry of `changes`.
    pub(crate) fn add_changes(
        &mut self,
        customer: &Habits,
        first: usize,
        weight: f64,
        changes: &mut [f64],
    ) {
        self.visit(customer, first, |response| {
            response.add_profit_changes(weight, changes);
        });
    }

    /// As [`Self::respond`], but it skips each elasticity at which the customer surely goes on as
    /// before.
    #[inline]
    pub(crate) fn visit(
        &mut self,
        customer: &Habits,
        first: usize,
        mut record: impl FnMut(&Response),
    ) {
        if self.reach.always_misses(customer.peak) {
            return;
        }
        self.choose_by_bills(customer, first);
        for elasticity in 0..self.options.tariffs.len() {
            if !self.reach.misses(customer.peak, elasticity) {
                self.respond_at(elasticity, customer, first, &mut record);
            }
        }
    }

    /// Calls `record` for each elasticity and way of choosing. Months before `first` are history.
    pub(super) fn respond(
        &mut self,
        customer: &Habits,
        first: usize,
        mut record: impl FnMut(&Response),
    ) {
        self.choose_by_bills(customer, first);
        for elasticity in 0..self.options.tariffs.len() {
            self.respond_at(elasticity, customer, first, &mut record);
        }
    }

    /// The picks by bills, which are the same at every elasticity, must have been made.
    #[inline]
    fn respond_at(
        &mut self,
        elasticity: usize,
        customer: &Habits,
        first: usize,
        mut record: impl FnMut(&Response),
    ) {
        let (months, habits) = (&customer.months[..], customer.at_elasticity(elasticity));
        let needs = habits.iter().map(|habit| habit.need);
        self.options.try_offers(elasticity, months, needs);
        self.choose_by_surplus(months, habits, first);

        let (mut bill_before, mut profit_before) = (0.0, 0.0);
        for (month, habit) in months.iter().zip(habits).skip(first) {
            bill_before += habit.today.bill;
            profit_before += habit.today.bill - month.cost_of(habit.today.usage);
        }
        let picks = &self.picks;
        let in_order_of_worlds = [&picks.by_foresight, &picks.by_history, &picks.by_bills];
        for (choice, offers) in in_order_of_worlds.into_iter().enumerate() {
            let (mut profit_after, mut surplus_change) = (0.0, 0.0);
            for at in first..months.len() {
                let used = self.options.use_of(at, offers[at]);
                profit_after += used.bill - months[at].cost_of(used.usage);
                surplus_change += used.surplus - habits[at].today.surplus;
            }
            record(&Response {
                first_world: (elasticity * CHOICES.len() + choice) * CHURNS.len(),
                first,
                months,
                habits,
                offers,
                options: &self.options,
                bill_before,
                profit_before,
                profit_after,
                surplus_change,
                stays: if surplus_change < 0.0 {
                    chances_of_staying(-surplus_change / bill_before)
                } else {
                    [1.0; CHURNS.len()]
                },
            });
        }
    }

    #[inline]
    fn choose_by_surplus(&mut self, months: &[Month], habits: &[Habit], first: usize) {
        let (line_up, surplus, picks) =
            (self.options.line_up, &self.options.surplus, &mut self.picks);
        for at in first..months.len() {
            let own = line_up.successor(months[at].offer);
            picks.by_foresight[at] = best(line_up, own, habits[at].by_foresight, |offer| {
                surplus.in_month(at, offer)
            });
            picks.by_history[at] = best(line_up, own, habits[at].by_history, |offer| {
                surplus.remembered(at, offer)
            });
        }
        for &at in &picks.adrift {
            picks.by_history[at] = picks.by_foresight[at];
            picks.by_bills[at] = picks.by_foresight[at];
        }
    }

    fn choose_by_bills(&mut self, customer: &Habits, first: usize) {
        let (months, picks) = (&customer.months, &mut self.picks);
        self.options.compare_bills(months);
        picks.by_foresight.resize(months.len(), 0);
        picks.by_history.resize(months.len(), 0);
        picks.by_bills.resize(months.len(), 0);
        picks.adrift.clear();

        let (line_up, savings) = (self.options.line_up, &self.options.savings);
        for at in first..months.len() {
            let own = line_up.successor(months[at].offer);
            picks.by_bills[at] = best(line_up, own, customer.by_bills[at], |offer| {
                savings.remembered(at, offer)
            });
            let recent = &months[at.saturating_sub(MEMORY)..at];
            if own.is_none() && !recent.iter().any(Month::is_present) {
                picks.adrift.push(at);
            }
        }
    }
}

/// The offer with the highest score, once the customer's `own` has its head start.
#[inline]
fn best(
    line_up: &LineUp,
    own: Option<usize>,
    loyalty: Loyalty,
    score: impl Fn(usize) -> f64,
) -> usize {
    let (mut best, mut best_score) = match own {
        Some(own) => (own, loyalty.to_beat(score(own))),
        None => (line_up.open().start, f64::NEG_INFINITY),
    };
    for offer in line_up.open() {
        let score = score(offer);
        if score > best_score {
            (best, best_score) = (offer, score);
        }
    }
    best
}
