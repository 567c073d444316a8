//! The models on offer, and which of them serves each marginal value best.

use super::{Model, PowerCost, ReturnsToScale};
use crate::numeric::{Stretch, upper_envelope};
use crate::{Error, Result, check};

/// The efficient way to serve a marginal value of quality v: the model and quality that maximise
/// v·Q − C(Q).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Supply {
    /// `None` when v is not positive, and nothing is supplied.
    pub(crate) model: Option<usize>,
    pub(crate) quality: f64,
    pub(crate) cost: f64,
    pub(crate) surplus: f64,
}

/// The best use of a budget.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Purchase {
    pub(crate) model: usize,
    pub(crate) quality: f64,
}

/// One piece of the cost of the model at a position.
#[derive(Clone, Copy, Debug, PartialEq)]
struct ModelCost {
    model: usize,
    cost: PowerCost,
}

/// Models with common returns to scale. Cost is concave in Q^(1/σ), so a buyer is always best
/// served by just one (Efficient Allocation, for several models).
#[derive(Clone, Debug)]
pub struct Lineup {
    models: Vec<Model>,
    /// The surplus of the best model against ln v.
    envelope: Vec<Stretch<ModelCost>>,
}

impl Lineup {
    /// A line-up of `models`, in this order.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if there is no model, two share a name, or their returns
    /// to scale differ.
    pub fn new(models: Vec<Model>) -> Result<Self> {
        Self::check_names(&models)?;
        if let Some(i) = models
            .iter()
            .position(|model| model.returns_to_scale() != models[0].returns_to_scale())
        {
            let detail =
                "buyers have one aggregate type only when all models share their returns to scale";
            return Err(Error::invalid(format!("/{i}/returns_to_scale"), detail));
        }
        let surpluses: Vec<_> = models
            .iter()
            .enumerate()
            .map(|(i, model)| surplus_curve(i, model))
            .collect();
        let envelope = upper_envelope(&surpluses);
        Ok(Self { models, envelope })
    }

    /// Needs at least one model, and distinct names.
    pub(crate) fn check_names(models: &[Model]) -> Result<()> {
        check::require(!models.is_empty(), "", || {
            "is empty; list at least one model".into()
        })?;
        if let Some(i) = check::first_repeat(models.iter().map(Model::name)) {
            return Err(Error::invalid(
                format!("/{i}/name"),
                "another model has this name; rename one of them",
            ));
        }
        Ok(())
    }

    /// The models, in the order given. Results name a model by its position here.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    pub(crate) fn returns_to_scale(&self) -> ReturnsToScale {
        self.models[0].returns_to_scale()
    }

    pub(crate) fn supply(&self, marginal_value: f64) -> Supply {
        if marginal_value <= 0.0 {
            return Supply::default();
        }
        let ln_value = marginal_value.ln();
        // The first stretch starts at −∞, so only the later ones are searched.
        let stretch = self.envelope[1..].partition_point(|stretch| stretch.from <= ln_value);
        let ModelCost { model, cost } = self.envelope[stretch].label;
        let quality = cost.quality_at(ln_value);
        let value = marginal_value * quality;
        Supply {
            model: Some(model),
            quality,
            cost: cost.returns * value - cost.endowment,
            surplus: (1.0 - cost.returns) * value + cost.endowment,
        }
    }

    /// The model that makes the most of `budget`, and the quality that it reaches.
    pub(crate) fn best_for(&self, budget: f64) -> Purchase {
        let mut best = Purchase::default();
        for (position, model) in self.models.iter().enumerate() {
            let quality = model.quality_for(budget);
            if quality > best.quality {
                best = Purchase {
                    model: position,
                    quality,
                };
            }
        }
        best
    }

    /// The marginal values at which supply jumps to another model or starts to fine-tune.
    pub(crate) fn breakpoints(&self) -> impl Iterator<Item = f64> {
        self.envelope[1..].iter().map(|stretch| stretch.from.exp())
    }

    /// Whether the model at this position is the best one for any conceivable buyer.
    pub fn is_ever_best(&self, model: usize) -> bool {
        self.envelope
            .iter()
            .any(|stretch| stretch.label.model == model)
    }

    /// The cost, if one power law covers every quality.
    pub(crate) fn single_power(&self) -> Option<&PowerCost> {
        (self.envelope.len() == 1).then(|| &self.envelope[0].label.cost)
    }

    /// The power of a high type that its surplus grows with.
    pub(crate) fn top_elasticity(&self) -> f64 {
        self.envelope[self.envelope.len() - 1].curve.power
    }
}

/// The surplus of `model`, the one at `position`, against ln v.
fn surplus_curve(position: usize, model: &Model) -> Vec<Stretch<ModelCost>> {
    model
        .costs()
        .iter()
        .map(|&cost| Stretch {
            from: cost.from_ln_marginal,
            curve: cost.surplus(),
            label: ModelCost {
                model: position,
                cost,
            },
        })
        .collect()
}
