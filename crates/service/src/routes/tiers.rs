use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::mechanism::Menu;
use tokenmenu_solver::{Interrupt, plans};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::{Limits, at_most};
use crate::wire::{
    self, ListPrices, Market, OnListPrices, Outcome, PlanFormat, PlanLimits, PlanReport, Rounding,
};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "market": wire::example_market(), "count": 3, "format": "two_part", "list_prices": "keep",
    "limits": {"min_rate": 0.5}, "rounding": {}
}))]
pub(crate) struct TiersRequest {
    market: Market,
    /// At most this many plans, existing ones included.
    #[schema(minimum = 1)]
    count: usize,
    format: PlanFormat,
    list_prices: ListPrices,
    /// None by default.
    limits: Option<PlanLimits>,
    /// None by default.
    rounding: Option<Rounding>,
}

#[derive(Serialize, ToSchema)]
struct TiersResponse {
    /// By rising fee. A plan that would add nothing is left out, so there may be fewer than
    /// `count`.
    plans: Vec<PlanReport>,
    on_list_prices: OnListPrices,
    outcome: Outcome,
    /// The profit of the unrestricted menu: an upper bound.
    optimal_profit: f64,
    /// True if the plans are proved best, and false if they are only the best found.
    exact: bool,
    /// What each count of plans from 1 up earns, under the same limits and rounding.
    by_count: Vec<CountProfit>,
    /// The profit that `limits` give up, before rounding; null without limits.
    #[schema(required)]
    cost_of_limits: Option<f64>,
    /// The profit that `rounding` gives up; null without rounding.
    #[schema(required)]
    cost_of_rounding: Option<f64>,
    /// What was sent and not used, such as a `discount` that contradicts an existing plan's terms.
    notes: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct CountProfit {
    count: usize,
    /// Null if so few plans cannot meet the limits.
    #[schema(required)]
    profit: Option<f64>,
    /// `profit` over `optimal_profit`; null if there is no profit to compare.
    #[schema(required)]
    share_of_optimal: Option<f64>,
}

/// Best plans
///
/// The most profitable few plans of one format. Hard caps in place of list prices, and two-part
/// plans on one model with a power cost, are solved exactly. Everything else, and any limit that
/// binds, is a seeded search. Rounded plans are chosen among the round candidates by what buyers
/// would do, and every figure is of the plans as returned.
#[utoipa::path(post, path = "/v1/tiers", tag = "Plans", request_body = TiersRequest,
    responses((status = 200, description = "The plans.", body = TiersResponse)))]
pub(super) async fn post_tiers(
    State(state): State<AppState>,
    Json(request): Json<TiersRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| tiers(request, limits, interrupt))
        .await
}

fn tiers(
    request: TiersRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<TiersResponse, Problem> {
    at_most(limits.plans, request.count, "plans", "/count")?;
    let mut wanted = plans::TiersRequest::new(
        request.count,
        request.format.into(),
        request.list_prices.into(),
    );
    let plan_limits = request.limits.unwrap_or_default();
    wanted.limits = plan_limits.clone().build(limits)?;
    wanted.rounding = request.rounding.map(Rounding::build).transpose()?;
    let market = request.market.build(limits)?;

    let optimal_profit = Menu::optimal(&market, interrupt)?.outcome().profit;
    let tiers = plans::best_tiers(&market, &wanted, interrupt)?;
    let by_count = tiers
        .profit_by_count
        .iter()
        .zip(1..)
        .map(|(&profit, count)| CountProfit {
            count,
            profit,
            share_of_optimal: profit
                .filter(|_| optimal_profit > 0.0)
                .map(|profit| profit / optimal_profit),
        });
    let reports = PlanReport::all(&market, &tiers.plans, wanted.list_prices, &tiers.simulation);
    Ok(TiersResponse {
        notes: wire::notes_on_plans(&plan_limits.existing_plans, &reports),
        plans: reports,
        on_list_prices: tiers.simulation.list_prices.into(),
        outcome: tiers.simulation.outcome.into(),
        optimal_profit,
        exact: tiers.exact,
        by_count: by_count.collect(),
        cost_of_limits: tiers.cost_of_limits,
        cost_of_rounding: tiers.cost_of_rounding,
    })
}
