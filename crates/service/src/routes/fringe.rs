use axum::extract::State;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokenmenu_solver::mechanism::{self, Benchmark, Competition};
use tokenmenu_solver::{Interrupt, technology};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, Certificate, Market, Model, Outcome, PerClass};

/// The leader in the paper's Figure 1.
pub(super) fn example_leader() -> Value {
    json!({
        "returns_to_scale": 0.5,
        "models": [{"name": "leader", "cost_index": 0.125, "fine_tuning": {"returns": 0.25}}],
        "buyers": {"uniform": {"min": 0, "max": 1}}
    })
}

/// A leader, its buyers, and the open model that they can also use at cost.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "market": example_leader(),
    "fringe": {"name": "open", "cost_index": 0.1},
    "at": [0.1, 0.45, 0.7, 0.95]
}))]
pub(crate) struct FringeRequest {
    /// It has one model: the leader's.
    pub(crate) market: Market,
    /// The model that the fringe sells at cost.
    pub(crate) fringe: Model,
    /// The types to report; every list of items follows their order. A type that the market lacks
    /// gets the item that it would pick. By default, a grid that draws well and includes every
    /// cutoff.
    pub(crate) at: Option<Vec<f64>>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FringeResponse {
    optimality: Optimality,
    /// No menu earns the leader more. Unless the fringe fine-tunes, it is `outcome.profit`.
    profit_bound: f64,
    /// How far `outcome.profit` is under `profit_bound`, as a share of that bound.
    optimality_gap: f64,
    cutoffs: FringeCutoffs,
    pub(crate) items: Vec<FringeItem>,
    /// The leader's. `buyer_surplus` counts every buyer, outside options included.
    outcome: Outcome,
    benchmarks: FringeBenchmarks,
    certificate: Certificate,
}

/// How much is known about the leader's menu.
///
/// `proved`: it is optimal; against a fringe that fine-tunes, to within a millionth of
/// `profit_bound`. `numerical`: the best, provided that a grid of types found every range that
/// needs pooling. `feasible`: buyers would follow it, but the fringe fine-tunes and another menu
/// may earn more, up to `profit_bound`.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Optimality {
    Proved,
    Numerical,
    Feasible,
}

/// The types at which the allocations change. Each is null where no type reaches it.
#[derive(Serialize, ToSchema)]
pub(super) struct FringeCutoffs {
    /// The lowest type that the leader serves.
    #[schema(required)]
    entry: Option<f64>,
    /// The lowest served type from which the fringe's price no longer binds. With no deterrence
    /// region it is `entry`.
    #[schema(required)]
    unconstrained: Option<f64>,
    /// The lowest θ for which the leader's model is the efficient one. It may lie below every
    /// buyer.
    #[schema(required)]
    efficient_switch: Option<f64>,
    /// The lowest type that a seller of both models would move to the leader's.
    #[schema(required)]
    monopoly_switch: Option<f64>,
}

/// What one type buys. Quantities are the paper's q = Q^(1/(σ+σ̂)).
#[derive(Serialize, ToSchema)]
pub(crate) struct FringeItem {
    theta: f64,
    region: FringeRegion,
    leader_quantity: f64,
    fringe_quantity: f64,
    /// Q of the leader's model.
    leader_quality: f64,
    /// What it pays the leader.
    price: f64,
    /// What its tokens cost the leader.
    cost: f64,
    /// Its value less its payments to both, so the outside option is included.
    buyer_surplus: f64,
    /// The budget of each of the leader's token classes. Empty if it buys none, and for a
    /// `cost_index` model.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: PerClass,
}

/// What a type gets from the leader.
///
/// `fringe_only`: nothing. `deterrence`: exactly enough not to top up. `monopoly`: what a
/// monopolist would choose. `pooled`: neither, which irregular buyers, points and a fringe that
/// fine-tunes allow.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum FringeRegion {
    FringeOnly,
    Deterrence,
    Monopoly,
    Pooled,
}

#[derive(Serialize, ToSchema)]
struct FringeBenchmarks {
    efficient: EfficientBenchmark,
    integrated_monopoly: MonopolyBenchmark,
}

/// Both models sold at cost.
#[derive(Serialize, ToSchema)]
struct EfficientBenchmark {
    items: Vec<BenchmarkItem>,
    /// The total over all buyers.
    surplus: f64,
}

/// One seller of both models.
#[derive(Serialize, ToSchema)]
struct MonopolyBenchmark {
    items: Vec<BenchmarkItem>,
    outcome: Outcome,
}

/// What one type gets in a benchmark. It uses one model at most.
#[derive(Serialize, ToSchema)]
struct BenchmarkItem {
    theta: f64,
    leader_quantity: f64,
    fringe_quantity: f64,
    /// What it pays; in the efficient benchmark, the cost of its tokens.
    price: f64,
    buyer_surplus: f64,
}

impl From<mechanism::Optimality> for Optimality {
    fn from(optimality: mechanism::Optimality) -> Self {
        match optimality {
            mechanism::Optimality::Proved => Self::Proved,
            mechanism::Optimality::Numerical => Self::Numerical,
            mechanism::Optimality::Feasible => Self::Feasible,
        }
    }
}

impl From<mechanism::Cutoffs> for FringeCutoffs {
    fn from(cutoffs: mechanism::Cutoffs) -> Self {
        Self {
            entry: cutoffs.entry,
            unconstrained: cutoffs.unconstrained,
            efficient_switch: cutoffs.efficient_switch,
            monopoly_switch: cutoffs.monopoly_switch,
        }
    }
}

impl From<&Benchmark> for BenchmarkItem {
    fn from(item: &Benchmark) -> Self {
        Self {
            theta: item.theta,
            leader_quantity: item.leader_quantity,
            fringe_quantity: item.fringe_quantity,
            price: item.price,
            buyer_surplus: item.buyer_surplus,
        }
    }
}

impl FringeItem {
    fn new(item: &mechanism::FringeItem, leader: &technology::Model) -> Self {
        let region = match item.region {
            mechanism::Region::FringeOnly => FringeRegion::FringeOnly,
            mechanism::Region::Deterrence => FringeRegion::Deterrence,
            mechanism::Region::Monopoly => FringeRegion::Monopoly,
            mechanism::Region::Pooled => FringeRegion::Pooled,
        };
        let tokens = if item.cost > 0.0 {
            wire::tokens_for(leader, item.cost)
        } else {
            PerClass::new()
        };
        Self {
            theta: item.theta,
            region,
            leader_quantity: item.leader_quantity,
            fringe_quantity: item.fringe_quantity,
            leader_quality: item.leader_quality,
            price: item.price,
            cost: item.cost,
            buyer_surplus: item.buyer_surplus,
            tokens,
        }
    }
}

/// Leader against a fringe
///
/// The best menu for a seller whose buyers can also use an open model at cost, alone or to top up.
/// It covers any buyers and any two models, says whether the menu is proved optimal or how far
/// short it may be, and sets it beside the efficient allocation and a monopolist who owns both
/// models.
#[utoipa::path(post, path = "/v1/fringe", tag = "Paper", request_body = FringeRequest,
    responses((status = 200, description = "The leader's menu and both \
                                            benchmarks.", body = FringeResponse)))]
pub(super) async fn post_fringe(
    State(state): State<AppState>,
    Json(request): Json<FringeRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| fringe(request, limits, interrupt))
        .await
}

/// Validates the `market` and `fringe` fields of a request.
pub(super) fn rivals(
    market: Market,
    fringe: Model,
    limits: &Limits,
) -> Result<(tokenmenu_solver::Market, technology::Model), Problem> {
    let returns = market.returns_to_scale;
    let market = market.build(limits)?;
    let fringe = fringe
        .build(wire::returns_to_scale(returns)?, limits)
        .map_err(|problem| problem.under("/fringe"))?;
    Ok((market, fringe))
}

pub(crate) fn fringe(
    request: FringeRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<FringeResponse, Problem> {
    wire::check_at(request.at.as_deref(), limits)?;
    let (market, fringe) = rivals(request.market, request.fringe, limits)?;
    let competition = Competition::solve(&market, &fringe, interrupt)?;
    let types = request.at.unwrap_or_else(|| competition.chart_types());
    let items = competition.items(&types, interrupt)?;
    let benchmarks = competition.benchmarks(&types, interrupt)?;
    let leader = &market.lineup().models()[0];
    Ok(FringeResponse {
        optimality: competition.optimality().into(),
        profit_bound: competition.profit_bound(),
        optimality_gap: competition.optimality_gap(),
        cutoffs: competition.cutoffs().into(),
        items: items
            .iter()
            .map(|item| FringeItem::new(item, leader))
            .collect(),
        outcome: competition.outcome().into(),
        benchmarks: FringeBenchmarks {
            efficient: EfficientBenchmark {
                items: benchmarks.efficient.iter().map(Into::into).collect(),
                surplus: benchmarks.efficient_surplus,
            },
            integrated_monopoly: MonopolyBenchmark {
                items: benchmarks.monopoly.iter().map(Into::into).collect(),
                outcome: benchmarks.monopoly_outcome.into(),
            },
        },
        certificate: competition.certificate(&items, interrupt)?.into(),
    })
}
