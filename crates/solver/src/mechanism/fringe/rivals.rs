//! What a buyer can do with the fringe, and so what the leader's quality is worth to him.
//!
//! The solvers name an item by its *level*: the leader's marginal cost at the item's quality.

use crate::numeric::ln_add_exp;
use crate::technology::{Model, PowerCost};

/// Costs whose logs differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rivals<'a> {
    pub(super) leader: &'a Model,
    pub(super) fringe: &'a Model,
}

impl Rivals<'_> {
    /// The log of the deterrence quality: what `theta` would buy from the fringe alone.
    pub(super) fn ln_deterrence(&self, theta: f64) -> f64 {
        self.fringe.ln_quality_at(theta)
    }

    /// The level of the deterrence quality.
    pub(super) fn deterrence_level(&self, theta: f64) -> f64 {
        self.leader.marginal_cost(self.ln_deterrence(theta))
    }

    /// The log of the quality at `level`, or of the deterrence quality if that is higher.
    pub(super) fn ln_quality(&self, theta: f64, level: f64) -> f64 {
        self.leader
            .ln_quality_at(level.max(0.0))
            .max(self.ln_deterrence(theta))
    }

    /// The fringe's marginal cost at `level`, which caps what the leader can charge for that unit of quality.
    pub(super) fn cap(&self, level: f64) -> f64 {
        self.fringe.marginal_cost(self.leader.ln_quality_at(level))
    }

    /// Whether the leader makes the deterrence quality for less than the fringe does.
    pub(super) fn undercuts(&self, theta: f64) -> bool {
        let ln_quality = self.ln_deterrence(theta.max(f64::MIN_POSITIVE));
        let (own, rival) = (
            self.leader.ln_cost(ln_quality),
            self.fringe.ln_cost(ln_quality),
        );
        rival - own > ROUNDING * own.abs().max(1.0)
    }

    /// ψ(θ): the surplus from the fringe alone.
    pub(super) fn outside(&self, theta: f64) -> f64 {
        let ln_quality = self.ln_deterrence(theta);
        (theta * ln_quality.exp() - self.fringe.cost(ln_quality)).max(0.0)
    }

    /// u(θ, Q) = ∫ min(θ, C_F′) up to Q: what the leader's quality adds to the outside option (Buyer's Payoff).
    ///
    /// It is exact from the deterrence quality up, and everywhere if the fringe does not fine-tune. Otherwise it is an
    /// upper bound, since fine-tuning makes a top-up dearer than the same units bought as part of a whole.
    pub(super) fn payoff(&self, theta: f64, ln_quality: f64) -> f64 {
        let ln_deterrence = self.ln_deterrence(theta);
        if ln_quality <= ln_deterrence {
            return self.fringe.cost(ln_quality);
        }
        theta * (ln_quality.exp() - ln_deterrence.exp()) + self.fringe.cost(ln_deterrence)
    }

    /// The best use of the fringe beside the leader's `quality`: the fringe quality bought, and value less its cost.
    pub(super) fn top_up(&self, theta: f64, quality: f64) -> (f64, f64) {
        if quality == 0.0 {
            return (self.ln_deterrence(theta).exp(), self.outside(theta));
        }
        let ln_quality = quality.ln();
        if ln_quality >= self.ln_deterrence(theta) - ROUNDING * ln_quality.abs().max(1.0) {
            return (0.0, theta * quality);
        }
        let peaks = self
            .fringe
            .costs()
            .iter()
            .filter_map(|piece| self.peak(piece, theta, ln_quality));
        let worth = |ln_extra: f64| {
            (
                ln_extra.exp(),
                theta * self.ln_together(ln_quality, ln_extra).exp() - self.fringe.cost(ln_extra),
            )
        };
        peaks.map(worth).fold((0.0, theta * quality), |best, next| {
            if next.1 > best.1 { next } else { best }
        })
    }

    /// The log of two models' qualities combined (Buyer-Optimal Payoff).
    fn ln_together(&self, a: f64, b: f64) -> f64 {
        let sigma = self.leader.returns_to_scale().get();
        sigma * ln_add_exp(a / sigma, b / sigma)
    }

    /// The log of the top-up at the one local maximum that this piece of the fringe's cost can have.
    fn peak(&self, piece: &PowerCost, theta: f64, ln_quality: f64) -> Option<f64> {
        let sigma = self.leader.returns_to_scale().get();
        let mut ln_extra = piece.ln_quality_at(theta.ln());
        if piece.returns == sigma {
            let short = -((ln_quality - ln_extra) / sigma).exp_m1();
            return (short > 0.0).then(|| ln_extra + sigma * short.ln());
        }
        // The log of marginal value over marginal cost is concave, so Newton's method from the right either closes in
        // on its larger root or passes its peak, which shows that there is none.
        for _ in 0..200 {
            let ln_part = ln_extra - self.ln_together(ln_quality, ln_extra);
            let gap = theta.ln() + (1.0 / sigma - 1.0) * ln_part - piece.ln_marginal_at(ln_extra);
            let slope =
                (1.0 / sigma - 1.0) * -(ln_part / sigma).exp_m1() - (1.0 / piece.returns - 1.0);
            if slope >= 0.0 {
                return None;
            }
            ln_extra -= gap / slope;
            if gap >= -ROUNDING {
                break;
            }
        }
        Some(ln_extra)
    }
}
