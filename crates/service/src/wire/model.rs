//! Models, by their token classes or in the short form.

use serde::{Deserialize, Serialize};
use tokenmenu_solver::technology::{self, ReturnsToScale};
use utoipa::ToSchema;

use super::fields::{each, one};
use crate::format::Problem;
use crate::runtime::{Limits, at_most};

/// A model: quality = multiplier · mix(inference)^σ · (base + mix(fine-tuning))^returns.
///
/// Give either `inference` or the short form `cost_index`.
#[derive(Clone, Debug, Default, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Model {
    /// Unique in the line-up.
    pub(crate) name: String,
    /// Scales the model's quality. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub(crate) quality_multiplier: Option<f64>,
    /// The tokens spent on each task.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) inference: Option<Inference>,
    /// The tokens spent once, which improve every task.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fine_tuning: Option<FineTuning>,
    /// κ in C(Q) = κ·Q^(1/(σ+σ̂)), in place of token classes and the multiplier.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub(crate) cost_index: Option<f64>,
    /// This model's own σ. Only `/v1/allocation` lets it differ from the common one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub(crate) returns_to_scale: Option<f64>,
}

/// Inference token classes, combined as mix(x) = (Σ weight·x^ρ)^(1/ρ).
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inference {
    #[schema(min_items = 1)]
    classes: Vec<TokenClass>,
    /// ρ, below 1. At 0 the mix is Cobb–Douglas, and below 0 the classes are complements.
    #[serde(default)]
    #[schema(default = 0, exclusive_maximum = 1)]
    substitution: f64,
}

/// Fine-tuning. Beside `cost_index` it holds only `returns`.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FineTuning {
    /// σ̂. With `returns_to_scale` it must add up to less than 1.
    #[schema(minimum = 0, exclusive_maximum = 1)]
    returns: f64,
    /// What the model has before any fine-tuning; 0 by default. Above 0, low types do not
    /// fine-tune.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0)]
    base: Option<f64>,
    /// Fine-tuning token classes.
    #[serde(skip_serializing_if = "Option::is_none")]
    classes: Option<Vec<TokenClass>>,
    /// ρ among these classes, below 1; 0 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_maximum = 1)]
    substitution: Option<f64>,
}

/// One kind of token.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TokenClass {
    /// Unique within the model.
    name: String,
    /// What one token costs the seller.
    #[schema(exclusive_minimum = 0)]
    cost: f64,
    /// Its weight in the mix. Weights are normalised to sum to 1.
    #[serde(default = "one")]
    #[schema(default = 1, exclusive_minimum = 0)]
    weight: f64,
}

impl Model {
    /// Validates the `models` field of the object at hand.
    pub(crate) fn build_lineup(
        models: Vec<Self>,
        common: ReturnsToScale,
        limits: &Limits,
    ) -> Result<technology::Lineup, Problem> {
        at_most(limits.models, models.len(), "models", "/models")?;
        let models = each(models, "/models", |model| model.build(common, limits))?;
        Ok(technology::Lineup::new(models).map_err(|error| error.under("/models"))?)
    }

    /// The solver's model, at the `common` returns to scale.
    pub(crate) fn build(
        self,
        common: ReturnsToScale,
        limits: &Limits,
    ) -> Result<technology::Model, Problem> {
        if self.returns_to_scale.is_some_and(|own| own != common.get()) {
            let detail = "buyers have one aggregate type only when all models share their returns \
                          to scale; leave this out, or use /v1/allocation, which allows it";
            return Err(Problem::invalid("/returns_to_scale", detail));
        }
        match self.cost_index {
            Some(cost_index) => self.short_form(common, cost_index),
            None => self.long_form(common, limits),
        }
    }

    fn short_form(
        self,
        returns: ReturnsToScale,
        cost_index: f64,
    ) -> Result<technology::Model, Problem> {
        if let Some(pointer) = self.long_form_field() {
            let detail = "`cost_index` already stands for this; give one or the other";
            return Err(Problem::invalid(pointer, detail));
        }
        let tuning_returns = self.fine_tuning.map_or(0.0, |tuning| tuning.returns);
        Ok(technology::Model::from_cost_index(
            self.name,
            returns,
            cost_index,
            tuning_returns,
        )?)
    }

    /// The first field that only the long form may set to anything but its default.
    fn long_form_field(&self) -> Option<&'static str> {
        if self.inference.is_some() {
            return Some("/inference");
        }
        if self.quality_multiplier.unwrap_or(1.0) != 1.0 {
            return Some("/quality_multiplier");
        }
        let tuning = self.fine_tuning.as_ref()?;
        if tuning.classes.is_some() {
            Some("/fine_tuning/classes")
        } else if tuning.base.unwrap_or(0.0) != 0.0 {
            Some("/fine_tuning/base")
        } else if tuning.substitution.unwrap_or(0.0) != 0.0 {
            Some("/fine_tuning/substitution")
        } else {
            None
        }
    }

    fn long_form(
        self,
        returns: ReturnsToScale,
        limits: &Limits,
    ) -> Result<technology::Model, Problem> {
        let inference = self.inference.ok_or_else(|| {
            Problem::invalid(
                "/inference",
                "is missing; give the model's token classes here, or a `cost_index` instead",
            )
        })?;
        let inference_classes = inference.classes.len();
        at_most(
            limits.classes,
            inference_classes,
            "classes in a model",
            "/inference/classes",
        )?;
        let inference = mix(inference.classes, inference.substitution, "/inference")?;
        let fine_tuning = self
            .fine_tuning
            .map(|tuning| tuning.build(inference_classes, limits));
        let multiplier = self.quality_multiplier.unwrap_or(1.0);
        Ok(technology::Model::new(
            self.name,
            returns,
            multiplier,
            inference,
            fine_tuning.transpose()?,
        )?)
    }
}

impl FineTuning {
    /// The model's `inference_classes` count towards the limit on classes too.
    fn build(
        self,
        inference_classes: usize,
        limits: &Limits,
    ) -> Result<technology::FineTuning, Problem> {
        let classes = self.classes.unwrap_or_default();
        at_most(
            limits.classes,
            inference_classes + classes.len(),
            "classes in a model",
            "/fine_tuning/classes",
        )?;
        Ok(technology::FineTuning {
            returns: self.returns,
            base: self.base.unwrap_or(0.0),
            mix: mix(classes, self.substitution.unwrap_or(0.0), "/fine_tuning")?,
        })
    }
}

fn mix(
    classes: Vec<TokenClass>,
    substitution: f64,
    pointer: &str,
) -> Result<technology::Mix, Problem> {
    let classes = classes
        .into_iter()
        .map(|TokenClass { name, cost, weight }| technology::TokenClass { name, cost, weight });
    let mix = technology::Mix::new(classes.collect(), substitution);
    Ok(mix.map_err(|error| error.under(pointer))?)
}
