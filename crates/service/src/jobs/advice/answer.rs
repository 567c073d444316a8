use serde::Serialize;
use tokenmenu_solver::advice::{self, CustomerBase, FittedBuyers};
use tokenmenu_solver::plans;
use tokenmenu_usage::Usage;
use utoipa::ToSchema;

use super::{Confidence, Effect, Recommendation, wording};
use crate::jobs::read::Input;
use crate::wire::{self, ListPrices, Market};

/// Money is per month, except in `input`.
#[derive(Serialize, ToSchema)]
pub(crate) struct Advice {
    pub(crate) recommendation: Recommendation,
    /// Null with `keep_prices`.
    #[schema(required)]
    pub(crate) confidence: Option<Confidence>,
    /// The recommendation in one sentence.
    pub(crate) summary: String,
    /// Why the gain is firm or tentative, or why to keep today's prices.
    pub(crate) reason: String,
    /// The result to go by: the whole method's profit on customers that it had not seen. Null with too few customers.
    /// What existing plans gain by themselves is not part of it.
    #[schema(required)]
    pub(crate) validation: Option<Validation>,
    /// What `limits` give up in the fitted population, as a share of today's profit; null without limits.
    #[schema(required)]
    pub(crate) cost_of_limits: Option<f64>,
    pub(crate) input: Input,
    pub(crate) assumptions: Assumptions,
    /// What else a reader should know, in plain words.
    pub(crate) notes: Vec<String>,
    pub(crate) list_prices: ListPrices,
    #[serde(flatten)]
    pub(crate) effect: Effect,
    /// The smooth population that the plans were fitted to, ready for every other route.
    pub(crate) market: Market,
}

/// Given plans, tried on the file's customers. Money is per month, except in `input`.
#[derive(Serialize, ToSchema)]
pub(crate) struct Appraisal {
    /// Their profit on these customers, with the range that another draw of customers could bring. Nothing is held out,
    /// so plans that were tuned to this file look better than they are. Null with too few customers.
    #[schema(required)]
    pub(crate) validation: Option<Validation>,
    pub(crate) input: Input,
    pub(crate) assumptions: Assumptions,
    /// What else a reader should know, in plain words.
    pub(crate) notes: Vec<String>,
    pub(crate) list_prices: ListPrices,
    #[serde(flatten)]
    pub(crate) effect: Effect,
}

/// Profit over today's, at the assumed elasticity.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct Validation {
    /// The mean over the splits.
    pub(crate) profit_ratio: f64,
    /// The low end of an 80% range.
    pub(crate) low: f64,
    /// Its high end.
    pub(crate) high: f64,
    /// How many five-fold splits were made; 0 for given plans.
    pub(crate) splits: usize,
}

impl From<advice::Validation> for Validation {
    fn from(
        advice::Validation {
            profit_ratio,
            low,
            high,
            splits,
            ..
        }: advice::Validation,
    ) -> Self {
        Self {
            profit_ratio,
            low,
            high,
            splits,
        }
    }
}

/// What the figures take for granted.
#[derive(Serialize, ToSchema)]
pub(crate) struct Assumptions {
    /// The gross margin at list prices.
    margin: f64,
    /// The percentage by which usage rises when prices fall by one percent.
    pub(crate) elasticity: f64,
    /// 1 − 1/elasticity.
    returns_to_scale: f64,
    /// All of the assumptions, in plain words.
    pub(crate) statements: Vec<String>,
}

impl Assumptions {
    /// `margin` and `elasticity` are as the user gave them.
    pub(super) fn new(
        usage: &Usage,
        base: &CustomerBase,
        margin: Option<f64>,
        elasticity: Option<f64>,
        list_prices: plans::ListPrices,
    ) -> Self {
        let calibration = base.calibration();
        Self {
            margin: calibration.margin(),
            elasticity: calibration.elasticity(),
            returns_to_scale: calibration.returns_to_scale(),
            statements: wording::assumptions(
                usage,
                calibration,
                margin.is_some(),
                elasticity.is_some(),
                list_prices,
            ),
        }
    }
}

pub(super) fn fitted_market(base: &CustomerBase, buyers: FittedBuyers) -> Market {
    let calibration = base.calibration();
    Market {
        returns_to_scale: calibration.returns_to_scale(),
        models: vec![wire::Model {
            name: "all".into(),
            cost_index: Some(calibration.cost_index()),
            ..Default::default()
        }],
        buyers: match buyers {
            FittedBuyers::Histogram { edges, weights } => {
                wire::Buyers::Histogram(wire::Histogram { edges, weights })
            }
            FittedBuyers::Points(values) => wire::Buyers::Points(wire::Points {
                values,
                weights: None,
            }),
        },
        buyer_count: base.paying() as f64,
        list_markup: calibration.cost_index().recip(),
    }
}
