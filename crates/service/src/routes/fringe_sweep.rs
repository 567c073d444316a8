use axum::extract::State;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::Competition;
use utoipa::ToSchema;

use super::fringe::{FringeCutoffs, Optimality, example_leader, rivals};
use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, Certificate, Market, Model, Outcome};

const DEFAULT_MULTIPLES: [f64; 9] = [0.1, 0.25, 0.5, 0.75, 0.9, 1.0, 1.25, 1.5, 2.0];
const MOST_MULTIPLES: usize = 200;

/// A leader, a fringe, and the fringe costs to try.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "market": example_leader(),
    "fringe": {"name": "open", "cost_index": 0.1},
    "cost_multiples": [0.5, 1, 1.2]
}))]
pub(crate) struct FringeSweepRequest {
    /// It has one model: the leader's.
    market: Market,
    /// The model that the fringe sells at cost, at today's costs.
    fringe: Model,
    /// Each multiplies all of the fringe's costs: 0.5 makes it 50% cheaper. By default nine, from
    /// 0.1 to 2.
    #[schema(min_items = 1, max_items = 200)]
    cost_multiples: Option<Vec<f64>>,
}

#[derive(Serialize, ToSchema)]
struct FringeSweepResponse {
    /// The leader's totals at today's costs.
    today: Outcome,
    /// In the order of `cost_multiples`.
    items: Vec<FringeSweepItem>,
}

/// The leader's best menu at one cost of the fringe, in summary.
#[derive(Serialize, ToSchema)]
struct FringeSweepItem {
    cost_multiple: f64,
    optimality: Optimality,
    /// No menu earns the leader more. Unless the fringe fine-tunes, it is `outcome.profit`.
    profit_bound: f64,
    /// How far `outcome.profit` is under `profit_bound`, as a share of that bound.
    optimality_gap: f64,
    cutoffs: FringeCutoffs,
    outcome: Outcome,
    /// The leader's profit over today's; null if today's is 0.
    #[schema(required)]
    profit_ratio: Option<f64>,
    certificate: Certificate,
}

impl FringeSweepItem {
    fn new(
        competition: &Competition,
        cost_multiple: f64,
        profit_today: f64,
        interrupt: &Interrupt,
    ) -> tokenmenu_solver::Result<Self> {
        let outcome = competition.outcome();
        Ok(Self {
            cost_multiple,
            optimality: competition.optimality().into(),
            profit_bound: competition.profit_bound(),
            optimality_gap: competition.optimality_gap(),
            cutoffs: competition.cutoffs().into(),
            outcome: outcome.into(),
            profit_ratio: Some(outcome.profit / profit_today).filter(|ratio| ratio.is_finite()),
            certificate: competition.certificate(&[], interrupt)?.into(),
        })
    }
}

/// Leader against a cheaper or dearer fringe
///
/// Solves `/v1/fringe` over a range of fringe costs and gives the cutoffs and the leader's profit
/// at each, with the leader repricing every time. It answers "what if open models get 50%
/// cheaper?".
#[utoipa::path(post, path = "/v1/fringe/sweep", tag = "Paper", request_body = FringeSweepRequest,
    responses(
        (status = 200, description = "One summary for each cost.", body = FringeSweepResponse),
    ))]
pub(super) async fn post_fringe_sweep(
    State(state): State<AppState>,
    Json(request): Json<FringeSweepRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| sweep(request, limits, interrupt))
        .await
}

fn sweep(
    request: FringeSweepRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<FringeSweepResponse, Problem> {
    let multiples = request
        .cost_multiples
        .unwrap_or_else(|| DEFAULT_MULTIPLES.to_vec());
    if !(1..=MOST_MULTIPLES).contains(&multiples.len()) {
        let detail = format!(
            "has {} entries; give from 1 to {MOST_MULTIPLES}",
            multiples.len()
        );
        return Err(Problem::invalid("/cost_multiples", detail));
    }
    let (market, fringe) = rivals(request.market, request.fringe, limits)?;
    let fringes = wire::each(&multiples, "/cost_multiples", |&multiple| {
        Ok(fringe.with_costs_times(multiple)?)
    })?;
    let today = Competition::solve(&market, &fringe, interrupt)?.outcome();
    // Against a fringe that fine-tunes each cost takes a search of its own.
    let items: Vec<_> = (fringes.par_iter().zip(multiples))
        .map(|(fringe, cost_multiple)| {
            let competition = Competition::solve(&market, fringe, interrupt)?;
            FringeSweepItem::new(&competition, cost_multiple, today.profit, interrupt)
        })
        .collect();
    Ok(FringeSweepResponse {
        today: today.into(),
        items: items.into_iter().collect::<Result<_, _>>()?,
    })
}
