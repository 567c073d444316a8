//! Estimating the model's parameters, and the shapes that both answers share.

pub(super) mod elasticity;
pub(super) mod technology;

use serde::Serialize;
use tokenmenu_solver::estimation;
use utoipa::ToSchema;

/// A parameter with its 95% interval, whose ends are null when no observations are left over to
/// measure the noise.
#[derive(Serialize, ToSchema)]
struct Estimate {
    value: f64,
    #[schema(required)]
    low: Option<f64>,
    #[schema(required)]
    high: Option<f64>,
}

/// Whether the main estimate can be used.
///
/// `identified`: its whole interval lies in the range that the model allows. `inconclusive`: it has
/// no interval, or one that is only partly in that range. `not_identified`: the data do not vary in
/// the way that would reveal it. `contradicts_model`: the data reject the model.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum EstimateVerdict {
    Identified,
    Inconclusive,
    NotIdentified,
    ContradictsModel,
}

/// How well the model fits, in logs.
#[derive(Serialize, ToSchema)]
struct GoodnessOfFit {
    /// The observations used.
    observations: usize,
    /// Those left over once the identified parameters are fitted.
    degrees_of_freedom: usize,
    /// The share of the variation that the model explains; null when there is none to explain.
    #[schema(required)]
    r_squared: Option<f64>,
    /// The typical miss: 0.1 is about 10%. Null with no degrees of freedom.
    #[schema(required)]
    residual_sd: Option<f64>,
}

impl From<estimation::Estimate> for Estimate {
    fn from(estimate: estimation::Estimate) -> Self {
        let (low, high) = estimate.interval.unzip();
        Self {
            value: estimate.value,
            low,
            high,
        }
    }
}

impl From<estimation::Verdict> for EstimateVerdict {
    fn from(verdict: estimation::Verdict) -> Self {
        match verdict {
            estimation::Verdict::Identified => Self::Identified,
            estimation::Verdict::Inconclusive => Self::Inconclusive,
            estimation::Verdict::NotIdentified => Self::NotIdentified,
            estimation::Verdict::ContradictsModel => Self::ContradictsModel,
        }
    }
}

impl From<estimation::Goodness> for GoodnessOfFit {
    fn from(goodness: estimation::Goodness) -> Self {
        Self {
            observations: goodness.observations,
            degrees_of_freedom: goodness.degrees_of_freedom,
            r_squared: goodness.r_squared,
            residual_sd: goodness.residual_sd,
        }
    }
}
