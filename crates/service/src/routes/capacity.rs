use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::{Menu, Objective, Rationing};
use tokenmenu_solver::technology::Model;
use utoipa::ToSchema;

use super::menu::MenuItem;
use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, Certificate, Market, Outcome, PerModel};

/// A market, and the tokens that all of its buyers together may use.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "market": wire::example_market(),
    "capacity": {"base": {"output": 5000}},
    "objective": "profit",
    "at": [25, 40]
}))]
pub(crate) struct CapacityRequest {
    market: Market,
    /// The total for all `buyer_count` buyers, by model and class. What is left out has no limit.
    #[schema(value_type = BTreeMap<String, BTreeMap<String, f64>>)]
    capacity: PerModel,
    #[serde(default)]
    objective: CapacityObjective,
    /// With `profit`, the types to report. By default, a grid that draws well and includes every
    /// breakpoint.
    at: Option<Vec<f64>>,
}

/// What the seller maximises: `surplus`, the default, by linear token prices, or `profit` by a
/// menu.
#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum CapacityObjective {
    #[default]
    Surplus,
    Profit,
}

#[derive(Serialize, ToSchema)]
struct CapacityResponse {
    /// What one more token of capacity would add to the objective; 0 where some is spare. Keyed
    /// like `capacity`.
    #[schema(value_type = BTreeMap<String, BTreeMap<String, f64>>)]
    shadow_costs: PerModel,
    /// The tokens used by all buyers. Keyed like `capacity`.
    #[schema(value_type = BTreeMap<String, BTreeMap<String, f64>>)]
    usage: PerModel,
    /// Whether the prices alone bring about this usage. If not, some buyers must be steered between
    /// models, or held to a quota.
    clears: bool,
    /// Why they do not; null if they do.
    #[schema(required)]
    reason: Option<String>,
    /// Tokens count at their true costs, without the shadow costs.
    outcome: Outcome,
    /// With `surplus`: cost plus shadow cost, for every class of every model.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<BTreeMap<String, BTreeMap<String, f64>>>)]
    token_prices: Option<PerModel>,
    /// With `profit`: the menu, since no linear price maximises profit.
    #[serde(skip_serializing_if = "Option::is_none")]
    items: Option<Vec<MenuItem>>,
    /// With `profit`: buyers' best responses to the menu.
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<Certificate>,
}

/// Shared capacity
///
/// The shadow cost of each scarce token class, with the linear prices that maximise surplus or the
/// menu that maximises profit. Where buyers jump between models so that no price clears the
/// capacity, it says so.
#[utoipa::path(post, path = "/v1/capacity", tag = "Paper", request_body = CapacityRequest,
    responses((status = 200, description = "The shadow costs and what follows from \
                                            them.", body = CapacityResponse)))]
pub(super) async fn post_capacity(
    State(state): State<AppState>,
    Json(request): Json<CapacityRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| capacity(request, limits, interrupt))
        .await
}

fn capacity(
    request: CapacityRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<CapacityResponse, Problem> {
    wire::check_at(request.at.as_deref(), limits)?;
    let objective = match request.objective {
        CapacityObjective::Profit => Objective::Profit,
        CapacityObjective::Surplus if request.at.is_none() => Objective::Surplus,
        CapacityObjective::Surplus => {
            return Err(Problem::invalid(
                "/at",
                "linear prices have no items; leave this out, or set `objective` to `profit`",
            ));
        }
    };
    let market = request.market.build(limits)?;
    let models = market.lineup().models();
    let capacity = wire::in_class_order(&request.capacity, models, "/capacity", refuse_total)?;
    let rationing = Rationing::solve(&market, &capacity, objective, interrupt)?;

    let tied: Vec<&str> = rationing
        .tied_models
        .iter()
        .map(|&i| models[i].name())
        .collect();
    let mut response = CapacityResponse {
        shadow_costs: keyed_like(&request.capacity, models, &rationing.shadow_costs),
        usage: keyed_like(&request.capacity, models, &rationing.usage),
        clears: tied.is_empty(),
        reason: (!tied.is_empty()).then(|| reason(&tied, objective)),
        outcome: rationing.outcome.into(),
        token_prices: None,
        items: None,
        certificate: None,
    };
    let inflated = rationing.inflated_market();
    if objective == Objective::Surplus {
        response.token_prices = Some(token_costs(inflated.lineup().models()));
    } else {
        let menu = Menu::optimal(inflated, interrupt)?;
        let items = menu.items(&request.at.unwrap_or_else(|| menu.chart_types()), interrupt)?;
        let listed = items.iter().map(|item| {
            let mut listed = MenuItem::new(item, inflated.lineup());
            listed.cost = rationing.true_cost(item);
            listed
        });
        response.items = Some(listed.collect());
        response.certificate = Some(menu.certificate(&items, interrupt)?.into());
    }
    Ok(response)
}

fn refuse_total(total: f64) -> Option<String> {
    (total <= 0.0).then(|| {
        format!("must be above 0, but is {total:?}; to withdraw a class, take it out of the model")
    })
}

/// Names `figures`, which follow the models and their classes, and keeps those that `capacity` has.
fn keyed_like(capacity: &PerModel, models: &[Model], figures: &[Vec<f64>]) -> PerModel {
    let mut named = PerModel::new();
    for (model, figures) in models.iter().zip(figures) {
        if let Some(limited) = capacity.get(model.name()) {
            let mut classes = wire::per_class(model, figures.iter().copied());
            classes.retain(|class, _| limited.contains_key(class));
            named.insert(model.name().to_owned(), classes);
        }
    }
    named
}

fn token_costs(models: &[Model]) -> PerModel {
    let mut named = PerModel::new();
    for model in models {
        let costs = model.classes().map(|class| class.cost);
        named.insert(model.name().to_owned(), wire::per_class(model, costs));
    }
    named
}

/// Why no price clears the capacity, when buyers are indifferent between the `tied` models.
fn reason(tied: &[&str], objective: Objective) -> String {
    let (prices, remedy) = match objective {
        Objective::Surplus => ("linear price", "which takes quotas or routing"),
        Objective::Profit => (
            "shadow cost",
            "by lot; `items` shows them on just one of these models",
        ),
    };
    if let [model] = tied {
        return format!(
            "No {prices} clears the capacity: at these shadow costs some buyers are on the verge \
             of using `{model}`, or of fine-tuning it, so the least change of price takes usage \
             over capacity or under it. `usage` and `outcome` are those of holding these buyers \
             to the capacity, which takes quotas."
        );
    }
    format!(
        "No {prices} clears the capacity: at these shadow costs a mass of buyers jumps between the \
         models `{}`, so usage is either over capacity or under it. `usage` and `outcome` are \
         those of dividing these buyers among the models, {remedy}.",
        tied.join("` and `")
    )
}
