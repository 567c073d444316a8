//! A model's quality against its cost and its tokens. Qualities are logarithms, since extreme returns overflow them.

use super::{Mix, Model, PowerCost};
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
        let gross = piece.ln_index + ln_quality / piece.returns;
        if piece.endowment > 0.0 {
            gross + (-(piece.endowment.ln() - gross).exp()).ln_1p()
        } else {
            gross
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
        self.recipe.iter().flat_map(|recipe| {
            [&recipe.inference]
                .into_iter()
                .chain(recipe.fine_tuning.iter().map(|tuning| &tuning.mix))
        })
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
        let (inference, tuning) = tokens.split_at(recipe.inference.classes().len());
        let tuned = recipe
            .fine_tuning
            .iter()
            .filter(|fine_tuning| fine_tuning.returns > 0.0);
        let ln_tuning: f64 = tuned
            .map(|f| f.returns * ln_add_exp(f.base.ln(), f.mix.ln_units(tuning)))
            .sum();
        recipe.quality_multiplier.ln()
            + self.returns_to_scale.get() * recipe.inference.ln_units(inference)
            + ln_tuning
    }

    fn piece_for(&self, ln_quality: f64) -> &PowerCost {
        let reached =
            |piece: &&PowerCost| piece.ln_marginal_at(ln_quality) >= piece.from_ln_marginal;
        self.costs[1..]
            .iter()
            .find(reached)
            .unwrap_or(&self.costs[0])
    }
}
