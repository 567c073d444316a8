//! What a buyer can do with the fringe, and so what the leader's quality is worth to him.

use crate::numeric::ln_add_exp;
use crate::technology::{Model, PowerCost};

/// Costs whose logs differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-13;
const MOST_NEWTON_STEPS: usize = 200;

/// The paper's q: Q^(1/(σ+σ̂)).
pub(super) fn quantity(model: &Model, quality: f64) -> f64 {
    quality.powf(model.total_returns().recip())
}

/// The log of the surplus of type `theta` from `model` at cost.
fn ln_surplus(model: &Model, theta: f64) -> f64 {
    let curve = model.cost_at(theta.ln()).surplus();
    ln_add_exp(curve.ln_scale + curve.power * theta.ln(), curve.offset.ln())
}

/// A buyer's use of the fringe beside the leader.
#[derive(Clone, Copy, Debug)]
pub(super) struct TopUp {
    /// What he buys from the fringe.
    pub(super) quality: f64,
    /// His value of both models together, less what he pays the fringe.
    pub(super) net_value: f64,
}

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

    /// The fringe's marginal cost at `level`, which caps what the leader can charge for that unit
    /// of quality.
    pub(super) fn price_cap(&self, level: f64) -> f64 {
        self.fringe.marginal_cost(self.leader.ln_quality_at(level))
    }

    /// Whether the leader makes the deterrence quality for less than the fringe does.
    pub(super) fn undercuts(&self, theta: f64) -> bool {
        let ln_quality = self.ln_deterrence(theta.max(f64::MIN_POSITIVE));
        let own = self.leader.ln_cost(ln_quality);
        let rival = self.fringe.ln_cost(ln_quality);
        rival - own > ROUNDING * own.abs().max(1.0)
    }

    /// Whether to try letting the top types go. A fringe that fine-tunes can beat the leader at the
    /// `top`, and then that may pay.
    pub(super) fn may_lose_top(&self, top: f64) -> bool {
        self.fringe.fine_tunes() && !self.undercuts(top)
    }

    /// ψ(θ): the surplus from the fringe alone.
    pub(super) fn outside_option(&self, theta: f64) -> f64 {
        let ln_quality = self.ln_deterrence(theta);
        (theta * ln_quality.exp() - self.fringe.cost(ln_quality)).max(0.0)
    }

    /// The surplus from the leader's model alone, sold at cost.
    pub(super) fn leader_surplus(&self, theta: f64) -> f64 {
        ln_surplus(self.leader, theta).exp()
    }

    /// Whether that beats the outside option.
    pub(super) fn leader_is_efficient(&self, theta: f64) -> bool {
        let own = ln_surplus(self.leader, theta);
        own - ln_surplus(self.fringe, theta) > ROUNDING * own.abs().max(1.0)
    }

    /// What one more unit of the leader's `quality` is worth beside `top_up`.
    pub(super) fn marginal_value(&self, theta: f64, quality: f64, top_up: TopUp) -> f64 {
        let sigma = self.leader.returns_to_scale().get();
        let ln_part = quality.ln() - self.ln_together(quality.ln(), top_up.quality.ln());
        theta * ((1.0 / sigma - 1.0) * ln_part).exp()
    }

    /// u(θ, Q) = ∫ min(θ, C_F′) up to Q: what the leader's quality adds to the outside option
    /// (Buyer's Payoff).
    ///
    /// It is exact from the deterrence quality up, and everywhere if the fringe does not fine-tune.
    /// Otherwise it is an upper bound, since fine-tuning makes a top-up dearer than the same units
    /// bought as part of a whole.
    pub(super) fn payoff(&self, theta: f64, ln_quality: f64) -> f64 {
        let ln_deterrence = self.ln_deterrence(theta);
        if ln_quality <= ln_deterrence {
            return self.fringe.cost(ln_quality);
        }
        theta * (ln_quality.exp() - ln_deterrence.exp()) + self.fringe.cost(ln_deterrence)
    }

    /// The best use of the fringe beside the leader's `quality`.
    pub(super) fn top_up(&self, theta: f64, quality: f64) -> TopUp {
        if quality == 0.0 {
            return TopUp {
                quality: self.ln_deterrence(theta).exp(),
                net_value: self.outside_option(theta),
            };
        }
        let mut best = TopUp {
            quality: 0.0,
            net_value: theta * quality,
        };
        let ln_quality = quality.ln();
        if ln_quality >= self.ln_deterrence(theta) - ROUNDING * ln_quality.abs().max(1.0) {
            return best;
        }
        for piece in self.fringe.costs() {
            let Some(ln_extra) = self.ln_peak_top_up(piece, theta, ln_quality) else {
                continue;
            };
            let value = theta * self.ln_together(ln_quality, ln_extra).exp();
            let net_value = value - self.fringe.cost(ln_extra);
            if net_value > best.net_value {
                best = TopUp {
                    quality: ln_extra.exp(),
                    net_value,
                };
            }
        }
        best
    }

    /// The log of two models' qualities combined: (A^(1/σ) + B^(1/σ))^σ (Buyer-Optimal Payoff).
    fn ln_together(&self, a: f64, b: f64) -> f64 {
        let sigma = self.leader.returns_to_scale().get();
        sigma * ln_add_exp(a / sigma, b / sigma)
    }

    /// The log of the top-up at the one local maximum that this piece of the fringe's cost can
    /// have.
    fn ln_peak_top_up(&self, piece: &PowerCost, theta: f64, ln_quality: f64) -> Option<f64> {
        let sigma = self.leader.returns_to_scale().get();
        let mut ln_extra = piece.ln_quality_at(theta.ln());
        if piece.returns == sigma {
            // Without fine-tuning he simply makes up the deterrence quality.
            let missing = -((ln_quality - ln_extra) / sigma).exp_m1();
            return (missing > 0.0).then(|| ln_extra + sigma * missing.ln());
        }
        // The log of marginal value over marginal cost is concave, so Newton's method from the
        // right either closes in on its larger root or passes its peak, which shows that there is
        // none.
        for _ in 0..MOST_NEWTON_STEPS {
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
