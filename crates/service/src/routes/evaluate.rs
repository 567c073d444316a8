use axum::extract::State;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokenmenu_solver::mechanism::Menu;
use tokenmenu_solver::{Interrupt, plans};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{
    Finding, ListPrices, Market, OnListPrices, Outcome, Plan, PlanReport, notes_on_plans,
};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct EvaluateRequest {
    pub(crate) market: Market,
    pub(crate) plans: Vec<Plan>,
    pub(crate) list_prices: ListPrices,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct EvaluateResponse {
    /// In the request's order.
    pub(crate) plans: Vec<PlanReport>,
    on_list_prices: OnListPrices,
    outcome: Outcome,
    /// The profit of the unrestricted menu: an upper bound.
    optimal_profit: f64,
    /// How far the plans' profit falls short of it.
    gap_to_optimal: f64,
    findings: Vec<Finding>,
    /// What was sent and not used, such as a `discount` that contradicts a plan's terms.
    notes: Vec<String>,
}

fn example(text: &str) -> Value {
    serde_json::from_str(text).expect("a test sends every example")
}

/// Evaluate plans
///
/// Who picks what from the given plans, what each plan earns, and findings in plain words: a plan
/// that nobody picks, is dominated, loses money, is undercut by several of a smaller one, or has a
/// higher unit price than a smaller one.
#[utoipa::path(post, path = "/v1/evaluate", tag = "Plans",
    request_body(content = EvaluateRequest, examples(
        ("Poe" = (
            summary = "Poe's tiers of 2025, with assumed buyers",
            description = "Fees and points are those in the paper, with a million points worth 20. \
                           The buyers and costs are assumed, not measured.",
            value = json!(example(include_str!("../../assets/examples/poe.json"))))),
        ("Copilot" = (
            summary = "GitHub Copilot's individual tiers of 2026, with assumed buyers",
            description = "Fees and requests are those in the paper, with a premium request worth \
                           0.04. The buyers and costs are assumed, not measured.",
            value = json!(example(include_str!("../../assets/examples/copilot.json"))))),
        ("Claude" = (
            summary = "Claude's tiers of January 2026, with assumed buyers",
            description = "Fees and the 1 : 5 : 20 allowances are those in the paper. The worth of \
                           an allowance, the buyers and the costs are assumed, not measured.",
            value = json!(example(include_str!("../../assets/examples/claude.json"))))),
    )),
    responses((status = 200, description = "What buyers do.", body = EvaluateResponse)))]
pub(super) async fn post_evaluate(
    State(state): State<AppState>,
    Json(request): Json<EvaluateRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| evaluate(request, limits, interrupt))
        .await
}

pub(crate) fn evaluate(
    request: EvaluateRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<EvaluateResponse, Problem> {
    let plans = Plan::build_all(request.plans.clone(), "/plans", limits)?;
    let list_prices = request.list_prices.into();
    let market = request.market.build(limits)?;
    let optimal_profit = Menu::optimal(&market, interrupt)?.outcome().profit;
    let simulation = plans::simulate(&market, &plans, list_prices, interrupt)?;
    let reports = PlanReport::all(&market, &plans, list_prices, &simulation);
    Ok(EvaluateResponse {
        notes: notes_on_plans(&request.plans, &reports),
        plans: reports,
        on_list_prices: simulation.list_prices.into(),
        outcome: simulation.outcome.into(),
        optimal_profit,
        gap_to_optimal: (optimal_profit - simulation.outcome.profit).max(0.0),
        findings: Finding::all(
            plans::audit(&plans, list_prices, market.list_markup(), &simulation),
            &plans,
        ),
    })
}
