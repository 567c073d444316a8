use serde::{Deserialize, Serialize};
use tokenmenu_solver::plans;
use utoipa::ToSchema;

use super::Plan;
use crate::format::Problem;
use crate::runtime::Limits;

/// What a team will not give up for profit. The limits bind the new plans; existing ones stay as
/// they are.
#[derive(Clone, Debug, Default, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlanLimits {
    /// The highest fee.
    #[schema(minimum = 0)]
    pub(crate) max_fee: Option<f64>,
    /// The lowest rate, as a multiple of list price: 0.7 allows at most 30% off. For a hard cap the
    /// rate is the fee over the included usage.
    #[schema(exclusive_minimum = 0)]
    pub(crate) min_rate: Option<f64>,
    /// The least share of buyers who must still buy. One who would pay over twice list price for
    /// more usage than his plan gives him does not count.
    #[schema(minimum = 0, maximum = 1)]
    pub(crate) min_served_share: Option<f64>,
    /// The least share of all buyers on each new plan.
    #[schema(minimum = 0, maximum = 1)]
    pub(crate) min_plan_share: Option<f64>,
    /// Plans that stay on offer unchanged. They count towards the number of plans.
    #[serde(default)]
    pub(crate) existing_plans: Vec<Plan>,
}

impl PlanLimits {
    /// Errors point below `/limits`, where every request holds them.
    pub(crate) fn build(self, limits: &Limits) -> Result<plans::Limits, Problem> {
        let mut built = plans::Limits::default();
        built.max_fee = self.max_fee;
        built.min_rate = self.min_rate;
        built.min_served_share = self.min_served_share;
        built.min_plan_share = self.min_plan_share;
        built.existing_plans =
            Plan::build_all(self.existing_plans, "/limits/existing_plans", limits)?;
        Ok(built)
    }
}

/// The numbers that plans may use. `{}` asks for the defaults.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Rounding {
    pub(crate) fees: FeeRounding,
    /// The significant digits of a capped plan's included usage; 2 by default.
    #[schema(minimum = 1, maximum = 6)]
    pub(crate) included_digits: u8,
    /// Discounts are multiples of this many percent; 1 by default.
    #[schema(minimum = 1, maximum = 50)]
    pub(crate) discount_step_percent: u8,
}

/// `friendly`, the default, is whole amounts up to 10; then 12, 15, 19, 20, 25, 29 and so on; and
/// two significant digits from 100. `whole` is any whole amount, and `cents` any number of cents.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FeeRounding {
    Friendly,
    Whole,
    Cents,
}

impl Default for Rounding {
    fn default() -> Self {
        Self {
            fees: FeeRounding::Friendly,
            included_digits: 2,
            discount_step_percent: 1,
        }
    }
}

impl Rounding {
    /// Errors point below `/rounding`, where every request holds it.
    pub(crate) fn build(self) -> Result<plans::Rounding, Problem> {
        let fees = match self.fees {
            FeeRounding::Friendly => plans::FeeRounding::Friendly,
            FeeRounding::Whole => plans::FeeRounding::Whole,
            FeeRounding::Cents => plans::FeeRounding::Cents,
        };
        Ok(
            plans::Rounding::new(fees, self.included_digits, self.discount_step_percent)
                .map_err(|error| error.under("/rounding"))?,
        )
    }
}
