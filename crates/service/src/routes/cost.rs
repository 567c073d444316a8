use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::technology::{self, Lineup};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::{Limits, at_most};
use crate::wire::{self, Model, PerClass};

/// Models, and the qualities to cost.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "returns_to_scale": 0.5,
    "models": wire::example_market()["models"],
    "at": [{"quality": 1}, {"quality": 2}, {"quality": 1, "scale": 0.25}]
}))]
pub(crate) struct CostRequest {
    /// σ.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    returns_to_scale: f64,
    #[schema(min_items = 1)]
    models: Vec<Model>,
    /// `items` follows their order. None by default.
    #[serde(default)]
    at: Vec<QualityToCost>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct QualityToCost {
    /// The total over the tasks.
    #[schema(minimum = 0)]
    quality: f64,
    /// The measure of the tasks; 1 by default, which makes `quality` the aggregate Q of a menu.
    #[schema(exclusive_minimum = 0)]
    scale: Option<f64>,
}

#[derive(Serialize, ToSchema)]
struct CostResponse {
    /// In the order of the request.
    models: Vec<ModelCost>,
    items: Vec<CostItem>,
}

/// From `from_quality` up, the model's cost is cost_index · Q^(1/returns) − base_worth.
#[derive(Serialize, ToSchema)]
struct ModelCost {
    name: String,
    /// κ, as the short form of a model takes it.
    cost_index: f64,
    /// σ + σ̂.
    returns: f64,
    /// What the model's base would have cost as fine-tuning tokens.
    base_worth: f64,
    /// 0 without a base. Below it the model does not fine-tune.
    from_quality: f64,
}

/// The cheapest way to reach a quality. It always uses one model.
#[derive(Serialize, ToSchema)]
struct CostItem {
    quality: f64,
    scale: f64,
    model: String,
    cost: f64,
    marginal_cost: f64,
    /// The totals. Empty for a `cost_index` model.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: PerClass,
}

/// Cost of quality
///
/// Each model's cost in closed form, and for given qualities the cheapest model, its tokens and the
/// marginal cost.
#[utoipa::path(post, path = "/v1/cost", tag = "Paper", request_body = CostRequest,
    responses((status = 200, description = "The costs.", body = CostResponse)))]
pub(super) async fn post_cost(
    State(state): State<AppState>,
    Json(request): Json<CostRequest>,
) -> Result<Reply, Problem> {
    state.solve(move |limits, _| cost(request, limits)).await
}

fn cost(request: CostRequest, limits: &Limits) -> Result<CostResponse, Problem> {
    at_most(limits.at, request.at.len(), "qualities", "/at")?;
    let lineup = Model::build_lineup(
        request.models,
        wire::returns_to_scale(request.returns_to_scale)?,
        limits,
    )?;
    Ok(CostResponse {
        models: wire::each(lineup.models(), "/models", ModelCost::new)?,
        items: wire::each(request.at, "/at", |wanted| CostItem::new(&wanted, &lineup))?,
    })
}

impl ModelCost {
    fn new(model: &technology::Model) -> Result<Self, Problem> {
        let law = model.cost_law()?;
        Ok(Self {
            name: model.name().to_owned(),
            cost_index: law.cost_index,
            returns: law.returns,
            base_worth: law.base_worth,
            from_quality: law.from_quality,
        })
    }
}

impl CostItem {
    fn new(wanted: &QualityToCost, lineup: &Lineup) -> Result<Self, Problem> {
        let scale = wanted.scale.unwrap_or(1.0);
        let least = lineup.least_cost(wanted.quality, scale)?;
        let model = &lineup.models()[least.model];
        Ok(Self {
            quality: wanted.quality,
            scale,
            model: model.name().to_owned(),
            cost: least.cost,
            marginal_cost: least.marginal_cost,
            tokens: wire::tokens_for(model, least.cost),
        })
    }
}
