//! What buyers spend on each model at given token prices, and how that moves with the prices.
//!
//! A buyer's surplus is the highest over the models, which has a kink wherever two are tied. A p-norm of the surpluses
//! is smooth and still convex in prices, and shares a nearly tied buyer among the models; p is its *sharpness*.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::nodes::Node;
use crate::numeric::ln_add_exp;
use crate::technology::Model;
use crate::{Interrupt, Result, check};

/// Sums run over chunks of this fixed size, so they come out the same on any number of threads.
const CHUNK: usize = 1 << 15;
/// A model whose share of a buyer has a log under this gets none of him.
const LN_NO_SHARE: f64 = -100.0;

/// Means over all buyers. Position `2·model` is a model's inference mix, and the next its fine-tuning mix.
#[derive(Clone, Debug)]
pub(super) struct Demand {
    pub(super) spend: Vec<f64>,
    /// The Hessian of surplus in the mixes' unit prices, times both prices.
    pub(super) curvature: DMatrix<f64>,
    /// Marginal value times quality.
    pub(super) marginal_worth: f64,
    /// Type times quality.
    pub(super) worth: f64,
}

/// One piece of a model's cost, ready for the inner loop.
#[derive(Clone, Copy)]
struct Piece {
    from: f64,
    ln_scale: f64,
    elasticity: f64,
    tuning_returns: f64,
    endowment: f64,
}

/// A model's share of one node.
struct Use {
    model: usize,
    share: f64,
    surplus: f64,
    spend: [f64; 2],
}

impl Demand {
    /// `models` carry the prices as their costs. At infinite sharpness each buyer takes the first of his best models.
    pub(super) fn at(
        models: &[Model],
        nodes: &[Node],
        sharpness: f64,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let sigma = models[0].returns_to_scale().get();
        let pieces = |model: &Model| {
            let pieces = model.costs().iter().map(|cost| Piece {
                from: cost.from_ln_marginal,
                ln_scale: cost.surplus().ln_scale,
                elasticity: cost.elasticity(),
                tuning_returns: cost.returns - sigma,
                endowment: cost.endowment,
            });
            pieces.collect::<Vec<_>>()
        };
        let pieces: Vec<Vec<Piece>> = models.iter().map(pieces).collect();
        let chunk = |nodes: &[Node]| {
            interrupt
                .check()
                .map(|()| Self::sum(sigma, &pieces, nodes, sharpness))
        };
        let mut total = Self::zero(models.len());
        for part in nodes
            .par_chunks(CHUNK)
            .map(chunk)
            .collect::<Result<Vec<_>>>()?
        {
            total
                .spend
                .iter_mut()
                .zip(part.spend)
                .for_each(|(sum, spend)| *sum += spend);
            total.curvature += part.curvature;
            total.marginal_worth += part.marginal_worth;
            total.worth += part.worth;
        }
        check::finite(total.worth + total.curvature.sum())?;
        interrupt.check().map(|()| total)
    }

    fn zero(models: usize) -> Self {
        let size = 2 * models;
        Self {
            spend: vec![0.0; size],
            curvature: DMatrix::zeros(size, size),
            marginal_worth: 0.0,
            worth: 0.0,
        }
    }

    fn sum(sigma: f64, models: &[Vec<Piece>], nodes: &[Node], sharpness: f64) -> Self {
        let mut sum = Self::zero(models.len());
        let (mut options, mut uses) = (Vec::new(), Vec::new());
        for node in nodes {
            options.clear();
            options.extend(models.iter().map(|pieces| {
                let piece = pieces
                    .iter()
                    .rfind(|piece| piece.from <= node.ln_value)
                    .unwrap_or(&pieces[0]);
                let ln_rise = piece.ln_scale + piece.elasticity * node.ln_value;
                let compared = piece.endowment > 0.0 && models.len() > 1;
                (
                    piece,
                    ln_rise,
                    if compared {
                        ln_add_exp(ln_rise, piece.endowment.ln())
                    } else {
                        ln_rise
                    },
                )
            }));
            let best = (1..options.len()).fold(0, |best, i| {
                if options[i].2 > options[best].2 {
                    i
                } else {
                    best
                }
            });
            let odds = |i: usize| match sharpness * (options[i].2 - options[best].2) {
                _ if i == best => 1.0,
                ln_odds if ln_odds > LN_NO_SHARE => ln_odds.exp(),
                _ => 0.0,
            };
            let all_odds: f64 = (0..options.len()).map(odds).sum();

            uses.clear();
            for (model, &(piece, ln_rise, _)) in options.iter().enumerate() {
                let share = odds(model) / all_odds;
                if share == 0.0 {
                    continue;
                }
                let weight = node.share
                    * if share < 1.0 {
                        share.powf(1.0 - sharpness.recip())
                    } else {
                        1.0
                    };
                let rise = if ln_rise < 700.0 {
                    weight * ln_rise.exp()
                } else {
                    (weight.ln() + ln_rise).exp()
                };
                let (worth, endowment) = (piece.elasticity * rise, weight * piece.endowment);
                let (inference, tuning) = (sigma * worth, piece.tuning_returns * worth);
                let spend = [inference, (tuning - endowment).max(0.0)];
                let (i, t) = (2 * model, 2 * model + 1);
                sum.spend[i] += spend[0];
                sum.spend[t] += spend[1];
                sum.curvature[(i, i)] += inference * (1.0 + piece.elasticity * sigma);
                sum.curvature[(t, t)] += tuning * (1.0 + piece.elasticity * piece.tuning_returns);
                sum.curvature[(i, t)] += tuning * piece.elasticity * sigma;
                sum.curvature[(t, i)] += tuning * piece.elasticity * sigma;
                sum.marginal_worth += worth;
                sum.worth += worth * node.markup;
                uses.push(Use {
                    model,
                    share,
                    surplus: rise + endowment,
                    spend,
                });
            }
            if uses.len() > 1 {
                sum.add_switching(&uses, sharpness);
            }
        }
        sum
    }

    /// Adds the curvature that comes from a shared buyer moving between models.
    fn add_switching(&mut self, uses: &[Use], sharpness: f64) {
        for a in uses.iter().filter(|a| a.surplus > 0.0) {
            for b in uses {
                let pull = (sharpness - 1.0) * (f64::from(a.model == b.model) - a.share);
                for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    self.curvature[(2 * a.model + i, 2 * b.model + j)] +=
                        pull * (a.spend[i] / a.surplus) * b.spend[j];
                }
            }
        }
    }
}
