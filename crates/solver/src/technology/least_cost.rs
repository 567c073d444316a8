//! The least cost of a given quality (Cost Function, Model-Specific Cost Function).

use super::{Lineup, Model};
use crate::numeric::position_of_largest;
use crate::{Result, check};

/// A model's cost once it fine-tunes: C(Q) = cost_index · Q^(1/returns) − base_worth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CostLaw {
    /// κ.
    pub cost_index: f64,
    /// σ + σ̂.
    pub returns: f64,
    /// What the model's base would have cost as fine-tuning tokens.
    pub base_worth: f64,
    /// The quality from which the law holds: 0 without a base. Below it the model does not
    /// fine-tune.
    pub from_quality: f64,
}

/// The cheapest way to reach a quality.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeastCost {
    /// The model's position in the line-up.
    pub model: usize,
    /// C.
    pub cost: f64,
    /// Its slope in quality.
    pub marginal_cost: f64,
}

impl Model {
    /// The model's cost in closed form.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if a coefficient overflows.
    pub fn cost_law(&self) -> Result<CostLaw> {
        let piece = self.costs()[self.costs().len() - 1];
        Ok(CostLaw {
            cost_index: check::finite(piece.ln_index.exp())?,
            returns: piece.returns,
            base_worth: piece.endowment,
            from_quality: check::finite(piece.quality_at(piece.from_ln_marginal))?,
        })
    }
}

impl Lineup {
    /// C(q, s): the least cost of a total `quality` over a measure `scale` of tasks. The aggregate
    /// C(Q) has scale 1.
    ///
    /// Spreading tokens over s tasks multiplies their quality by s^(1−σ), so C(q, s) =
    /// C(q/s^(1−σ)).
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if the quality is negative or the scale is not positive.
    /// [`Numerical`](crate::Error::Numerical) if the cost overflows.
    pub fn least_cost(&self, quality: f64, scale: f64) -> Result<LeastCost> {
        check::non_negative(quality, "/quality")?;
        check::positive(scale, "/scale")?;
        let ln_reach = (1.0 - self.returns_to_scale().get()) * scale.ln();
        let ln_quality = quality.ln() - ln_reach;
        let model =
            position_of_largest(self.models().iter().map(|model| -model.ln_cost(ln_quality)));
        let cheapest = &self.models()[model];
        let marginal_cost = cheapest.marginal_cost(ln_quality) / ln_reach.exp();
        Ok(LeastCost {
            model,
            cost: check::finite(cheapest.cost(ln_quality))?,
            marginal_cost: check::finite(marginal_cost)?,
        })
    }
}
