//! The search for plans where nothing can be proved: commitments, caps beside list prices, and limits.
//!
//! Profit jumps wherever a buyer changes plan, so gradients are no help. Many starts, the exact solutions among them,
//! climb by random moves of every scale, and the best few go on for longer. Seeds are fixed.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::Format;
use super::design::{Brief, Design, Score};
use super::sketch::Sketch;
use crate::{Interrupt, Result};

/// Each stage's number of climbers, and its share of the steps.
const STAGES: [(usize, f64); 3] = [(32, 0.45), (8, 0.3), (2, 0.25)];

pub(super) struct Search<'a> {
    pub(super) brief: Brief<'a>,
    pub(super) sketch: &'a Sketch<'a>,
    pub(super) interrupt: &'a Interrupt,
}

struct Climber {
    designs: Vec<Design>,
    score: Score,
    rng: ChaCha8Rng,
}

impl Search<'_> {
    /// The best few sets of `count` designs found in about `steps` trials. A start that is short of plans is filled up.
    pub(super) fn run(
        &self,
        count: usize,
        starts: &[Vec<Design>],
        steps: usize,
    ) -> Result<Vec<Vec<Design>>> {
        // With few steps, fewer climbers each get far enough to be told apart.
        let crowd =
            (steps / (150 * count)).clamp(starts.len().max(2), STAGES[0].0.max(starts.len()));
        let enter = |seed: usize| {
            let mut rng = ChaCha8Rng::seed_from_u64((count * 1000 + seed) as u64);
            let mut designs = starts
                .get(seed % (starts.len() + 1))
                .cloned()
                .unwrap_or_default();
            if seed > starts.len() && designs.len() >= count {
                designs.remove(rng.random_range(0..designs.len()));
            }
            designs.truncate(count);
            designs.resize_with(count, || self.fresh(&mut rng));
            Climber {
                score: self.score(&mut designs),
                designs,
                rng,
            }
        };
        let mut climbers: Vec<Climber> = (0..crowd).map(enter).collect();
        for (stage, (survivors, share)) in STAGES.into_iter().enumerate() {
            if stage > 0 {
                climbers.truncate(survivors.min(climbers.len().div_ceil(2)));
            }
            let each = (steps as f64 * share) as usize / climbers.len();
            let finest = [1e-2, 1e-4, 1e-7][stage];
            climbers
                .par_iter_mut()
                .try_for_each(|climber| self.climb(climber, each, finest))?;
            climbers.sort_by(|a, b| b.score.order(&a.score));
        }
        Ok(climbers
            .into_iter()
            .map(|climber| climber.designs)
            .collect())
    }

    fn score(&self, designs: &mut [Design]) -> Score {
        designs.sort_by(|a, b| a.cutoff.total_cmp(&b.cutoff));
        let mut offers = self.brief.standing_offers();
        self.brief.price(&mut offers, designs, true);
        self.brief.score(self.sketch, &offers)
    }

    fn climb(&self, climber: &mut Climber, steps: usize, finest: f64) -> Result<()> {
        let mut trial = Vec::new();
        for _ in 0..steps {
            self.interrupt.check()?;
            trial.clone_from(&climber.designs);
            self.mutate(&mut trial, &mut climber.rng, finest);
            let score = self.score(&mut trial);
            // Level moves are taken too, so that a plan nobody picks can wander until it finds buyers.
            if !climber.score.beats(&score) {
                std::mem::swap(&mut climber.designs, &mut trial);
                climber.score = score;
            }
        }
        Ok(())
    }

    fn mutate(&self, designs: &mut [Design], rng: &mut ChaCha8Rng, finest: f64) {
        let scale = finest.powf(rng.random::<f64>());
        let (one, kind) = (rng.random_range(0..designs.len()), rng.random_range(0..10));
        let neighbours = one.saturating_sub(1)..designs.len().min(one + 2);
        match kind {
            0 => designs[one] = self.fresh(rng),
            1..=3 => self.resize(&mut designs[one], scale, rng),
            4..=7 => self.shift(&mut designs[one], scale, rng),
            8 => designs[neighbours]
                .iter_mut()
                .for_each(|design| self.resize(design, scale, rng)),
            _ => designs[neighbours]
                .iter_mut()
                .for_each(|design| self.shift(design, scale, rng)),
        }
    }

    fn resize(&self, design: &mut Design, scale: f64, rng: &mut ChaCha8Rng) {
        design.size *= (scale * rng.random_range(-1.5..1.5)).exp();
    }

    /// Moves the cutoff along the sketch, and with it perhaps the size.
    fn shift(&self, design: &mut Design, scale: f64, rng: &mut ChaCha8Rng) {
        let types = self.sketch.cutoffs();
        let next = types
            .partition_point(|&theta| theta < design.cutoff)
            .min(types.len() - 1);
        let mut stride = 0.25 * types.len() as f64 * scale * rng.random_range(-1.0..1.0);
        let mut position = next as f64;
        if self.sketch.is_discrete() {
            stride = stride.abs().ceil().copysign(stride);
        } else if next > 0 {
            position -= (types[next] - design.cutoff) / (types[next] - types[next - 1]);
        }
        let cutoff = self.type_at(position + stride);
        let growth = cutoff / design.cutoff;
        design.cutoff = cutoff;
        if self.brief.format != Format::TwoPart && growth.is_normal() && rng.random_bool(0.6) {
            design.size *= growth
                .powf(self.brief.market.lineup().top_elasticity() * rng.random_range(0.0..1.5));
        }
        if rng.random_bool(0.5) {
            self.resize(
                design,
                if self.sketch.is_discrete() {
                    scale.max(0.1)
                } else {
                    scale
                },
                rng,
            );
        }
    }

    fn type_at(&self, position: f64) -> f64 {
        let types = self.sketch.cutoffs();
        let position = position.clamp(0.0, (types.len() - 1) as f64);
        let (i, along) = (position as usize, position.fract());
        if along == 0.0 || self.sketch.is_discrete() {
            types[i]
        } else {
            types[i] + along * (types[i + 1] - types[i])
        }
    }

    /// A plan for a random type. Half are drawn by the log of their rank, since a few top buyers can hold most profit.
    fn fresh(&self, rng: &mut ChaCha8Rng) -> Design {
        let (count, draw) = (self.sketch.eligible as f64, rng.random::<f64>());
        let by_rank = self.sketch.is_discrete() && rng.random_bool(0.5);
        let cutoff = self.type_at(if by_rank {
            count + 1.0 - (count + 1.0).powf(draw)
        } else {
            count * draw
        });
        let cutoff = cutoff.max(f64::MIN_POSITIVE);
        let spread = 2.0 / self.brief.market.lineup().top_elasticity();
        self.brief.design(
            cutoff,
            cutoff * (spread * rng.random_range(-0.8..0.4)).exp(),
        )
    }
}
