//! What a customer's months under today's pricing reveal: its need, and its loyalty.
//!
//! Whatever kept a customer from today's best offer still does: its own plan gets that much of a
//! head start. So an unchanged line-up changes nothing, in every world.

use super::demand::Use;
use super::options::{MEMORY, Options};
use super::panel::Month;
use super::reach::Peak;
use super::{LineUp, Worlds};

/// A customer who compares bills moves to save this share of them.
const WORTH_MOVING: f64 = 0.05;
/// Offers that differ by less than this share of the customer's largest bill are tied.
const TIE: f64 = 1e-9;

/// How a customer ranks its own offer today, in one month.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Loyalty {
    /// The score of its own offer.
    own: f64,
    /// The score that another offer must beat, if its own stays as it is.
    to_beat: f64,
}

impl Loyalty {
    fn new(today: &LineUp, month: &Month, margin: f64, score: impl Fn(usize) -> f64) -> Self {
        let own = score(month.offer);
        Self {
            own,
            to_beat: today.open().map(score).fold(own, f64::max) + margin,
        }
    }

    /// The score that another offer must beat, once the customer's own scores `own`.
    #[inline]
    pub(super) fn to_beat(self, own: f64) -> f64 {
        // The difference comes first, so that it is exactly 0 for an unchanged plan.
        self.to_beat + (own - self.own)
    }
}

/// One month of a customer today, at one elasticity.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Habit {
    pub(super) need: f64,
    pub(super) today: Use,
    pub(super) by_foresight: Loyalty,
    pub(super) by_history: Loyalty,
}

/// All of that for one customer. It does not depend on the new line-up, so a search works it out
/// once.
#[derive(Clone, Debug)]
pub(crate) struct Habits {
    pub(super) months: Vec<Month>,
    pub(super) peak: Peak,
    /// Bills for past usage do not depend on the elasticity.
    pub(super) by_bills: Vec<Loyalty>,
    /// Elasticity by elasticity, then month by month.
    by_elasticity: Vec<Habit>,
}

impl Habits {
    pub(super) fn at_elasticity(&self, place: usize) -> &[Habit] {
        &self.by_elasticity[place * self.months.len()..][..self.months.len()]
    }
}

/// Works out the habits of one customer after another.
pub(crate) struct Observer<'a> {
    today: Options<'a>,
}

impl<'a> Observer<'a> {
    pub(crate) fn new(today: &'a LineUp, worlds: &Worlds) -> Self {
        Self {
            today: Options::new(today, worlds),
        }
    }

    pub(crate) fn habits(&mut self, months: &[Month]) -> Habits {
        let line_up = self.today.line_up;
        let bills: Vec<f64> = (months.iter())
            .map(|month| month.takings(line_up).revenue)
            .collect();
        let tie = TIE * bills.iter().copied().fold(0.0, f64::max);

        self.today.compare_bills(months);
        let mut by_bills = Vec::with_capacity(months.len());
        for (at, month) in months.iter().enumerate() {
            let recent: f64 = bills[at.saturating_sub(MEMORY)..at].iter().sum();
            let margin = tie + WORTH_MOVING * recent;
            by_bills.push(Loyalty::new(line_up, month, margin, |offer| {
                self.today.savings.remembered(at, offer)
            }));
        }

        let mut by_elasticity = Vec::with_capacity(self.today.tariffs.len() * months.len());
        for elasticity in 0..self.today.tariffs.len() {
            self.add_habits(elasticity, months, tie, &mut by_elasticity);
        }
        Habits {
            months: months.to_vec(),
            peak: Peak::of(months),
            by_bills,
            by_elasticity,
        }
    }

    fn add_habits(&mut self, elasticity: usize, months: &[Month], tie: f64, all: &mut Vec<Habit>) {
        let start = all.len();
        let tariffs = &self.today.tariffs[elasticity];
        all.extend(months.iter().map(|month| Habit {
            need: tariffs[month.offer].need(month.wanted, month.seats),
            ..Habit::default()
        }));
        let habits = &mut all[start..];
        (self.today).try_offers(elasticity, months, habits.iter().map(|habit| habit.need));

        let (today, surplus) = (self.today.line_up, &self.today.surplus);
        for (at, (habit, month)) in habits.iter_mut().zip(months).enumerate() {
            habit.today = self.today.use_of(at, month.offer);
            habit.by_foresight =
                Loyalty::new(today, month, tie, |offer| surplus.in_month(at, offer));
            habit.by_history =
                Loyalty::new(today, month, tie, |offer| surplus.remembered(at, offer));
        }
    }
}
