//! The same model under another name or at other costs.

use super::{FineTuning, Model, PowerCost};
use crate::{Result, check};

impl Model {
    /// The same model with every cost multiplied by `multiple`.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless `multiple` is positive and finite.
    /// [`Numerical`](crate::Error::Numerical) if a cost leaves the range of `f64`.
    pub fn with_costs_times(&self, multiple: f64) -> Result<Self> {
        check::positive(multiple, "")?;
        if self.recipe.is_some() {
            return self.with_class_costs(self.classes().map(|class| class.cost * multiple));
        }
        let cost = PowerCost::plain(
            self.costs[0].returns,
            self.costs[0].ln_index + multiple.ln(),
        );
        Ok(Self {
            costs: vec![cost],
            ..self.clone()
        })
    }

    /// The same model with these costs, in the order of [`Self::classes`]. The short form stays as
    /// it is.
    pub(crate) fn with_class_costs(&self, mut costs: impl Iterator<Item = f64>) -> Result<Self> {
        let Some(recipe) = &self.recipe else {
            return Ok(self.clone());
        };
        let inference = recipe.inference.with_costs(&mut costs)?;
        let fine_tuning = match &recipe.fine_tuning {
            Some(tuning) => Some(FineTuning {
                mix: tuning.mix.with_costs(&mut costs)?,
                ..*tuning
            }),
            None => None,
        };
        Self::new(
            self.name.clone(),
            self.returns_to_scale,
            recipe.quality_multiplier,
            inference,
            fine_tuning,
        )
    }

    pub(crate) fn named(&self, name: &str) -> Self {
        Self {
            name: name.into(),
            ..self.clone()
        }
    }
}
