//! Turning solved plans into ones that a pricing page can show.
//!
//! Rounding a fee up by a cent can lose the very buyers that it was set for, so candidates are
//! compared by score.

mod nearest;

use super::design::{Design, Fees, PlanProblem, Score};
use super::tail_table::TailTable;
use super::{Format, Offers, Terms};
use crate::{Interrupt, Result, check};

/// Which fees may be published.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeeRounding {
    /// Whole amounts up to 10; 12, 15, 19, 20, 25, 29 and so on up to 100; then two significant
    /// digits.
    #[default]
    Friendly,
    /// Any whole amount.
    Whole,
    /// Any number of cents.
    Cents,
}

/// The numbers that plans may use. The default is friendly fees, two-digit allowances and whole
/// percents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rounding {
    fees: FeeRounding,
    included_digits: u8,
    discount_step_percent: u8,
}

impl Default for Rounding {
    fn default() -> Self {
        Self {
            fees: FeeRounding::Friendly,
            included_digits: 2,
            discount_step_percent: 1,
        }
    }
}

/// Friendly fees below 100, in cents.
const SMALL_FEES: [u32; 53] = [
    0, 1, 2, 3, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100, 200, 300, 400, 500, 600, 700,
    800, 900, 1000, 1200, 1500, 1900, 2000, 2500, 2900, 3000, 3500, 3900, 4000, 4500, 4900, 5000,
    5500, 5900, 6000, 6500, 6900, 7000, 7500, 7900, 8000, 8500, 8900, 9000, 9500, 9900,
];

/// The positive numbers with `digits` significant digits, in order. Rung 0 is 10^(digits − 1).
fn significant(digits: u8, rung: i64) -> f64 {
    let lowest = 10_i64.pow(u32::from(digits) - 1);
    let (mantissa, exponent) = (
        (lowest + rung.rem_euclid(9 * lowest)) as f64,
        rung.div_euclid(9 * lowest).clamp(-320, 320) as i32,
    );
    if exponent >= 0 {
        mantissa * 10_f64.powi(exponent)
    } else {
        mantissa / 10_f64.powi(-exponent)
    }
}

/// The last rung in `from..=to` that passes, or `from`. Passing rungs must come first.
fn last_passing(mut from: i64, mut to: i64, passes: impl Fn(i64) -> bool) -> i64 {
    while from < to {
        let middle = from + (to - from + 1) / 2;
        if passes(middle) {
            from = middle
        } else {
            to = middle - 1
        }
    }
    from
}

/// A rounded plan as its rungs on the ladders of fees and of generosity.
type Rungs = (i64, i64);

const MOST_PASSES: usize = 12;

/// Further than any ladder needs.
const FAR: i64 = 1 << 52;

impl Rounding {
    /// Allowances keep 1 to 6 significant digits, and discounts are multiples of 1 to 50 percent.
    pub fn new(fees: FeeRounding, included_digits: u8, discount_step_percent: u8) -> Result<Self> {
        check::require(
            (1..=6).contains(&included_digits),
            "/included_digits",
            || "must be from 1 to 6".into(),
        )?;
        check::require(
            (1..=50).contains(&discount_step_percent),
            "/discount_step_percent",
            || "must be from 1 to 50".into(),
        )?;
        Ok(Self {
            fees,
            included_digits,
            discount_step_percent,
        })
    }

    fn fee(&self, rung: i64) -> f64 {
        match (self.fees, SMALL_FEES.get(rung.max(0) as usize)) {
            (FeeRounding::Whole, _) => rung as f64,
            (FeeRounding::Cents, _) => rung as f64 / 100.0,
            (FeeRounding::Friendly, Some(&cents)) => f64::from(cents) / 100.0,
            (FeeRounding::Friendly, None) => significant(2, rung - SMALL_FEES.len() as i64 + 90),
        }
    }

    fn rate(&self, rung: i64) -> f64 {
        (100 - rung * i64::from(self.discount_step_percent)) as f64 / 100.0
    }

    /// `None` off the end of a ladder.
    fn terms(&self, format: Format, (fee, generosity): Rungs) -> Option<Terms> {
        let (fee, rate) = ((fee >= 0).then(|| self.fee(fee))?, self.rate(generosity));
        let terms = match format {
            Format::MaxSpend => Terms {
                fee,
                included: significant(self.included_digits, generosity),
                rate: None,
            },
            Format::TwoPart => Terms {
                fee,
                included: 0.0,
                rate: Some(rate),
            },
            Format::MinSpend => Terms {
                fee,
                included: fee / rate,
                rate: Some(rate),
            },
        };
        Some(terms).filter(|terms| {
            (terms.fee + terms.included).is_finite() && terms.rate.is_none_or(|rate| rate > 0.0)
        })
    }

    /// The rungs at or just below `terms`.
    fn rungs(&self, terms: &Terms) -> Rungs {
        let generosity = match terms.rate {
            Some(rate) => last_passing(-FAR, FAR, |rung| self.rate(rung) >= rate),
            None => last_passing(-FAR, FAR, |rung| {
                significant(self.included_digits, rung) <= terms.included
            }),
        };
        (
            last_passing(0, FAR, |rung| self.fee(rung) <= terms.fee),
            generosity,
        )
    }
}

pub(super) struct Rounder<'a> {
    pub(super) rounding: Rounding,
    pub(super) problem: PlanProblem<'a>,
    pub(super) table: &'a TailTable<'a>,
    pub(super) interrupt: &'a Interrupt,
}

impl Rounder<'_> {
    /// Rounds from the lowest plan up, repricing the rest each time, then mends each plan by moves
    /// of up to `reach` rungs in fee and twice that in generosity, until none helps.
    pub(super) fn round(&self, designs: &[Design], reach: i64) -> Result<Vec<Terms>> {
        let mut plans: Vec<Rungs> = Vec::new();
        for (i, design) in designs.iter().enumerate() {
            self.interrupt.check()?;
            let below = self.offers(&plans);
            let scored = |candidate: Option<Rungs>| {
                let mut offers = below.clone();
                candidate
                    .and_then(|rungs| self.allowed(rungs))
                    .into_iter()
                    .for_each(|terms| offers.push(terms));
                self.problem
                    .price(&mut offers, &designs[i + 1..], Fees::Shaded);
                (self.problem.score(self.table, &offers), candidate)
            };
            let candidates = self.candidates(&below, design).into_iter().map(Some);
            let best = candidates.map(scored).fold(scored(None), |best, next| {
                if next.0.beats(&best.0) { next } else { best }
            });
            plans.extend(best.1);
        }
        let mut score = self.score(&plans);
        for _ in 0..MOST_PASSES {
            let before = score;
            for i in 0..plans.len() {
                self.interrupt.check()?;
                let (fee, generosity) = plans[i];
                for rungs in (-reach..=reach)
                    .flat_map(|a| (-2 * reach..=2 * reach).map(move |b| (fee + a, generosity + b)))
                {
                    let held = std::mem::replace(&mut plans[i], rungs);
                    match self
                        .allowed(rungs)
                        .map(|_| self.score(&plans))
                        .filter(|trial| trial.beats(&score))
                    {
                        Some(better) => score = better,
                        None => plans[i] = held,
                    }
                }
            }
            if score == before {
                break;
            }
        }
        Ok(plans
            .into_iter()
            .filter_map(|rungs| self.allowed(rungs))
            .collect())
    }

    /// For a few fees near the solved one the least generous plan that the cutoff still takes, for
    /// a few levels of generosity the highest such fee, and the neighbours of each that he just
    /// declines.
    fn candidates(&self, below: &Offers, design: &Design) -> Vec<Rungs> {
        let solved = self
            .problem
            .price(&mut below.clone(), &[*design], Fees::Shaded)[0];
        let (fee, generosity) = self.rounding.rungs(&solved);
        let reserve = below.best_surplus(design.cutoff);
        let takes = |rungs: Rungs| {
            self.rounding
                .terms(self.problem.format, rungs)
                .map(|terms| below.trial(terms, design.cutoff).surplus > reserve)
        };
        let mut candidates = Vec::new();
        for step in -1..=2 {
            let declined = last_passing(generosity - 4096, generosity + 4096, |rung| {
                takes((fee + step, rung)) == Some(false)
            });
            let taken = last_passing(0, 2 * fee + 64, |rung| {
                takes((rung, generosity + step)) == Some(true)
            });
            candidates.extend([
                (fee + step, declined),
                (fee + step, declined + 1),
                (fee + step, generosity),
            ]);
            candidates.extend([
                (taken, generosity + step),
                (taken + 1, generosity + step),
                (fee, generosity + step),
            ]);
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|&rungs| self.allowed(rungs).is_some());
        candidates
    }

    fn allowed(&self, rungs: Rungs) -> Option<Terms> {
        self.rounding
            .terms(self.problem.format, rungs)
            .filter(|terms| self.problem.limits.allow(terms))
    }

    fn offers(&self, plans: &[Rungs]) -> Offers<'_> {
        let mut offers = self.problem.standing_offers();
        plans
            .iter()
            .filter_map(|&rungs| self.allowed(rungs))
            .for_each(|terms| offers.push(terms));
        offers
    }

    fn score(&self, plans: &[Rungs]) -> Score {
        self.problem.score(self.table, &self.offers(plans))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn friendly_fees_rise_and_include_the_familiar_ones() {
        let fees: Vec<f64> = (0..400).map(|rung| Rounding::default().fee(rung)).collect();
        assert!(fees.is_sorted_by(|a, b| a < b));
        assert!(
            [0.0, 0.5, 19.0, 49.0, 99.0, 100.0, 200.0, 1500.0, 25_000.0]
                .iter()
                .all(|fee| fees.contains(fee))
        );
    }
}
