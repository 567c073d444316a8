//! A model's quality against its cost and its tokens. Qualities are logarithms, since extreme
//! returns overflow them.

use super::{Mix, Model, PowerCost, Recipe};
use crate::numeric::ln_add_exp;
use crate::{Result, check};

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
        let ln_gross = piece.ln_index + ln_quality / piece.returns;
        if piece.endowment > 0.0 {
            ln_gross + (-(piece.endowment.ln() - ln_gross).exp()).ln_1p()
        } else {
            ln_gross
        }
    }

    /// C(Q).
    pub(crate) fn cost(&self, ln_quality: f64) -> f64 {
        self.ln_cost(ln_quality).exp()
    }

    /// C′(Q).
    pub(crate) fn marginal_cost(&self, ln_quality: f64) -> f64 {
        self.piece_for(ln_quality).ln_marginal_at(ln_quality).exp()
    }

    /// The inference mix, then the fine-tuning mix. The short form has neither.
    pub(crate) fn mixes(&self) -> impl Iterator<Item = &Mix> {
        self.recipe.iter().flat_map(Recipe::mixes)
    }

    /// Needs `lengths` to be the number of classes of each of `models`.
    pub(crate) fn check_per_class(
        models: &[Self],
        lengths: impl Iterator<Item = usize>,
        pointer: &str,
    ) -> Result<()> {
        let fits = lengths.eq(models.iter().map(|model| model.classes().count()));
        check::require(fits, pointer, || {
            "needs one list for each model, with one entry for each class".into()
        })
    }

    /// The log of the quality of `tokens`, which follow the order of [`Self::classes`].
    pub(crate) fn ln_quality_of(&self, tokens: &[f64]) -> f64 {
        let Some(recipe) = &self.recipe else {
            return f64::NEG_INFINITY;
        };
        let (inference_tokens, tuning_tokens) = tokens.split_at(recipe.inference.classes().len());
        let from_inference =
            self.returns_to_scale.get() * recipe.inference.ln_units(inference_tokens);
        let from_tuning = recipe.useful_tuning().map_or(0.0, |tuning| {
            tuning.returns * ln_add_exp(tuning.base.ln(), tuning.mix.ln_units(tuning_tokens))
        });
        recipe.quality_multiplier.ln() + from_inference + from_tuning
    }

    /// The piece of the cost that applies at a quality with this log.
    fn piece_for(&self, ln_quality: f64) -> &PowerCost {
        self.costs[1..]
            .iter()
            .find(|piece| piece.ln_marginal_at(ln_quality) >= piece.from_ln_marginal)
            .unwrap_or(&self.costs[0])
    }
}
