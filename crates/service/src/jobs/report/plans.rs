//! A report's plans, as rows that add up.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::figures::{Figures, finite, list, text};
use super::kind::ReportKind;
use crate::format::Problem;

/// Sums that differ by less than this share of the total are the same but for rounding.
const ROUNDING: f64 = 1e-9;

/// Money is per month.
#[derive(Serialize, ToSchema)]
pub(crate) struct ReportPlans {
    /// Null if the answer names none.
    #[schema(required)]
    currency: Option<String>,
    /// What the rows add up to: the answer's `outcome`, or an audit's `current`.
    total: Money,
    pub(crate) plans: Vec<PlanRow>,
}

/// Each is null if the answer lacks it.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[schema(as = ReportMoney)]
pub(super) struct Money {
    #[schema(required)]
    pub(super) revenue: Option<f64>,
    #[schema(required)]
    pub(super) cost: Option<f64>,
    #[schema(required)]
    pub(super) profit: Option<f64>,
}

impl Money {
    pub(super) fn of(figures: &Value) -> Self {
        Self {
            revenue: figures["revenue"].as_f64(),
            cost: figures["cost"].as_f64(),
            profit: figures["profit"].as_f64(),
        }
    }

    pub(super) fn from_bills(revenue: Option<f64>, cost: Option<f64>) -> Self {
        let profit = revenue
            .zip(cost)
            .and_then(|(bills, cost)| finite(bills - cost));
        Self {
            revenue,
            cost,
            profit,
        }
    }

    /// What `parts` leave of this total, if that is more than rounding.
    pub(super) fn beyond(self, parts: impl Iterator<Item = Self>) -> Option<Self> {
        let (mut revenue, mut cost) = (self.revenue?, self.cost?);
        let noise = ROUNDING * revenue.abs().max(cost.abs());
        for part in parts {
            revenue -= part.revenue?;
            cost -= part.cost?;
        }
        let [revenue, cost] =
            [revenue, cost].map(|rest| if rest.abs() > noise { rest } else { 0.0 });
        (revenue != 0.0 || cost != 0.0).then(|| Self::from_bills(finite(revenue), finite(cost)))
    }
}

/// A `plan`, those on `list_prices`, or the `rest` of the total: usage that no plan covers, or
/// today's plans where advice keeps them.
#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ReportRowKind)]
pub(super) enum RowKind {
    Plan,
    ListPrices,
    Rest,
}

pub(super) const LIST_PRICES: &str = "List prices";
pub(super) const NO_PLAN: &str = "No plan";

#[derive(Serialize, ToSchema)]
#[schema(as = ReportPlanRow)]
pub(crate) struct PlanRow {
    #[schema(required)]
    name: Option<String>,
    kind: RowKind,
    #[schema(required)]
    fee: Option<f64>,
    /// The usage that the fee covers, in money at list prices.
    #[schema(required)]
    included: Option<f64>,
    /// The multiple of list price that more usage costs; null for a hard cap, and 0 if it is
    /// unlimited.
    #[schema(required)]
    rate: Option<f64>,
    /// The share of the customers who take it; null in an audit.
    #[schema(required)]
    share: Option<f64>,
    /// That share of all the customers seen in the period, who are more than pay in any one month;
    /// null in an audit.
    #[schema(required)]
    customers: Option<f64>,
    /// How many are on it in a mean month; null except in an audit.
    #[schema(required)]
    subscribers: Option<f64>,
    #[serde(flatten)]
    #[schema(inline)]
    money: Money,
    #[schema(required)]
    currency: Option<String>,
}

impl PlanRow {
    fn of_plan(plan: &Value, figures: &Figures) -> Self {
        let share = plan["share"].as_f64();
        let everybody = figures.answer["paying_customers"].as_f64();
        let takers = share
            .zip(everybody)
            .and_then(|(share, all)| finite(share * all));
        Self {
            name: text(&plan["name"]),
            kind: RowKind::Plan,
            fee: plan["fee"].as_f64(),
            included: plan["included"].as_f64(),
            rate: plan["overage"]["list_multiple"].as_f64(),
            share,
            customers: takers,
            subscribers: plan["subscribers"].as_f64(),
            money: Money::of(plan),
            currency: figures.currency(),
        }
    }

    /// `None` where list prices are not on offer.
    fn of_list_prices(figures: &Figures) -> Option<Self> {
        let on_list = &figures.answer["on_list_prices"];
        let is_withdrawn = figures.answer["list_prices"] == "replace"
            && ["share", "revenue", "cost"]
                .iter()
                .all(|&field| on_list[field] == 0.0);
        (on_list.is_object() && !is_withdrawn).then(|| Self {
            name: Some(LIST_PRICES.to_owned()),
            kind: RowKind::ListPrices,
            fee: Some(0.0),
            included: Some(0.0),
            rate: Some(1.0),
            ..Self::of_plan(on_list, figures)
        })
    }

    fn of_rest(money: Money, rows: &[Self], figures: &Figures) -> Self {
        let mut rest = Self {
            name: Some(NO_PLAN.to_owned()),
            kind: RowKind::Rest,
            money,
            ..Self::of_plan(&Value::Null, figures)
        };
        if figures.answer["recommendation"] == "keep_prices" {
            let served = figures.answer["outcome"]["served_share"].as_f64();
            let listed: f64 = rows.iter().filter_map(|row| row.share).sum();
            let everybody = figures.answer["paying_customers"].as_f64();
            rest.name = Some("Today's plans".to_owned());
            rest.share = served.and_then(|served| finite(served - listed));
            rest.customers =
                (rest.share.zip(everybody)).and_then(|(share, all)| finite(share * all));
        }
        rest
    }
}

impl ReportPlans {
    /// # Errors
    ///
    /// A 404 for an experiment.
    pub(crate) fn of(figures: &Figures) -> Result<Self, Problem> {
        let total = match figures.kind {
            ReportKind::Advice | ReportKind::Evaluation => Money::of(&figures.answer["outcome"]),
            ReportKind::Audit => Money::of(&figures.answer["current"]),
            ReportKind::Experiment => {
                return Err(figures.lacks("plans", "ask advice, an evaluation or an audit"));
            }
        };
        let listed = list(&figures.answer["plans"]).iter();
        let mut plans: Vec<_> = listed.map(|plan| PlanRow::of_plan(plan, figures)).collect();
        plans.extend(PlanRow::of_list_prices(figures));
        if let Some(rest) = total.beyond(plans.iter().map(|row| row.money)) {
            plans.push(PlanRow::of_rest(rest, &plans, figures));
        }
        Ok(Self {
            currency: figures.currency(),
            total,
            plans,
        })
    }
}
