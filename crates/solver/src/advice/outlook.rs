//! The change in profit to expect, and how far from it the truth may fall.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::behaviour::{Pools, Takings};
use crate::{Result, check};

/// How many times the customers are reweighted. Each time gives a figure for every world.
const REWEIGHTINGS: usize = 200;
/// The share of outcomes below the range, and above it.
const TAIL: f64 = 0.1;

/// A change in profit, in money a month, for a business of today's size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outlook {
    /// The mean.
    pub expected: f64,
    /// The low end of an 80% range over the worlds, the customers and the months to come.
    pub low: f64,
    /// Its high end.
    pub high: f64,
    /// The probability that profit falls.
    pub chance_of_loss: f64,
}

impl Outlook {
    /// The [`Spread`] of these kinds of trial, around `expected`.
    pub(super) fn around(expected: f64, kinds: &[&[Pools]], today: Takings) -> Result<Self> {
        let kinds: Vec<_> = kinds.iter().map(|trials| Trials::all(trials)).collect();
        Spread::new(&kinds, today).around(expected)
    }
}

/// The trials of one kind. A trial is one simulation of all customers in all worlds.
#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    /// The first, or more. The others are handed to [`Spread::add`] one by one, to save memory.
    pub(super) at_hand: &'a [Pools],
    pub(super) count: usize,
}

impl<'a> Trials<'a> {
    pub(super) fn all(at_hand: &'a [Pools]) -> Self {
        let count = at_hand.len();
        Self { at_hand, count }
    }
}

/// The changes in profit that may come. Each kind of trial counts alike. The customers are
/// reweighted within each (Rubin's Bayesian bootstrap), so that the worlds, the customers and the
/// difference between trials all count.
pub(super) struct Spread {
    today: Takings,
    outcomes: Vec<f64>,
    waiting: Vec<Reweighting>,
}

/// A round whose trial is still to come.
struct Reweighting {
    trial: usize,
    rng: ChaCha8Rng,
}

impl Spread {
    /// At most one of the `kinds` may have trials to come.
    pub(super) fn new(kinds: &[Trials], today: Takings) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let kinds: Vec<_> = kinds.iter().filter(|trials| trials.count > 0).collect();
        let (mut outcomes, mut waiting) = (Vec::new(), Vec::new());
        for round in 0..REWEIGHTINGS {
            let Trials { at_hand, count } = kinds[round % kinds.len()];
            let trial = round / kinds.len() % count;
            if let Some(pools) = at_hand.get(trial) {
                outcomes.extend(reweighted(pools, &mut rng, today));
                continue;
            }
            waiting.push(Reweighting {
                trial,
                rng: rng.clone(),
            });
            for _ in at_hand[0].all() {
                draw_weight(&mut rng);
            }
        }
        Self {
            today,
            outcomes,
            waiting,
        }
    }

    /// Adds the trial that has the place `trial` among those of its kind.
    pub(super) fn add(&mut self, trial: usize, pools: &Pools) {
        for mut round in self.waiting.extract_if(.., |round| round.trial == trial) {
            (self.outcomes).extend(reweighted(pools, &mut round.rng, self.today));
        }
    }

    pub(super) fn around(self, expected: f64) -> Result<Outlook> {
        let (mut outcomes, today) = (self.outcomes, self.today);
        outcomes.sort_by(f64::total_cmp);

        let losses = outcomes.partition_point(|&outcome| outcome < -1e-12 * today.turnover());
        let quantile = |share: f64| outcomes[(share * outcomes.len() as f64) as usize];
        Ok(Outlook {
            expected: check::finite(expected)?,
            low: check::finite(quantile(TAIL))?.min(expected),
            high: check::finite(quantile(1.0 - TAIL))?.max(expected),
            chance_of_loss: losses as f64 / outcomes.len() as f64,
        })
    }
}

fn draw_weight(rng: &mut ChaCha8Rng) -> f64 {
    -(1.0 - rng.random::<f64>()).ln()
}

/// The change in each world, under new weights for the customers.
fn reweighted(trial: &Pools, rng: &mut ChaCha8Rng, today: Takings) -> Vec<f64> {
    let mut turnover = 0.0;
    let mut changes = trial.weighted_changes(trial.all().iter().map(|pool| {
        let weight = draw_weight(rng);
        turnover += weight * pool.turnover;
        weight
    }));
    for change in &mut changes {
        *change = rescaled(*change, turnover, today);
    }
    changes
}

/// The mean change over `trials` and their worlds, for a business of today's size.
pub(super) fn mean_change(trials: &[Pools], today: Takings) -> f64 {
    let means = trials
        .iter()
        .map(|trial| rescaled(mean(&trial.changes()), trial.turnover(), today));
    mean(&means.collect::<Vec<_>>())
}

/// A change that was measured on a business of some `turnover`, for one of today's size.
fn rescaled(change: f64, turnover: f64, today: Takings) -> f64 {
    if turnover > 0.0 {
        change * (today.turnover() / turnover)
    } else {
        0.0
    }
}

pub(super) fn mean(figures: &[f64]) -> f64 {
    figures.iter().sum::<f64>() / figures.len() as f64
}

pub(super) fn least(figures: &[f64]) -> f64 {
    figures.iter().copied().fold(f64::INFINITY, f64::min)
}

/// The fewest customers whose `gains` add up to `share` of the total; 0 if the total is no gain.
pub fn fewest_customers_holding(share: f64, gains: &[f64]) -> usize {
    let wanted = share * gains.iter().sum::<f64>();
    let mut falling = gains.to_vec();
    falling.sort_by(|a, b| b.total_cmp(a));
    let mut held = 0.0;
    for (count, gain) in falling.iter().enumerate() {
        if held >= wanted {
            return count;
        }
        held += gain;
    }
    falling.len()
}
