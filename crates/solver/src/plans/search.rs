//! The search for plans where nothing can be proved: commitments, caps beside list prices, and
//! limits.
//!
//! Profit jumps wherever a buyer changes plan, so gradients are no help. Many starts, the exact
//! solutions among them, climb by random moves of every scale, and the best few go on for longer.
//! Seeds are fixed, so the same request always gets the same plans.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::Format;
use super::design::{Design, Fees, PlanProblem, Score};
use super::tail_table::TailTable;
use crate::{Interrupt, Result};

/// One round of the contest between climbers.
struct Stage {
    most_climbers: usize,
    share_of_trials: f64,
    /// The scale of a move lies between this and 1, evenly in its logarithm.
    finest_scale: f64,
}

const STAGES: [Stage; 3] = [
    Stage {
        most_climbers: 32,
        share_of_trials: 0.45,
        finest_scale: 1e-2,
    },
    Stage {
        most_climbers: 8,
        share_of_trials: 0.3,
        finest_scale: 1e-4,
    },
    Stage {
        most_climbers: 2,
        share_of_trials: 0.25,
        finest_scale: 1e-7,
    },
];

/// A climber needs about this many trials for each plan to be told apart from the others.
const TRIALS_PER_CLIMBER_AND_PLAN: usize = 150;
/// Keeps the seeds of different counts of plans apart.
const SEEDS_PER_COUNT: usize = 1000;

/// At a scale of 1, a move changes the log of a size by up to this much.
const LARGEST_RESIZE: f64 = 1.5;
/// At a scale of 1, a move takes a cutoff past up to this share of the tabled types.
const LARGEST_SHIFT: f64 = 0.25;
/// Among points a cutoff moves by a whole type, so a finer change of size could not keep up.
const FINEST_RESIZE_AMONG_POINTS: f64 = 0.1;
/// How often an allowance follows its cutoff, and by what multiple of the growth in his usage.
const FOLLOW_CHANCE: f64 = 0.6;
const FOLLOW_STRENGTH: Range<f64> = 0.0..1.5;
/// How often a shifted plan is also resized at random.
const RESIZE_CHANCE: f64 = 0.5;
/// How often a new cutoff among points is drawn by the log of its rank from the top, since a few
/// top buyers can hold most of the profit.
const BY_RANK_CHANCE: f64 = 0.5;
/// The log of a new plan's usage over what is efficient for its cutoff. Mostly below, as in a menu.
const NEW_PLAN_LN_USAGE: Range<f64> = -1.6..0.8;

/// A random change to one plan, or to it and those on either side.
#[derive(Clone, Copy)]
enum Move {
    Replace,
    Resize,
    Shift,
    ResizeWithNeighbours,
    ShiftWithNeighbours,
}

impl Move {
    fn draw(rng: &mut ChaCha8Rng) -> Self {
        match rng.random_range(0..10) {
            0 => Self::Replace,
            1..=3 => Self::Resize,
            4..=7 => Self::Shift,
            8 => Self::ResizeWithNeighbours,
            _ => Self::ShiftWithNeighbours,
        }
    }
}

/// The best designs that one line of trials has reached.
struct Climber {
    designs: Vec<Design>,
    score: Score,
    rng: ChaCha8Rng,
}

pub(super) struct Search<'a> {
    pub(super) problem: PlanProblem<'a>,
    pub(super) table: &'a TailTable<'a>,
    pub(super) interrupt: &'a Interrupt,
}

impl Search<'_> {
    /// The best few sets of `count` designs found in about `trials` trials.
    pub(super) fn run(
        &self,
        count: usize,
        starts: &[Vec<Design>],
        trials: usize,
    ) -> Result<Vec<Vec<Design>>> {
        let affordable = trials / (TRIALS_PER_CLIMBER_AND_PLAN * count);
        let entrants = affordable
            .clamp(2, STAGES[0].most_climbers)
            .max(starts.len());
        let mut climbers: Vec<Climber> = (0..entrants)
            .map(|number| self.new_climber(number, count, starts))
            .collect();

        for (i, stage) in STAGES.iter().enumerate() {
            if i > 0 {
                climbers.truncate(stage.most_climbers.min(climbers.len().div_ceil(2)));
            }
            let trials_each = (trials as f64 * stage.share_of_trials) as usize / climbers.len();
            climbers
                .par_iter_mut()
                .try_for_each(|climber| self.climb(climber, trials_each, stage.finest_scale))?;
            climbers.sort_by(|a, b| b.score.order(&a.score));
        }
        Ok(climbers
            .into_iter()
            .map(|climber| climber.designs)
            .collect())
    }

    /// Climbers take the starts in turn, with one empty start after them. From the second turn on,
    /// a full start loses a plan at random. Whatever is missing is drawn afresh.
    fn new_climber(&self, number: usize, count: usize, starts: &[Vec<Design>]) -> Climber {
        let mut rng = ChaCha8Rng::seed_from_u64((count * SEEDS_PER_COUNT + number) as u64);
        let start = starts.get(number % (starts.len() + 1));
        let mut designs = start.cloned().unwrap_or_default();
        if number > starts.len() && designs.len() >= count {
            designs.remove(rng.random_range(0..designs.len()));
        }
        designs.resize_with(count, || self.random_design(&mut rng));
        Climber {
            score: self.sort_and_score(&mut designs),
            designs,
            rng,
        }
    }

    fn sort_and_score(&self, designs: &mut [Design]) -> Score {
        designs.sort_by(|a, b| a.cutoff.total_cmp(&b.cutoff));
        let mut offers = self.problem.standing_offers();
        self.problem.price(&mut offers, designs, Fees::Shaded);
        self.problem.score(self.table, &offers)
    }

    fn climb(&self, climber: &mut Climber, trials: usize, finest_scale: f64) -> Result<()> {
        let mut trial = Vec::new();
        for _ in 0..trials {
            self.interrupt.check()?;
            trial.clone_from(&climber.designs);
            self.make_random_move(&mut trial, &mut climber.rng, finest_scale);
            let score = self.sort_and_score(&mut trial);
            // Level moves are taken too, so a plan that nobody picks can wander to some buyers.
            if !climber.score.beats(&score) {
                std::mem::swap(&mut climber.designs, &mut trial);
                climber.score = score;
            }
        }
        Ok(())
    }

    fn make_random_move(&self, designs: &mut [Design], rng: &mut ChaCha8Rng, finest_scale: f64) {
        let scale = finest_scale.powf(rng.random::<f64>());
        let chosen = rng.random_range(0..designs.len());
        let with_neighbours = chosen.saturating_sub(1)..designs.len().min(chosen + 2);
        match Move::draw(rng) {
            Move::Replace => designs[chosen] = self.random_design(rng),
            Move::Resize => resize(&mut designs[chosen], scale, rng),
            Move::Shift => self.shift(&mut designs[chosen], scale, rng),
            Move::ResizeWithNeighbours => {
                for design in &mut designs[with_neighbours] {
                    resize(design, scale, rng);
                }
            }
            Move::ShiftWithNeighbours => {
                for design in &mut designs[with_neighbours] {
                    self.shift(design, scale, rng);
                }
            }
        }
    }

    /// Moves the cutoff along the table, and with it perhaps the size.
    fn shift(&self, design: &mut Design, scale: f64, rng: &mut ChaCha8Rng) {
        let type_count = self.table.cutoffs().len() as f64;
        let mut stride = LARGEST_SHIFT * type_count * scale * rng.random_range(-1.0..1.0);
        let mut resize_scale = scale;
        if self.table.is_discrete() {
            stride = stride.abs().ceil().copysign(stride);
            resize_scale = scale.max(FINEST_RESIZE_AMONG_POINTS);
        }
        let cutoff = self.type_at(self.position_of(design.cutoff) + stride);
        let growth = cutoff / design.cutoff;
        design.cutoff = cutoff;

        let has_allowance = self.problem.format != Format::TwoPart;
        if has_allowance && growth.is_normal() && rng.random_bool(FOLLOW_CHANCE) {
            design.size *= growth.powf(self.elasticity() * rng.random_range(FOLLOW_STRENGTH));
        }
        if rng.random_bool(RESIZE_CHANCE) {
            resize(design, resize_scale, rng);
        }
    }

    /// Where `theta` lies in the table. Among continuous buyers that can be between two types.
    fn position_of(&self, theta: f64) -> f64 {
        let types = self.table.cutoffs();
        let next = self.table.cutoff_position(theta);
        if self.table.is_discrete() || next == 0 {
            return next as f64;
        }
        next as f64 - (types[next] - theta) / (types[next] - types[next - 1])
    }

    /// The inverse of [`Self::position_of`], kept within the table.
    fn type_at(&self, position: f64) -> f64 {
        let types = self.table.cutoffs();
        let position = position.clamp(0.0, (types.len() - 1) as f64);
        let (i, along) = (position as usize, position.fract());
        if along == 0.0 || self.table.is_discrete() {
            types[i]
        } else {
            types[i] + along * (types[i + 1] - types[i])
        }
    }

    fn random_design(&self, rng: &mut ChaCha8Rng) -> Design {
        let type_count = self.table.cutoffs().len() as f64;
        let draw = rng.random::<f64>();
        let position = if self.table.is_discrete() && rng.random_bool(BY_RANK_CHANCE) {
            type_count + 1.0 - (type_count + 1.0).powf(draw)
        } else {
            type_count * draw
        };
        let cutoff = self.type_at(position).max(f64::MIN_POSITIVE);
        let ln_value_ratio = self.elasticity().recip() * rng.random_range(NEW_PLAN_LN_USAGE);
        self.problem.design(cutoff, cutoff * ln_value_ratio.exp())
    }

    /// The power of a high type that his usage grows with.
    fn elasticity(&self) -> f64 {
        self.problem.market.lineup().top_elasticity()
    }
}

fn resize(design: &mut Design, scale: f64, rng: &mut ChaCha8Rng) {
    design.size *= (scale * rng.random_range(-LARGEST_RESIZE..LARGEST_RESIZE)).exp();
}
