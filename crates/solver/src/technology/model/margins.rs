//! A model's cost as a function of quality. Qualities are logarithms, since extreme returns overflow them.

use super::{Model, PowerCost};

impl Model {
    /// σ + σ̂.
    pub(crate) fn total_returns(&self) -> f64 {
        self.costs[self.costs.len() - 1].returns
    }

    /// Whether fine-tuning has any returns.
    pub(crate) fn fine_tunes(&self) -> bool {
        self.total_returns() > self.returns_to_scale.get()
    }

    /// The log of the quality that is efficient for `marginal_value` ≥ 0.
    pub(crate) fn ln_quality_at(&self, marginal_value: f64) -> f64 {
        let ln_value = marginal_value.ln();
        self.cost_at(ln_value).ln_quality_at(ln_value)
    }

    /// ln C(Q).
    pub(crate) fn ln_cost(&self, ln_quality: f64) -> f64 {
        let piece = self.piece_for(ln_quality);
        let gross = piece.ln_index + ln_quality / piece.returns;
        if piece.endowment > 0.0 { gross + (-(piece.endowment.ln() - gross).exp()).ln_1p() } else { gross }
    }

    /// C(Q).
    pub(crate) fn cost(&self, ln_quality: f64) -> f64 {
        self.ln_cost(ln_quality).exp()
    }

    /// C′(Q).
    pub(crate) fn marginal_cost(&self, ln_quality: f64) -> f64 {
        self.piece_for(ln_quality).ln_marginal_at(ln_quality).exp()
    }

    fn piece_for(&self, ln_quality: f64) -> &PowerCost {
        let reached = |piece: &&PowerCost| piece.ln_marginal_at(ln_quality) >= piece.from_ln_marginal;
        self.costs[1..].iter().find(reached).unwrap_or(&self.costs[0])
    }
}
