//! The shape that every model's cost takes, piece by piece.

use crate::numeric::PowerCurve;

/// C(Q) = κ·Q^(1/γ) − endowment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PowerCost {
    /// γ: σ, plus σ̂ where the model fine-tunes.
    pub(crate) returns: f64,
    /// ln κ, the log of the cost index.
    pub(crate) ln_index: f64,
    /// What the model's base would have cost as fine-tuning tokens.
    pub(crate) endowment: f64,
    /// The log of the marginal cost from which this piece applies.
    pub(crate) from_ln_marginal: f64,
}

impl PowerCost {
    /// κ·Q^(1/γ) at every quality.
    pub(super) fn plain(returns: f64, ln_index: f64) -> Self {
        Self {
            returns,
            ln_index,
            endowment: 0.0,
            from_ln_marginal: f64::NEG_INFINITY,
        }
    }

    /// The price elasticity of spending on tokens, 1/(1−γ).
    pub(crate) fn elasticity(&self) -> f64 {
        (1.0 - self.returns).recip()
    }

    /// The quality whose marginal cost has this log: Q = (γ·C′/κ)^(γ/(1−γ)).
    pub(crate) fn quality_at(&self, ln_marginal: f64) -> f64 {
        self.ln_quality_at(ln_marginal).exp()
    }

    /// The log of [`Self::quality_at`].
    pub(crate) fn ln_quality_at(&self, ln_marginal: f64) -> f64 {
        self.returns * self.elasticity() * (ln_marginal + self.returns.ln() - self.ln_index)
    }

    /// The log of the marginal cost at a quality with this log.
    pub(crate) fn ln_marginal_at(&self, ln_quality: f64) -> f64 {
        self.ln_index - self.returns.ln() + ln_quality / (self.returns * self.elasticity())
    }

    /// max over Q of v·Q − C(Q), as a curve in v: (1−γ)·(γ/κ)^(γ/(1−γ))·v^(1/(1−γ)) + endowment.
    pub(crate) fn surplus(&self) -> PowerCurve {
        let power = self.elasticity();
        let ln_scale =
            (-self.returns).ln_1p() + self.returns * power * (self.returns.ln() - self.ln_index);
        PowerCurve {
            ln_scale,
            power,
            offset: self.endowment,
        }
    }

    /// The log of the quality that `budget` buys.
    pub(crate) fn ln_quality_for(&self, budget: f64) -> f64 {
        self.returns * ((budget + self.endowment).ln() - self.ln_index)
    }

    /// The log of the marginal cost once `budget` is spent.
    pub(crate) fn ln_marginal_for(&self, budget: f64) -> f64 {
        (1.0 - self.returns) * (budget + self.endowment).ln() + self.returns * self.ln_index
            - self.returns.ln()
    }
}
