//! The market that reproduces today's bills.

use crate::buyers::Buyers;
use crate::technology::{Lineup, Model, ReturnsToScale};
use crate::{Market, Result, check};

/// One model with returns γ and cost index k = 1 − margin, listed at 1/k times cost.
///
/// A customer whose usage is worth L a month at list prices then has θ = L^(1−γ)/γ, and
/// price elasticity 1/(1−γ).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    margin: f64,
    elasticity: f64,
}

impl Calibration {
    /// Usage at one price cannot reveal elasticity. The default, 1/margin, makes today's price the
    /// best single price, so that any gain comes from the plans and none from a presumed
    /// mispricing.
    pub(super) fn new(margin: f64, elasticity: Option<f64>) -> Result<Self> {
        check::require((0.001..=0.999).contains(&margin), "/margin", || {
            format!(
                "the gross margin must be a share from 0.001 to 0.999, such as 0.6 for 60%, but \
                 is {margin:?}"
            )
        })?;
        let elasticity = elasticity.unwrap_or(margin.recip());
        check::require(
            (1.001..=1000.0).contains(&elasticity),
            "/elasticity",
            || {
                format!(
                    "the elasticity must be from 1.001 to 1000, written without its minus sign, \
                     but is {elasticity:?}; at 1 or below, raising prices would always pay in the \
                     paper's market"
                )
            },
        )?;
        Ok(Self { margin, elasticity })
    }

    /// The gross margin at list prices.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The percentage by which usage rises when prices fall by one percent.
    pub fn elasticity(&self) -> f64 {
        self.elasticity
    }

    /// γ.
    pub fn returns_to_scale(&self) -> f64 {
        1.0 - self.elasticity.recip()
    }

    /// k: cost as a share of list price.
    pub fn cost_index(&self) -> f64 {
        1.0 - self.margin
    }

    /// The type whose monthly bill at list prices has this log.
    pub(super) fn type_of(&self, ln_bill: f64) -> f64 {
        (ln_bill / self.elasticity).exp() / self.returns_to_scale()
    }

    pub(super) fn market(&self, buyers: Buyers, buyer_count: f64) -> Result<Market> {
        let model = Model::from_cost_index(
            "all".into(),
            ReturnsToScale::new(self.returns_to_scale())?,
            self.cost_index(),
            0.0,
        )?;
        Market::new(
            Lineup::new(vec![model])?,
            buyers,
            buyer_count,
            self.cost_index().recip(),
        )
    }
}
