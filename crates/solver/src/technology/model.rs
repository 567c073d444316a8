//! One model: the least cost of a quality, and the tokens that deliver it.

mod margins;
mod variants;

use super::recipe::Recipe;
use super::{FineTuning, Mix, PowerCost, ReturnsToScale, TokenClass};
use crate::{Result, check};

/// quality = multiplier · mix(X)^σ · (base + mix(Z))^σ̂.
#[derive(Clone, Debug)]
pub struct Model {
    name: String,
    returns_to_scale: ReturnsToScale,
    /// `None` for the short form, which has only a cost.
    recipe: Option<Recipe>,
    /// One piece, or with a base two: before fine-tuning pays, and after.
    costs: Vec<PowerCost>,
}

impl Model {
    /// A model given by its token classes.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if the name is blank, the multiplier is not positive, the
    /// fine-tuning returns or base are negative, σ + σ̂ reaches 1, or two classes share a name.
    /// [`Numerical`](crate::Error::Numerical) if the cost overflows.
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
        recipe.check_class_names()?;
        let costs = recipe.costs(returns_to_scale.get());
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
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if the name is blank, the index is not positive, σ̂ is
    /// negative or σ + σ̂ reaches 1.
    pub fn from_cost_index(
        name: String,
        returns_to_scale: ReturnsToScale,
        cost_index: f64,
        fine_tuning_returns: f64,
    ) -> Result<Self> {
        check::named(&name, "/name")?;
        check::positive(cost_index, "/cost_index")?;
        let returns = total_returns(returns_to_scale, fine_tuning_returns)?;
        let costs = vec![PowerCost::plain(returns, cost_index.ln())];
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
        // Inference takes the share σ/γ of the spending, with the base counted as if it were
        // bought.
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

/// γ = σ + σ̂, which must stay below 1.
fn total_returns(returns_to_scale: ReturnsToScale, fine_tuning: f64) -> Result<f64> {
    let (sigma, pointer) = (returns_to_scale.get(), "/fine_tuning/returns");
    check::non_negative(fine_tuning, pointer)?;
    check::require(sigma + fine_tuning < 1.0, pointer, || {
        format!(
            "{fine_tuning:?} and `returns_to_scale` {sigma:?} must add up to less than 1; lower \
             one of them"
        )
    })?;
    Ok(sigma + fine_tuning)
}
