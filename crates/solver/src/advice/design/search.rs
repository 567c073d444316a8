//! A seeded search among the settings of a shape: random starts, and then ever smaller random steps
//! from the best few. Customers switch plans in jumps, so there is no gradient to follow.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::dials::{Dials, Setting, Shape};
use super::scoring::Scorer;
use super::targets::Targets;
use crate::behaviour::LineUp;
use crate::numeric::standard_normal;
use crate::{Interrupt, Result};

/// A miss of a limit counts this many times against the gain. That is more than meeting a limit
/// ever costs, and little enough that the search can walk along one.
const PENALTY: f64 = 3.0;
/// A plan, or a change to one, must add this share of the yardstick to be worth publishing, and
/// this share of the whole gain.
const WORTH_PUBLISHING: f64 = 0.0005;
const LEAST_PART_OF_GAIN: f64 = 0.01;
/// The effort is spent in quarters: on starts, on the best few of them, and two on the best one.
const RIVALS: usize = 3;
/// Steps shrink from the first size to the last.
const FIRST_STEP: f64 = 0.5;
const LAST_STEP: f64 = 0.08;
/// How often a step draws one slot afresh, or empties it.
const LEAPS: f64 = 0.12;
/// Most steps that rounding undoes, or that leave too many worse off, cost next to nothing. This
/// many are tried for each that is scored.
const TRIES_EACH: usize = 10;
/// With more slots than this, each gets a smaller share of the effort.
const SLOTS_AT_FULL_EFFORT: usize = 5;

/// A setting and its score.
#[derive(Clone, Debug)]
struct Trial {
    setting: Setting,
    line_up: LineUp,
    /// The mean gain, less the penalty for missed limits and the bother of each plan.
    merit: f64,
}

pub(super) struct Search<'a, S> {
    shape: &'a S,
    scorer: &'a Scorer<'a>,
    pub(super) targets: Targets,
    /// A quarter of the line-ups that may be scored.
    quarter: usize,
    interrupt: &'a Interrupt,
    rng: ChaCha8Rng,
    /// The best trial so far that meets the limits.
    best: Option<Trial>,
}

impl<'a, S: Shape> Search<'a, S> {
    /// `effort` is how many line-ups to score for each slot.
    pub(super) fn new(
        shape: &'a S,
        scorer: &'a Scorer,
        targets: Targets,
        effort: usize,
        interrupt: &'a Interrupt,
    ) -> Self {
        Self {
            shape,
            scorer,
            targets,
            quarter: effort * shape.slots().min(SLOTS_AT_FULL_EFFORT) / 4,
            interrupt,
            rng: ChaCha8Rng::seed_from_u64(0),
            best: None,
        }
    }

    /// The best setting found that meets the limits.
    pub(super) fn explore(&mut self) -> Result<Option<Setting>> {
        let mut starts: Vec<Trial> = Vec::new();
        let mut scored = 0;
        for _ in 0..TRIES_EACH * self.quarter {
            let setting = self.draw();
            let bar = starts
                .get(RIVALS - 1)
                .map_or(f64::NEG_INFINITY, |last| last.merit);
            if let Some(trial) = self.score(setting, bar)? {
                scored += 1;
                let place = starts.partition_point(|held| held.merit >= trial.merit);
                starts.insert(place, trial);
                starts.truncate(RIVALS);
            }
            if scored == self.quarter {
                break;
            }
        }

        let mut rivals = Vec::new();
        for start in starts {
            rivals.push(self.climb(start, self.quarter / RIVALS, FIRST_STEP)?);
        }
        if let Some(leader) = rivals
            .into_iter()
            .max_by(|a, b| a.merit.total_cmp(&b.merit))
        {
            self.climb(leader, 2 * self.quarter, LAST_STEP)?;
        }
        self.pruned()
    }

    /// The best setting near `start` that meets targets which have changed.
    pub(super) fn refine(&mut self, start: &Setting) -> Result<Option<Setting>> {
        let Some(line_up) = self.shape.line_up(start) else {
            return Ok(None);
        };
        let unfair = Trial {
            setting: start.clone(),
            line_up,
            merit: f64::NEG_INFINITY,
        };
        let start = self.score(start.clone(), f64::NEG_INFINITY)?;
        self.climb(start.unwrap_or(unfair), self.quarter, LAST_STEP)?;
        self.pruned()
    }

    /// Takes the best trial, less each slot that does not earn its place.
    fn pruned(&mut self) -> Result<Option<Setting>> {
        for slot in 0..self.shape.slots() {
            let filled = (self.best.as_ref()).filter(|best| best.setting.slots[slot].is_some());
            if let Some(fewer) = filled.map(|best| best.setting.without(slot)) {
                self.score(fewer, f64::INFINITY)?;
            }
        }
        Ok(self.best.take().map(|best| best.setting))
    }

    /// Scores `steps` settings, each near the best so far, with steps that shrink to `last_step`.
    fn climb(&mut self, mut held: Trial, steps: usize, last_step: f64) -> Result<Trial> {
        let mut scored = 0;
        for _ in 0..TRIES_EACH * steps {
            let progress = scored as f64 / steps as f64;
            let size = FIRST_STEP * (last_step / FIRST_STEP).powf(progress);
            let setting = self.step_from(&held.setting, size);
            if (self.shape.line_up(&setting)).is_none_or(|line_up| line_up == held.line_up) {
                continue;
            }
            if let Some(trial) = self.score(setting, held.merit)? {
                scored += 1;
                if trial.merit > held.merit {
                    held = trial;
                }
            }
            if scored == steps {
                break;
            }
        }
        Ok(held)
    }

    /// `None` for a setting that changes nothing, or leaves too many customers worse off. A merit
    /// that is below `bar` and the best so far is only an upper bound, which spares half the work.
    fn score(&mut self, setting: Setting, bar: f64) -> Result<Option<Trial>> {
        self.interrupt.check()?;
        let (scorer, targets) = (self.scorer, &self.targets);
        let line_up = self.shape.line_up(&setting);
        let Some(line_up) = line_up.filter(|one| targets.allow_worse_off(&scorer.worse_off(one)))
        else {
            return Ok(None);
        };

        let gains = scorer.blurred_gains(&line_up);
        let filled = setting.slots.iter().flatten().count() as f64;
        let bother = (WORTH_PUBLISHING * targets.yardstick).max(LEAST_PART_OF_GAIN * gains.mean);
        let worth = gains.mean - filled * bother;
        let mut shortfall = targets.blurred_shortfall(gains);
        let best_merit = self
            .best
            .as_ref()
            .map_or(f64::NEG_INFINITY, |best| best.merit);
        let may_be_best = shortfall == 0.0 && worth > best_merit;
        if may_be_best || worth - PENALTY * shortfall > bar {
            shortfall += targets.shortfall(&scorer.measure(&line_up, self.shape.kept_plans()));
        }

        let trial = Trial {
            setting,
            line_up,
            merit: worth - PENALTY * shortfall,
        };
        if may_be_best && shortfall == 0.0 {
            self.best = Some(trial.clone());
        }
        Ok(trial.merit.is_finite().then_some(trial))
    }

    /// A random setting, with any number of its slots filled.
    fn draw(&mut self) -> Setting {
        let mut slots = vec![None; self.shape.slots()];
        let filled = self.rng.random_range(1..=slots.len());
        for slot in rand::seq::index::sample(&mut self.rng, slots.len(), filled) {
            slots[slot] = Some(self.shape.draw(slot, &mut self.rng));
        }
        Setting { slots }
    }

    fn step_from(&mut self, from: &Setting, size: f64) -> Setting {
        let mut setting = from.clone();
        let slot = self.rng.random_range(0..setting.slots.len());
        match &mut setting.slots[slot] {
            Some(dials) if !self.rng.random_bool(LEAPS) => self.turn(dials, size),
            filled @ Some(_) if self.rng.random_bool(0.25) => *filled = None,
            other => *other = Some(self.shape.draw(slot, &mut self.rng)),
        }
        // A limit that binds can only be followed by moving two plans at once.
        let second = self.rng.random_range(0..setting.slots.len());
        if let Some(dials) = setting.slots[second].as_mut().filter(|_| second != slot)
            && self.rng.random_bool(0.5)
        {
            self.turn(dials, size);
        }
        setting
    }

    /// Turns each dial, or leaves it, by a normal step.
    fn turn(&mut self, dials: &mut Dials, size: f64) {
        for dial in [&mut dials.size, &mut dials.rate, &mut dials.fee] {
            if self.rng.random_bool(0.7) {
                *dial += size * standard_normal(&mut self.rng);
            }
        }
    }
}
