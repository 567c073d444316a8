use serde::Deserialize;
use tokenmenu_solver::plans::{ListPrices, TiersRequest};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::runtime::{Limits, at_most};
use crate::wire::{Plan, PlanFormat, PlanLimits, Rounding};

/// What advice to give.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AdviceOptions {
    /// The gross margin at list prices, such as 0.6. Needed unless the price list has costs; given both, the costs are
    /// scaled to meet it.
    #[schema(minimum = 0.001, maximum = 0.999)]
    pub(crate) margin: Option<f64>,
    /// The percentage by which usage rises when prices fall by one percent. By default 1/margin, at which today's price
    /// is the best single price.
    #[schema(minimum = 1.001, maximum = 1000)]
    pub(crate) elasticity: Option<f64>,
    /// At most this many plans; 3 by default.
    #[schema(minimum = 1)]
    pub(crate) plans: usize,
    /// `two_part` by default.
    pub(crate) format: PlanFormat,
    /// Withdraw list prices, so that a customer who takes no plan leaves.
    pub(crate) replace_prices: bool,
    /// Shares in these are shares of the fitted population.
    pub(crate) limits: Option<PlanLimits>,
    /// Whether to round the plans; true by default.
    pub(crate) round: bool,
    /// How to round them.
    pub(crate) rounding: Option<Rounding>,
    /// How many five-fold splits to validate on. By default up to 50, and fewer for many customers or a slow search.
    #[schema(minimum = 1, maximum = 200)]
    pub(crate) splits: Option<usize>,
}

impl Default for AdviceOptions {
    fn default() -> Self {
        let (margin, elasticity, replace_prices, limits, rounding, splits) = Default::default();
        Self {
            margin,
            elasticity,
            plans: 3,
            format: PlanFormat::TwoPart,
            replace_prices,
            limits,
            round: true,
            rounding,
            splits,
        }
    }
}

impl AdviceOptions {
    pub(super) fn request(self, limits: &Limits) -> Result<TiersRequest, Problem> {
        at_most(limits.plans, self.plans, "plans", "/plans")?;
        if self.plans == 0 {
            return Err(Problem::invalid("/plans", "ask for at least 1 plan"));
        }
        if !self.round && self.rounding.is_some() {
            return Err(Problem::invalid(
                "/rounding",
                "says how to round, but `round` is false; give one or the other",
            ));
        }
        let mut request = TiersRequest::new(
            self.plans,
            self.format.into(),
            list_prices(self.replace_prices),
        );
        request.limits = self.limits.unwrap_or_default().build(limits)?;
        request.rounding = self
            .round
            .then(|| self.rounding.unwrap_or_default().build())
            .transpose()?;
        Ok(request)
    }
}

/// The plans to try on the customers.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct AppraisalOptions {
    /// As for advice.
    #[schema(minimum = 0.001, maximum = 0.999)]
    pub(crate) margin: Option<f64>,
    /// As for advice.
    #[schema(minimum = 1.001, maximum = 1000)]
    pub(crate) elasticity: Option<f64>,
    /// Monthly plans, in the money of the price list.
    pub(crate) plans: Vec<Plan>,
    /// Withdraw list prices, so that a customer who takes no plan leaves.
    #[serde(default)]
    pub(crate) replace_prices: bool,
}

pub(super) fn list_prices(replace: bool) -> ListPrices {
    if replace {
        ListPrices::Replace
    } else {
        ListPrices::Keep
    }
}
