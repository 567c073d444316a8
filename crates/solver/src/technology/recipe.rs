//! The long form of a model, by token classes, and the least cost that follows from it (Cost
//! Function, Model-Specific Cost Function).

use super::{Mix, PowerCost, TokenClass};
use crate::{Error, Result, check};

/// The factor (base + mix(Z))^returns in a model's quality.
#[derive(Clone, Debug)]
pub struct FineTuning {
    /// σ̂.
    pub returns: f64,
    /// What the model has before any fine-tuning. Above 0, low types do not fine-tune.
    pub base: f64,
    /// The fine-tuning token classes.
    pub mix: Mix,
}

/// What a model makes its quality from.
#[derive(Clone, Debug)]
pub(super) struct Recipe {
    pub(super) quality_multiplier: f64,
    pub(super) inference: Mix,
    pub(super) fine_tuning: Option<FineTuning>,
}

impl Recipe {
    /// The inference mix, then the fine-tuning mix if there is one.
    pub(super) fn mixes(&self) -> impl Iterator<Item = &Mix> {
        let tuning = self.fine_tuning.as_ref().map(|tuning| &tuning.mix);
        std::iter::once(&self.inference).chain(tuning)
    }

    pub(super) fn classes(&self) -> impl Iterator<Item = &TokenClass> {
        self.mixes().flat_map(Mix::classes)
    }

    /// The fine-tuning, if it adds any quality.
    pub(super) fn useful_tuning(&self) -> Option<&FineTuning> {
        self.fine_tuning
            .as_ref()
            .filter(|tuning| tuning.returns > 0.0)
    }

    pub(super) fn check_class_names(&self) -> Result<()> {
        let names = self.classes().map(|class| class.name.as_str());
        let Some(repeat) = check::first_repeat(names) else {
            return Ok(());
        };
        let pointer = match repeat.checked_sub(self.inference.classes().len()) {
            Some(i) => format!("/fine_tuning/classes/{i}/name"),
            None => format!("/inference/classes/{repeat}/name"),
        };
        let detail = "another class of this model has this name; rename one of them";
        Err(Error::invalid(pointer, detail))
    }

    /// The pieces of the least cost, by rising quality.
    ///
    /// With A the multiplier, and p and p̂ the unit costs of the two mixes, a model that fine-tunes
    /// has κ = γ·((p/σ)^σ·(p̂/σ̂)^σ̂/A)^(1/γ). One that does not has κ = p/(A·base^σ̂)^(1/σ).
    pub(super) fn costs(&self, sigma: f64) -> Vec<PowerCost> {
        let ln_multiplier = self.quality_multiplier.ln();
        let ln_inference_cost = self.inference.ln_unit_cost();
        let Some(tuning) = self.useful_tuning() else {
            return vec![PowerCost::plain(
                sigma,
                ln_inference_cost - ln_multiplier / sigma,
            )];
        };

        let returns = sigma + tuning.returns;
        let ln_tuning_cost = tuning.mix.ln_unit_cost();
        let ln_inputs = sigma * (ln_inference_cost - sigma.ln())
            + tuning.returns * (ln_tuning_cost - tuning.returns.ln());
        let tuned = PowerCost::plain(
            returns,
            returns.ln() + (ln_inputs - ln_multiplier) / returns,
        );
        if tuning.base == 0.0 {
            return vec![tuned];
        }

        // The base is fine-tuning had for free. More pays once inference spending reaches σ/σ̂ of
        // what the base is worth.
        let ln_with_base = ln_multiplier + tuning.returns * tuning.base.ln();
        let untuned = PowerCost::plain(sigma, ln_inference_cost - ln_with_base / sigma);
        let endowment = tuning.base * ln_tuning_cost.exp();
        let tuned = PowerCost {
            endowment,
            from_ln_marginal: untuned.ln_marginal_for(endowment * sigma / tuning.returns),
            ..tuned
        };
        vec![untuned, tuned]
    }
}
