//! One model: the least cost of a quality, and the tokens that deliver it.

mod margins;
mod variants;

use super::{Mix, PowerCost, ReturnsToScale, TokenClass};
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

/// The long form of a model.
#[derive(Clone, Debug)]
struct Recipe {
    quality_multiplier: f64,
    inference: Mix,
    fine_tuning: Option<FineTuning>,
}

/// quality = multiplier · mix(X)^σ · (base + mix(Z))^σ̂.
#[derive(Clone, Debug)]
pub struct Model {
    name: String,
    returns_to_scale: ReturnsToScale,
    recipe: Option<Recipe>,
    /// One piece, or with a base two: before fine-tuning pays, and after.
    costs: Vec<PowerCost>,
}

impl Model {
    /// A model given by its token classes.
    pub fn new(
        name: String,
        returns_to_scale: ReturnsToScale,
        quality_multiplier: f64,
        inference: Mix,
        fine_tuning: Option<FineTuning>,
    ) -> Result<Self> {
        check::named(&name, "/name")?;
        check::positive(quality_multiplier, "/quality_multiplier")?;
        if let Some(tuning) = &fine_tuning {
            total_returns(returns_to_scale, tuning.returns)?;
            check::non_negative(tuning.base, "/fine_tuning/base")?;
        }
        let recipe = Recipe {
            quality_multiplier,
            inference,
            fine_tuning,
        };
        if let Some(i) = check::first_repeat(recipe.classes().map(|class| class.name.as_str())) {
            let pointer = match i.checked_sub(recipe.inference.classes().len()) {
                Some(i) => format!("/fine_tuning/classes/{i}/name"),
                None => format!("/inference/classes/{i}/name"),
            };
            return Err(Error::invalid(
                pointer,
                "another class of this model has this name; rename one of them",
            ));
        }
        let costs = recipe.costs(returns_to_scale.get(), quality_multiplier.ln());
        for cost in &costs {
            check::finite(cost.ln_index + cost.endowment)?;
        }
        Ok(Self {
            name,
            returns_to_scale,
            recipe: Some(recipe),
            costs,
        })
    }

    /// The short form, with no token classes: C(Q) = cost_index · Q^(1/(σ+σ̂)).
    pub fn from_cost_index(
        name: String,
        returns_to_scale: ReturnsToScale,
        cost_index: f64,
        fine_tuning_returns: f64,
    ) -> Result<Self> {
        check::named(&name, "/name")?;
        check::positive(cost_index, "/cost_index")?;
        let costs = vec![plain_cost(
            total_returns(returns_to_scale, fine_tuning_returns)?,
            cost_index.ln(),
        )];
        Ok(Self {
            name,
            returns_to_scale,
            recipe: None,
            costs,
        })
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its inference classes, then its fine-tuning classes. The short form has none.
    pub fn classes(&self) -> impl Iterator<Item = &TokenClass> {
        self.recipe.iter().flat_map(Recipe::classes)
    }

    /// How many of [`Self::classes`] are inference classes.
    pub fn inference_classes(&self) -> usize {
        self.recipe
            .as_ref()
            .map_or(0, |recipe| recipe.inference.classes().len())
    }

    /// The tokens that make the most of `budget`, money at cost, in the order of [`Self::classes`].
    pub fn tokens(&self, budget: f64) -> Vec<f64> {
        let Some(recipe) = &self.recipe else {
            return Vec::new();
        };
        let piece = self.cost_for(budget);
        let on_inference =
            (self.returns_to_scale.get() / piece.returns * (budget + piece.endowment)).min(budget);
        let on_tuning = recipe
            .fine_tuning
            .iter()
            .flat_map(|tuning| tuning.mix.tokens(budget - on_inference));
        recipe
            .inference
            .tokens(on_inference)
            .chain(on_tuning)
            .collect()
    }

    pub(crate) fn returns_to_scale(&self) -> ReturnsToScale {
        self.returns_to_scale
    }

    pub(crate) fn costs(&self) -> &[PowerCost] {
        &self.costs
    }

    /// The piece of the cost that applies when `budget` is spent.
    pub(crate) fn cost_for(&self, budget: f64) -> &PowerCost {
        match &self.costs[..] {
            [untuned, tuned] if untuned.ln_marginal_for(budget) >= tuned.from_ln_marginal => tuned,
            _ => &self.costs[0],
        }
    }

    /// The piece of the cost that applies at a marginal cost with this log.
    pub(crate) fn cost_at(&self, ln_marginal: f64) -> &PowerCost {
        self.costs
            .iter()
            .rfind(|cost| cost.from_ln_marginal <= ln_marginal)
            .unwrap_or(&self.costs[0])
    }

    /// The highest quality that `budget` buys.
    pub(crate) fn quality_for(&self, budget: f64) -> f64 {
        self.cost_for(budget).ln_quality_for(budget).exp()
    }
}

impl Recipe {
    fn classes(&self) -> impl Iterator<Item = &TokenClass> {
        self.inference.classes().iter().chain(
            self.fine_tuning
                .iter()
                .flat_map(|tuning| tuning.mix.classes()),
        )
    }

    fn costs(&self, sigma: f64, ln_multiplier: f64) -> Vec<PowerCost> {
        let ln_inference = self.inference.ln_unit_cost();
        let Some(tuning) = self
            .fine_tuning
            .as_ref()
            .filter(|tuning| tuning.returns > 0.0)
        else {
            return vec![plain_cost(sigma, ln_inference - ln_multiplier / sigma)];
        };
        let (returns, ln_tuning) = (sigma + tuning.returns, tuning.mix.ln_unit_cost());
        let ln_inputs = sigma * (ln_inference - sigma.ln())
            + tuning.returns * (ln_tuning - tuning.returns.ln());
        let tuned = plain_cost(
            returns,
            returns.ln() + (ln_inputs - ln_multiplier) / returns,
        );
        if tuning.base == 0.0 {
            return vec![tuned];
        }
        // The base is fine-tuning had for free. More pays once inference spending reaches σ/σ̂ of what the base is worth.
        let untuned = plain_cost(
            sigma,
            ln_inference - (ln_multiplier + tuning.returns * tuning.base.ln()) / sigma,
        );
        let endowment = tuning.base * ln_tuning.exp();
        let from_ln_marginal = untuned.ln_marginal_for(endowment * sigma / tuning.returns);
        vec![
            untuned,
            PowerCost {
                endowment,
                from_ln_marginal,
                ..tuned
            },
        ]
    }
}

fn plain_cost(returns: f64, ln_index: f64) -> PowerCost {
    PowerCost {
        returns,
        ln_index,
        endowment: 0.0,
        from_ln_marginal: f64::NEG_INFINITY,
    }
}

fn total_returns(returns_to_scale: ReturnsToScale, fine_tuning: f64) -> Result<f64> {
    let (sigma, pointer) = (returns_to_scale.get(), "/fine_tuning/returns");
    check::non_negative(fine_tuning, pointer)?;
    check::require(sigma + fine_tuning < 1.0, pointer, || {
        format!(
            "{fine_tuning:?} and `returns_to_scale` {sigma:?} must add up to less than 1; lower one of them"
        )
    })?;
    Ok(sigma + fine_tuning)
}
