use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use tokenmenu_solver::plans;
use utoipa::ToSchema;

use super::each;
use crate::format::Problem;
use crate::runtime::{Limits, at_most};

/// For `fee` the buyer gets `included` money of usage at list prices.
///
/// A plan from any answer is accepted as it stands; what was reported about it is ignored. A
/// `discount` or `model` that contradicts the terms gets a note in the answer.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "the reported fields are only accepted")]
pub(crate) struct Plan {
    /// Unique among the plans.
    pub(crate) name: String,
    /// What the buyer pays each period, whatever he uses.
    #[schema(minimum = 0)]
    pub(crate) fee: f64,
    /// The usage that the fee covers, in money at list prices.
    #[schema(minimum = 0)]
    pub(crate) included: f64,
    pub(crate) overage: Overage,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    share: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    revenue: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    cost: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    profit: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    pub(super) model: Option<Box<RawValue>>,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    pub(super) discount: Option<Box<RawValue>>,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    pays_off_from: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    cheapest_from: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    included_tokens: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    included_requests: IgnoredAny,
    #[serde(default, skip_serializing)]
    #[schema(value_type = Option<Value>)]
    summary: IgnoredAny,
}

/// What happens past the included usage.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Overage {
    /// A hard cap.
    Blocked,
    /// More usage costs this multiple of list price: the plan's rate.
    ListMultiple(f64),
}

/// With `keep` every buyer may also stay on list prices with no fee. With `replace` a buyer who
/// takes no plan leaves.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ListPrices {
    Keep,
    Replace,
}

/// `two_part` is a fee for a lower rate, `max_spend` a fee for a capped allowance, and
/// `min_spend` a commitment to spend the fee at a lower rate.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(crate) enum PlanFormat {
    #[value(alias = "two-part")]
    TwoPart,
    #[value(alias = "max-spend")]
    MaxSpend,
    #[value(alias = "min-spend")]
    MinSpend,
}

impl Plan {
    /// Validates the list of plans at `pointer`.
    pub(crate) fn build_all(
        list: Vec<Self>,
        pointer: &str,
        limits: &Limits,
    ) -> Result<Vec<plans::Plan>, Problem> {
        Self::build_each(list, pointer, limits, Self::bounded)
    }

    /// The same for real customers, whose usage is finite even when it is free: a rate of 0 is an
    /// unlimited plan.
    pub(crate) fn build_for_customers(
        list: Vec<Self>,
        pointer: &str,
        limits: &Limits,
    ) -> Result<Vec<plans::Plan>, Problem> {
        Self::build_each(list, pointer, limits, |plan| match plan.overage {
            Overage::ListMultiple(0.0) => Ok(plans::Plan::unlimited(plan.name, plan.fee)?),
            _ => plan.bounded(),
        })
    }

    fn bounded(self) -> Result<plans::Plan, Problem> {
        let overage = self.overage.into();
        Ok(plans::Plan::new(
            self.name,
            self.fee,
            self.included,
            overage,
        )?)
    }

    fn build_each(
        list: Vec<Self>,
        pointer: &str,
        limits: &Limits,
        build: fn(Self) -> Result<plans::Plan, Problem>,
    ) -> Result<Vec<plans::Plan>, Problem> {
        at_most(limits.plans, list.len(), "plans", pointer)?;
        let built = each(list, pointer, build)?;
        plans::Plan::check_names(&built).map_err(|error| error.under(pointer))?;
        Ok(built)
    }
}

impl From<Overage> for plans::Overage {
    fn from(overage: Overage) -> Self {
        match overage {
            Overage::Blocked => Self::Blocked,
            Overage::ListMultiple(rate) => Self::ListMultiple(rate),
        }
    }
}

impl From<plans::Overage> for Overage {
    fn from(overage: plans::Overage) -> Self {
        match overage {
            plans::Overage::Blocked => Self::Blocked,
            plans::Overage::ListMultiple(rate) => Self::ListMultiple(rate),
        }
    }
}

impl From<ListPrices> for plans::ListPrices {
    fn from(list_prices: ListPrices) -> Self {
        match list_prices {
            ListPrices::Keep => Self::Keep,
            ListPrices::Replace => Self::Replace,
        }
    }
}

impl From<plans::ListPrices> for ListPrices {
    fn from(list_prices: plans::ListPrices) -> Self {
        match list_prices {
            plans::ListPrices::Keep => Self::Keep,
            plans::ListPrices::Replace => Self::Replace,
        }
    }
}

impl From<PlanFormat> for plans::Format {
    fn from(format: PlanFormat) -> Self {
        match format {
            PlanFormat::TwoPart => Self::TwoPart,
            PlanFormat::MaxSpend => Self::MaxSpend,
            PlanFormat::MinSpend => Self::MinSpend,
        }
    }
}
