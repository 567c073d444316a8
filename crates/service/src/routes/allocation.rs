use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::buyers::Profile;
use tokenmenu_solver::mechanism::{Allocation, ModelUse, TaskPart};
use tokenmenu_solver::{Interrupt, technology};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::{Limits, at_most};
use crate::wire::{self, Model, PerClass, PerModel, TaskTokens, TypeProfile};

/// One buyer, the models, and perhaps the tokens that he holds.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "returns_to_scale": 0.4,
    "models": [
        {"name": "small", "inference": {"classes": [
            {"name": "input", "cost": 1},
            {"name": "output", "cost": 4}
        ]}},
        {"name": "large", "returns_to_scale": 0.6, "inference": {"classes": [
            {"name": "tokens", "cost": 6}
        ]}}
    ],
    "profile": {"values": [0.2, 0.5, 0.6, 0.9]},
    "budgets": {"small": {"input": 8, "output": 2}, "large": {"tokens": 3}}
}))]
pub(crate) struct AllocationRequest {
    /// σ of every model that does not give its own.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    returns_to_scale: f64,
    #[schema(min_items = 1)]
    models: Vec<Model>,
    profile: TypeProfile,
    /// The tokens that the buyer holds, by model and class. What is left out is 0. Without this
    /// field the answer is the efficient allocation.
    #[schema(value_type = Option<BTreeMap<String, BTreeMap<String, f64>>>)]
    budgets: Option<PerModel>,
}

#[derive(Serialize, ToSchema)]
struct AllocationResponse {
    /// The buyer's aggregate type at the common `returns_to_scale`.
    theta: f64,
    /// Σ weight·value·quality over the tasks.
    value: f64,
    /// What the tokens cost the seller: with `budgets`, all of them.
    cost: f64,
    /// The models that are used.
    models: Vec<AllocatedModel>,
    /// In the order of the profile's values.
    tasks: Vec<AllocatedTask>,
}

/// One model's totals.
#[derive(Serialize, ToSchema)]
struct AllocatedModel {
    name: String,
    /// Its aggregate quality, Q.
    quality: f64,
    /// The value of the tasks that it does.
    value: f64,
    cost: f64,
    /// Fine-tuning classes included, which serve all of its tasks at once.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: PerClass,
}

/// A task. It stands for a mass of like tasks, so the one on the boundary between two models is
/// shared.
#[derive(Clone, Default, Serialize, ToSchema)]
struct AllocatedTask {
    /// The model that does most of it; null if it gets no tokens.
    #[schema(required)]
    model: Option<String>,
    /// The share of the task that this model does.
    share: f64,
    /// The quality that it is done at.
    quality: f64,
    /// The inference tokens that it gets. Over all tasks and shares they add up to the model's.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: TaskTokens,
    /// The rest of a shared task, on other models.
    #[schema(no_recursion)]
    #[serde(skip_serializing_if = "Option::is_none")]
    rest: Option<Vec<AllocatedTask>>,
}

/// Tokens task by task
///
/// With `budgets`, a buyer's best use of them across his tasks and the models. Without, the
/// allocation with the highest value less cost. Here alone a model may have its own
/// `returns_to_scale`; the more valuable tasks then go to the models with the higher returns.
#[utoipa::path(post, path = "/v1/allocation", tag = "Paper", request_body = AllocationRequest,
    responses((status = 200, description = "The allocation.", body = AllocationResponse)))]
pub(super) async fn post_allocation(
    State(state): State<AppState>,
    Json(request): Json<AllocationRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| allocation(request, limits, interrupt))
        .await
}

fn allocation(
    request: AllocationRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<AllocationResponse, Problem> {
    let common = wire::returns_to_scale(request.returns_to_scale)?;
    at_most(limits.models, request.models.len(), "models", "/models")?;
    let models = wire::each(request.models, "/models", |model| {
        let returns = model
            .returns_to_scale
            .map_or(Ok(common), wire::returns_to_scale)?;
        model.build(returns, limits)
    })?;
    let count = request.profile.values.len();
    at_most(limits.points, count, "tasks", "/profile/values")?;
    TaskTokens::check_size(count, &models, "/profile/values", limits)?;
    let profile = Profile::new(request.profile.values, request.profile.weights)
        .map_err(|error| error.under("/profile"))?;

    let allocation = match request.budgets.filter(|_| !models.is_empty()) {
        None => Allocation::efficient(&models, &profile, interrupt)?,
        Some(budgets) => {
            let budgets = budgets_by_class(&budgets, &models)?;
            Allocation::of_budgets(&models, &profile, &budgets, interrupt)?
        }
    };

    let totals = allocation
        .models
        .iter()
        .map(|used| AllocatedModel::new(used, &models[used.model]));
    Ok(AllocationResponse {
        theta: profile.aggregate_type(common),
        value: allocation.value,
        cost: allocation.cost,
        models: totals.collect(),
        tasks: tasks(&allocation, &models, count),
    })
}

/// Each model's budgets in the order of its classes, with 0 for those left out.
fn budgets_by_class(
    budgets: &PerModel,
    models: &[technology::Model],
) -> Result<Vec<Vec<f64>>, Problem> {
    let ordered = wire::in_class_order(budgets, models, "/budgets", |amount| {
        (amount < 0.0).then(|| format!("must be 0 or more, but is {amount:?}"))
    })?;
    let filled = ordered
        .into_iter()
        .map(|budget| budget.into_iter().map(Option::unwrap_or_default).collect());
    Ok(filled.collect())
}

/// All `count` tasks in the profile's order, those that get no tokens included.
fn tasks(
    allocation: &Allocation,
    models: &[technology::Model],
    count: usize,
) -> Vec<AllocatedTask> {
    let mut tokens = vec![TaskTokens::default(); models.len()];
    for used in &allocation.models {
        tokens[used.model] = TaskTokens::all(&models[used.model], &used.tokens);
    }
    let mut tasks = vec![AllocatedTask::default(); count];
    for parts in allocation.parts.chunk_by(|a, b| a.task == b.task) {
        let (main, others) = parts.split_first().expect("a chunk is never empty");
        let rest = others
            .iter()
            .map(|part| AllocatedTask::new(part, models, &tokens));
        tasks[main.task] = AllocatedTask {
            rest: (!others.is_empty()).then(|| rest.collect()),
            ..AllocatedTask::new(main, models, &tokens)
        };
    }
    tasks
}

impl AllocatedModel {
    fn new(used: &ModelUse, model: &technology::Model) -> Self {
        Self {
            name: model.name().to_owned(),
            quality: used.quality,
            value: used.value,
            cost: used.cost,
            tokens: wire::per_class(model, used.tokens.iter().copied()),
        }
    }
}

impl AllocatedTask {
    /// `tokens` holds the inference tokens of each of `models`.
    fn new(part: &TaskPart, models: &[technology::Model], tokens: &[TaskTokens]) -> Self {
        Self {
            model: Some(models[part.model].name().to_owned()),
            share: part.share,
            quality: part.quality,
            tokens: tokens[part.model].share(part.token_share),
            rest: None,
        }
    }
}
