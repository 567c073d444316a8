//! What every offer of a line-up would bring one customer, month by month.

use super::demand::{Demand, Tariff, UNBEARABLE, Use};
use super::panel::Month;
use super::{LineUp, Worlds};

/// How many months a customer looks back.
pub(crate) const MEMORY: usize = 3;

/// A figure for each offer in each month. Higher is better for the customer.
#[derive(Clone, Debug, Default)]
pub(super) struct Scores {
    offers: usize,
    /// Month by month, after zeros for the months before the first.
    figures: Vec<f64>,
}

impl Scores {
    /// Room for `months`, to be filled by the caller.
    fn rows(&mut self, months: usize) -> std::slice::ChunksExactMut<'_, f64> {
        self.figures.resize((MEMORY + months) * self.offers, 0.0);
        self.figures[MEMORY * self.offers..].chunks_exact_mut(self.offers)
    }

    #[inline]
    pub(super) fn in_month(&self, month: usize, offer: usize) -> f64 {
        self.figures[(month + MEMORY) * self.offers + offer]
    }

    /// The sum over the three months just before `month`.
    #[inline]
    pub(super) fn remembered(&self, month: usize, offer: usize) -> f64 {
        let earliest = &self.figures[month * self.offers + offer..];
        earliest[0] + earliest[self.offers] + earliest[2 * self.offers]
    }
}

/// A line-up at each elasticity, and room to work in that is kept from one customer to the next.
#[derive(Clone, Debug)]
pub(super) struct Options<'a> {
    pub(super) line_up: &'a LineUp,
    /// For each elasticity, every offer.
    pub(super) tariffs: Vec<Vec<Tariff>>,
    uses: Vec<Use>,
    /// At the elasticity last tried.
    pub(super) surplus: Scores,
    /// Less the bill for each month's usage as it was.
    pub(super) savings: Scores,
}

impl<'a> Options<'a> {
    pub(super) fn new(line_up: &'a LineUp, worlds: &Worlds) -> Self {
        let scores = Scores {
            offers: line_up.offers().len(),
            figures: Vec::new(),
        };
        Self {
            line_up,
            tariffs: tariffs(line_up, worlds),
            uses: Vec::new(),
            surplus: scores.clone(),
            savings: scores,
        }
    }

    /// Works out the best use of every offer, given each month's need and seats.
    #[inline]
    pub(super) fn try_offers(
        &mut self,
        elasticity: usize,
        months: &[Month],
        needs: impl Iterator<Item = f64>,
    ) {
        let tariffs = &self.tariffs[elasticity][..];
        (self.uses).resize(months.len() * tariffs.len(), Use::default());
        let uses = self.uses.chunks_exact_mut(tariffs.len());
        let rows = uses.zip(self.surplus.rows(months.len()));
        for ((uses, surplus), (month, need)) in rows.zip(months.iter().zip(needs)) {
            for offer in 0..tariffs.len() {
                uses[offer] = tariffs[offer].best_use(need, month.seats);
                surplus[offer] = uses[offer].surplus;
            }
        }
    }

    /// At the elasticity last tried.
    #[inline]
    pub(super) fn use_of(&self, month: usize, offer: usize) -> Use {
        self.uses[month * self.surplus.offers + offer]
    }

    /// Works out what each month's usage, as it was, would cost on every offer.
    pub(super) fn compare_bills(&mut self, months: &[Month]) {
        for (savings, month) in self.savings.rows(months.len()).zip(months) {
            for (saving, terms) in savings.iter_mut().zip(self.line_up.offers()) {
                *saving = if terms.cuts_off(month.usage, month.seats) {
                    -UNBEARABLE
                } else {
                    -terms.bill_for_seats(month.usage, month.seats)
                };
            }
        }
    }
}

/// For each elasticity, every offer.
pub(super) fn tariffs(line_up: &LineUp, worlds: &Worlds) -> Vec<Vec<Tariff>> {
    let mut tariffs = Vec::new();
    for demand in worlds.elasticities().iter().copied().map(Demand::new) {
        let offers = line_up.offers().iter();
        tariffs.push(offers.map(|terms| demand.tariff(terms)).collect());
    }
    tariffs
}
