//! What buyers spend on each model at given token prices, and how that moves with the prices.
//!
//! A buyer's surplus is the highest over the models, which has a kink wherever two are tied. A
//! p-norm of the surpluses is smooth and still convex in prices, and shares a nearly tied buyer
//! among the models; p is its *sharpness*.
//!
//! On one model, a buyer with marginal value v has the surplus rise + endowment, where the rise is
//! a multiple of v^ε and ε = 1/(1−γ). His quality is worth v·Q = ε·rise. He spends the share σ of
//! that on inference, and the share σ̂, less the endowment, on fine-tuning.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::nodes::Node;
use super::verge::Verge;
use crate::numeric::{ln_add_exp, position_of_largest};
use crate::technology::Model;
use crate::{Interrupt, Result, check};

/// Sums run over chunks of this fixed size, so they come out the same on any number of threads.
const CHUNK: usize = 1 << 15;
/// A model whose share of a buyer has a log under this gets none of him.
const LN_NO_SHARE: f64 = -100.0;
/// A rise with a larger log overflows, unless it is first weighted in logs.
const LN_LARGEST_RISE: f64 = 700.0;

/// The sharpness at which each buyer takes the first of his best models.
pub(super) const SHARP: f64 = f64::INFINITY;

/// How sharply buyers choose.
#[derive(Clone, Copy)]
pub(super) struct Sharpness {
    pub(super) between_models: f64,
    /// Whether to fine-tune a model that has a base.
    pub(super) whether_to_tune: f64,
}

/// Each model has an inference mix and then a fine-tuning mix, whether or not it fine-tunes.
const MIXES_PER_MODEL: usize = 2;

/// The position in [`Demand`] of the inference mix of the model at position `model`.
pub(super) fn inference_mix(model: usize) -> usize {
    MIXES_PER_MODEL * model
}

fn tuning_mix(model: usize) -> usize {
    inference_mix(model) + 1
}

/// Means over all buyers.
#[derive(Clone, Debug)]
pub(super) struct Demand {
    /// By mix.
    pub(super) spend: Vec<f64>,
    /// The Hessian of surplus in the mixes' unit prices, times both prices.
    pub(super) curvature: DMatrix<f64>,
    /// Marginal value times quality: what the objective gains, before costs.
    pub(super) objective_value: f64,
    /// Type times quality.
    pub(super) value: f64,
}

/// One piece of a model's cost, ready for the inner loop.
#[derive(Clone, Copy)]
struct Piece {
    from_ln_value: f64,
    ln_scale: f64,
    elasticity: f64,
    inference_returns: f64,
    tuning_returns: f64,
    endowment: f64,
}

impl Piece {
    fn all_of(model: &Model) -> Vec<Self> {
        let sigma = model.returns_to_scale().get();
        model
            .costs()
            .iter()
            .map(|cost| Self {
                from_ln_value: cost.from_ln_marginal,
                ln_scale: cost.surplus().ln_scale,
                elasticity: cost.elasticity(),
                inference_returns: sigma,
                tuning_returns: cost.returns - sigma,
                endowment: cost.endowment,
            })
            .collect()
    }
}

/// What one model would give the buyers of one node.
struct Prospect<'a> {
    piece: &'a Piece,
    ln_rise: f64,
    ln_surplus: f64,
    /// If they are on the verge of fine-tuning. The piece is then the one without it.
    verge: Option<Verge>,
}

impl<'a> Prospect<'a> {
    /// Without `has_rivals` the surplus is never compared, and its logarithm is spared.
    fn new(pieces: &'a [Piece], node: &Node, has_rivals: bool, whether_to_tune: f64) -> Self {
        if let Some(prospect) = Self::on_verge(pieces, node, whether_to_tune) {
            return prospect;
        }
        let piece = pieces
            .iter()
            .rfind(|piece| piece.from_ln_value <= node.ln_value)
            .unwrap_or(&pieces[0]);
        let ln_rise = piece.ln_scale + piece.elasticity * node.ln_value;
        let ln_surplus = if has_rivals && piece.endowment > 0.0 {
            ln_add_exp(ln_rise, piece.endowment.ln())
        } else {
            ln_rise
        };
        Self {
            piece,
            ln_rise,
            ln_surplus,
            verge: None,
        }
    }

    /// `None` unless the model has a base and the node is on the verge of adding to it.
    fn on_verge(pieces: &'a [Piece], node: &Node, sharpness: f64) -> Option<Self> {
        let [untuned, tuned] = pieces else {
            return None;
        };
        let ln_ratio = untuned.elasticity * (node.ln_value - tuned.from_ln_value);
        let alpha = untuned.elasticity * tuned.tuning_returns;
        let verge = Verge::new(ln_ratio, alpha, sharpness)?;
        let ln_rise = untuned.ln_scale + untuned.elasticity * node.ln_value;
        Some(Self {
            piece: untuned,
            ln_rise,
            ln_surplus: ln_rise + verge.surplus.ln(),
            verge: Some(verge),
        })
    }
}

/// One model's part in the demand of one node.
struct ModelShare {
    model: usize,
    /// Its share of the node's buyers.
    share: f64,
    surplus: f64,
    spend: [f64; MIXES_PER_MODEL],
}

impl Demand {
    /// `models` carry the prices as their costs.
    pub(super) fn at(
        models: &[Model],
        nodes: &[Node],
        sharpness: Sharpness,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let pieces: Vec<Vec<Piece>> = models.iter().map(Piece::all_of).collect();
        let parts: Vec<Self> = nodes
            .par_chunks(CHUNK)
            .map(|chunk| {
                interrupt
                    .check()
                    .map(|()| Self::sum(&pieces, chunk, sharpness))
            })
            .collect::<Result<_>>()?;
        let mut total = Self::zero(models.len());
        for part in parts {
            total.add(part);
        }
        check::finite(total.value + total.curvature.sum())?;
        interrupt.check()?;
        Ok(total)
    }

    pub(super) fn total_spend(&self) -> f64 {
        self.spend.iter().sum()
    }

    pub(super) fn spend_on(&self, model: usize) -> f64 {
        self.spend[inference_mix(model)] + self.spend[tuning_mix(model)]
    }

    fn zero(models: usize) -> Self {
        let mixes = MIXES_PER_MODEL * models;
        Self {
            spend: vec![0.0; mixes],
            curvature: DMatrix::zeros(mixes, mixes),
            objective_value: 0.0,
            value: 0.0,
        }
    }

    fn add(&mut self, other: Self) {
        for (sum, spend) in self.spend.iter_mut().zip(other.spend) {
            *sum += spend;
        }
        self.curvature += other.curvature;
        self.objective_value += other.objective_value;
        self.value += other.value;
    }

    fn sum(models: &[Vec<Piece>], nodes: &[Node], sharpness: Sharpness) -> Self {
        let Sharpness {
            between_models: sharpness,
            whether_to_tune,
        } = sharpness;
        let mut sum = Self::zero(models.len());
        let has_rivals = models.len() > 1;
        let mut prospects = Vec::new();
        let mut shares = Vec::new();
        for node in nodes {
            prospects.clear();
            prospects.extend(
                models
                    .iter()
                    .map(|pieces| Prospect::new(pieces, node, has_rivals, whether_to_tune)),
            );
            let best = position_of_largest(prospects.iter().map(|prospect| prospect.ln_surplus));
            let all_odds: f64 = (0..models.len())
                .map(|model| odds(&prospects, model, best, sharpness))
                .sum();

            shares.clear();
            for (model, prospect) in prospects.iter().enumerate() {
                let share = odds(&prospects, model, best, sharpness) / all_odds;
                if share != 0.0 {
                    shares.push(sum.add_share(node, model, prospect, share, sharpness));
                }
            }
            if shares.len() > 1 {
                sum.add_switching(&shares, sharpness);
            }
        }
        sum
    }

    /// Adds what `share` of the buyers of `node` spend on `model`.
    #[inline]
    fn add_share(
        &mut self,
        node: &Node,
        model: usize,
        prospect: &Prospect,
        share: f64,
        sharpness: f64,
    ) -> ModelShare {
        let Prospect { piece, ln_rise, .. } = *prospect;
        // The derivative of the p-norm in this model's surplus.
        let pull = if share < 1.0 {
            share.powf(1.0 - sharpness.recip())
        } else {
            1.0
        };
        let weight = node.share * pull;
        let rise = if ln_rise < LN_LARGEST_RISE {
            weight * ln_rise.exp()
        } else {
            (weight.ln() + ln_rise).exp()
        };
        if let Some(verge) = prospect.verge {
            return ModelShare {
                model,
                share,
                surplus: rise * verge.surplus,
                spend: self.add_verge(node, model, piece, verge, rise),
            };
        }
        let objective_value = piece.elasticity * rise;
        let endowment = weight * piece.endowment;
        self.objective_value += objective_value;
        self.value += objective_value * node.markup;

        let on_inference = piece.inference_returns * objective_value;
        let on_tuning_with_base = piece.tuning_returns * objective_value;
        let on_tuning = (on_tuning_with_base - endowment).max(0.0);
        let (inference, tuning) = (inference_mix(model), tuning_mix(model));
        self.spend[inference] += on_inference;
        self.spend[tuning] += on_tuning;

        let across_mixes = on_tuning_with_base * piece.elasticity * piece.inference_returns;
        self.curvature[(inference, inference)] +=
            on_inference * (1.0 + piece.elasticity * piece.inference_returns);
        self.curvature[(tuning, tuning)] +=
            on_tuning_with_base * (1.0 + piece.elasticity * piece.tuning_returns);
        self.curvature[(inference, tuning)] += across_mixes;
        self.curvature[(tuning, inference)] += across_mixes;

        ModelShare {
            model,
            share,
            surplus: rise + endowment,
            spend: [on_inference, on_tuning],
        }
    }

    /// Adds buyers on the `verge` of fine-tuning, whose surplus without it is `untuned`. Returns
    /// what they spend.
    fn add_verge(
        &mut self,
        node: &Node,
        model: usize,
        piece: &Piece,
        verge: Verge,
        untuned: f64,
    ) -> [f64; MIXES_PER_MODEL] {
        let objective_value = piece.elasticity * untuned * verge.slope;
        self.objective_value += objective_value;
        self.value += objective_value * node.markup;

        let on_inference = piece.inference_returns * objective_value;
        let on_tuning = untuned * verge.on_tuning;
        let (inference, tuning) = (inference_mix(model), tuning_mix(model));
        self.spend[inference] += on_inference;
        self.spend[tuning] += on_tuning;

        // The surplus without fine-tuning falls with this power of the price of inference.
        let power = piece.elasticity * piece.inference_returns;
        let bend = untuned * verge.bend;
        self.curvature[(inference, inference)] +=
            on_inference * (1.0 + power) + bend * power * power;
        self.curvature[(tuning, tuning)] += bend;
        self.curvature[(inference, tuning)] += bend * power;
        self.curvature[(tuning, inference)] += bend * power;
        [on_inference, on_tuning]
    }

    /// Adds the curvature that comes from a shared buyer moving between models.
    fn add_switching(&mut self, shares: &[ModelShare], sharpness: f64) {
        for a in shares.iter().filter(|a| a.surplus > 0.0) {
            for b in shares {
                let switching = (sharpness - 1.0) * (f64::from(a.model == b.model) - a.share);
                for (spend_a, row) in a.spend.iter().zip(inference_mix(a.model)..) {
                    for (spend_b, column) in b.spend.iter().zip(inference_mix(b.model)..) {
                        self.curvature[(row, column)] +=
                            switching * (spend_a / a.surplus) * spend_b;
                    }
                }
            }
        }
    }
}

/// The surplus from `model` over that from the `best`, to the power `sharpness`.
fn odds(prospects: &[Prospect], model: usize, best: usize, sharpness: f64) -> f64 {
    if model == best {
        return 1.0;
    }
    let ln_odds = sharpness * (prospects[model].ln_surplus - prospects[best].ln_surplus);
    if ln_odds > LN_NO_SHARE {
        ln_odds.exp()
    } else {
        0.0
    }
}
