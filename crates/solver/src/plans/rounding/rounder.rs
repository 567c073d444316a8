//! Turning solved plans into rounded ones.
//!
//! Rounding a fee up by a cent can lose the very buyers that it was set for, so candidates are
//! compared by score.

use super::{Rounding, Rungs, last_passing};
use crate::plans::design::{Design, Fees, PlanProblem, Score};
use crate::plans::tail_table::TailTable;
use crate::plans::{Offers, Terms};
use crate::{Interrupt, Result};

const MOST_PASSES: usize = 12;
/// How far from the solved plan the edge of what its cutoff takes is looked for.
const GENEROSITY_REACH: i64 = 4096;
const FEE_REACH: i64 = 64;

pub(in crate::plans) struct Rounder<'a> {
    pub(in crate::plans) rounding: Rounding,
    pub(in crate::plans) problem: PlanProblem<'a>,
    pub(in crate::plans) table: &'a TailTable<'a>,
    pub(in crate::plans) interrupt: &'a Interrupt,
}

impl Rounder<'_> {
    /// Rounds from the lowest plan up, repricing the rest each time, then mends each plan by moves
    /// of up to `reach` rungs in fee and twice that in generosity, until none helps.
    pub(in crate::plans) fn round(&self, designs: &[Design], reach: i64) -> Result<Vec<Terms>> {
        let mut plans: Vec<Rungs> = Vec::new();
        for (place, design) in designs.iter().enumerate() {
            self.interrupt.check()?;
            plans.extend(self.best_next(&plans, design, &designs[place + 1..]));
        }

        let mut score = self.score(&plans);
        for _ in 0..MOST_PASSES {
            let before = score;
            for place in 0..plans.len() {
                self.interrupt.check()?;
                score = self.mend(&mut plans, place, reach, score);
            }
            if score == before {
                break;
            }
        }
        Ok(self.terms(&plans).collect())
    }

    /// The rounding of `design` that scores best between the plans below and those `above`; `None`
    /// if it is better left out.
    fn best_next(&self, plans: &[Rungs], design: &Design, above: &[Design]) -> Option<Rungs> {
        let below = self.offers(plans);
        let (mut best, mut best_score) = (None, self.score_with(below.clone(), above));
        for candidate in self.candidates(&below, design) {
            let mut offers = below.clone();
            if let Some(terms) = self.allowed(candidate) {
                offers.push(terms);
            }
            let score = self.score_with(offers, above);
            if score.beats(&best_score) {
                (best, best_score) = (Some(candidate), score);
            }
        }
        best
    }

    /// Moves the plan at `place` to its best neighbour, and returns the new score.
    fn mend(&self, plans: &mut [Rungs], place: usize, reach: i64, mut score: Score) -> Score {
        let start = plans[place];
        for fee in start.fee - reach..=start.fee + reach {
            for generosity in start.generosity - 2 * reach..=start.generosity + 2 * reach {
                let moved = Rungs { fee, generosity };
                let held = std::mem::replace(&mut plans[place], moved);
                let trial = self.allowed(moved).map(|_| self.score(plans));
                match trial.filter(|trial| trial.beats(&score)) {
                    Some(better) => score = better,
                    None => plans[place] = held,
                }
            }
        }
        score
    }

    /// For a few fees near the solved one the least generous plan that the cutoff still takes, for
    /// a few levels of generosity the highest such fee, and the neighbours of each that he just
    /// declines.
    fn candidates(&self, below: &Offers, design: &Design) -> Vec<Rungs> {
        let solved = (self.problem).price(&mut below.clone(), &[*design], Fees::Shaded)[0];
        let solved = self.rounding.rungs(&solved);
        let cutoff = Cutoff {
            rounder: self,
            below,
            theta: design.cutoff,
            reserve: below.best_surplus(design.cutoff),
        };
        let mut candidates = Vec::new();
        for step in -1..=2 {
            let fee = solved.fee + step;
            let declined = last_passing(
                solved.generosity - GENEROSITY_REACH,
                solved.generosity + GENEROSITY_REACH,
                |generosity| cutoff.takes(Rungs { fee, generosity }) == Some(false),
            );
            let levels = [declined, declined + 1, solved.generosity];
            candidates.extend(levels.map(|generosity| Rungs { fee, generosity }));

            let generosity = solved.generosity + step;
            let taken = last_passing(0, 2 * solved.fee + FEE_REACH, |fee| {
                cutoff.takes(Rungs { fee, generosity }) == Some(true)
            });
            candidates.extend([taken, taken + 1, solved.fee].map(|fee| Rungs { fee, generosity }));
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|&rungs| self.allowed(rungs).is_some());
        candidates
    }

    fn allowed(&self, rungs: Rungs) -> Option<Terms> {
        let terms = self.rounding.terms(self.problem.format, rungs);
        terms.filter(|terms| self.problem.limits.allow(terms))
    }

    fn terms(&self, plans: &[Rungs]) -> impl Iterator<Item = Terms> {
        plans.iter().filter_map(|&rungs| self.allowed(rungs))
    }

    fn offers(&self, plans: &[Rungs]) -> Offers<'_> {
        let mut offers = self.problem.standing_offers();
        for terms in self.terms(plans) {
            offers.push(terms);
        }
        offers
    }

    fn score(&self, plans: &[Rungs]) -> Score {
        self.problem.score(self.table, &self.offers(plans))
    }

    /// The score of `offers`, with the plans `above` priced on top of them.
    fn score_with<'b>(&'b self, mut offers: Offers<'b>, above: &[Design]) -> Score {
        self.problem.price(&mut offers, above, Fees::Shaded);
        self.problem.score(self.table, &offers)
    }
}

/// The lowest type that a plan is meant for.
struct Cutoff<'a> {
    rounder: &'a Rounder<'a>,
    below: &'a Offers<'a>,
    theta: f64,
    /// His surplus without the plan.
    reserve: f64,
}

impl Cutoff<'_> {
    /// `None` off the end of a ladder.
    fn takes(&self, rungs: Rungs) -> Option<bool> {
        let terms = (self.rounder.rounding).terms(self.rounder.problem.format, rungs)?;
        Some(self.below.trial(terms, self.theta).surplus > self.reserve)
    }
}
