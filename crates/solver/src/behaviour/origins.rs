//! Each offer's money, by the offer that its customers are on today.
//!
//! The worlds score only some months, or assumed ones, and answers are at the level of all the
//! observed months. The gap is each of today's offers' own, and follows its customers. So a plan
//! that nothing touches keeps exactly its figures of today.

use super::{LineUp, Takings};
use crate::plans::Simulation;

#[derive(Clone, Debug)]
pub(super) struct Origins {
    revenue: Flows,
    cost: Flows,
}

impl Origins {
    pub(super) fn new(today: &LineUp, line_up: &LineUp) -> Self {
        let empty = Flows(vec![
            vec![0.0; line_up.offers().len()];
            today.offers().len()
        ]);
        Self {
            revenue: empty.clone(),
            cost: empty,
        }
    }

    pub(super) fn add(&mut self, from: usize, to: usize, takings: Takings, weight: f64) {
        self.revenue.0[from][to] += weight * takings.revenue;
        self.cost.0[from][to] += weight * takings.cost;
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.revenue.merge(&other.revenue);
        self.cost.merge(&other.cost);
    }

    /// Moves `simulation` from the `scored` level of each of today's offers to the `observed` one.
    pub(super) fn restate(
        mut self,
        simulation: &mut Simulation,
        scored: &[Takings],
        observed: &[Takings],
    ) {
        let (revenue_gaps, cost_gaps): (Vec<f64>, Vec<f64>) = (observed.iter().zip(scored))
            .map(|(to, from)| (to.revenue - from.revenue, to.cost - from.cost))
            .unzip();
        self.revenue.shift(&revenue_gaps);
        self.cost.shift(&cost_gaps);

        let takeups = std::iter::once(&mut simulation.list_prices).chain(&mut simulation.plans);
        for (offer, takeup) in takeups.enumerate() {
            takeup.revenue = self.revenue.arriving_at(offer);
            takeup.cost = self.cost.arriving_at(offer);
        }
        let outcome = &mut simulation.outcome;
        outcome.revenue += revenue_gaps.iter().sum::<f64>();
        outcome.cost += cost_gaps.iter().sum::<f64>();
        outcome.profit = outcome.revenue - outcome.cost;
    }
}

/// Money with a row for each of today's offers, and a column for each new one.
#[derive(Clone, Debug)]
struct Flows(Vec<Vec<f64>>);

impl Flows {
    fn merge(&mut self, other: &Self) {
        for (sum, part) in self.0.iter_mut().flatten().zip(other.0.iter().flatten()) {
            *sum += part;
        }
    }

    fn arriving_at(&self, offer: usize) -> f64 {
        self.0.iter().map(|row| row[offer]).sum()
    }

    /// Adds each gap to its row, in proportion. What a row cannot take is spread over them all.
    fn shift(&mut self, gaps: &[f64]) {
        let mut unplaced = 0.0;
        for (row, &gap) in self.0.iter_mut().zip(gaps) {
            let whole: f64 = row.iter().sum();
            let placed = if whole > 0.0 { gap.max(-whole) } else { 0.0 };
            spread(placed, whole, row.iter_mut());
            unplaced += gap - placed;
        }
        let whole = self.0.iter().flatten().sum();
        spread(unplaced, whole, self.0.iter_mut().flatten());
    }
}

/// Adds `amount` to the `parts` of `whole`, in proportion.
fn spread<'a>(amount: f64, whole: f64, parts: impl Iterator<Item = &'a mut f64>) {
    if whole > 0.0 {
        parts.for_each(|part| *part *= 1.0 + amount / whole);
    }
}
