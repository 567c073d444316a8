use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::{self, Item, Menu};
use tokenmenu_solver::technology::Lineup;
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, Certificate, Market, Outcome, PerClass};

/// A market, and the types to report on.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"market": wire::example_market(), "at": [10, 25, 30, 40]}))]
pub(crate) struct MenuRequest {
    pub(crate) market: Market,
    /// The types to report; `items` follows their order. A type that the market lacks gets the item
    /// that it would pick. By default, a grid that draws well and includes every breakpoint.
    pub(crate) at: Option<Vec<f64>>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct MenuResponse {
    pub(crate) items: Vec<MenuItem>,
    /// The lowest type served; null when every type is 0.
    #[schema(required)]
    exclusion_threshold: Option<f64>,
    /// Ranges of served types that share one item.
    pooling: Vec<Pooling>,
    /// Where the menu jumps to another model, from low types to high.
    model_switches: Vec<ModelSwitch>,
    /// The models that no buyer is given.
    unused_models: Vec<UnusedModel>,
    outcome: Outcome,
    /// The total surplus if every buyer got his efficient quality: an upper bound on profit.
    efficient_surplus: f64,
    certificate: Certificate,
}

/// What one type buys. An excluded type has quality 0 and price 0.
#[derive(Serialize, ToSchema)]
pub(crate) struct MenuItem {
    theta: f64,
    /// The ironed virtual type that the item is efficient for; null for an excluded type.
    #[schema(required)]
    virtual_type: Option<f64>,
    /// Null for an excluded type.
    #[schema(required)]
    model: Option<String>,
    quality: f64,
    price: f64,
    /// What the item's tokens cost the seller.
    pub(super) cost: f64,
    buyer_surplus: f64,
    /// The budget of each of the model's token classes. Empty for an excluded type and for a
    /// `cost_index` model.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: PerClass,
}

#[derive(Serialize, ToSchema)]
struct Pooling {
    /// The lowest pooled type.
    from: f64,
    /// The highest pooled type.
    to: f64,
}

#[derive(Serialize, ToSchema)]
struct ModelSwitch {
    /// The lowest type on the new model.
    theta: f64,
    from: String,
    to: String,
    /// How much quality rises at the switch.
    quality_jump: f64,
    /// How much the price rises at the switch.
    price_jump: f64,
}

#[derive(Serialize, ToSchema)]
struct UnusedModel {
    name: String,
    /// True if another model beats it for every conceivable buyer; false if it only does not suit
    /// these buyers.
    never_best: bool,
}

impl MenuItem {
    pub(crate) fn new(item: &Item, lineup: &Lineup) -> Self {
        let model = item.model.map(|index| &lineup.models()[index]);
        Self {
            theta: item.theta,
            virtual_type: item.virtual_type,
            model: model.map(|model| model.name().to_owned()),
            quality: item.quality,
            price: item.price,
            cost: item.cost,
            buyer_surplus: item.buyer_surplus,
            tokens: model.map_or_else(PerClass::new, |model| wire::tokens_for(model, item.cost)),
        }
    }
}

impl ModelSwitch {
    fn new(switch: &mechanism::ModelSwitch, lineup: &Lineup) -> Self {
        let models = lineup.models();
        Self {
            theta: switch.theta,
            from: models[switch.from].name().to_owned(),
            to: models[switch.to].name().to_owned(),
            quality_jump: switch.quality_jump,
            price_jump: switch.price_jump,
        }
    }
}

impl UnusedModel {
    fn new(model: usize, lineup: &Lineup) -> Self {
        Self {
            name: lineup.models()[model].name().to_owned(),
            never_best: !lineup.is_ever_best(model),
        }
    }
}

/// Optimal menu
///
/// The profit-maximising menu of token budgets: who is excluded, who is pooled, and each type's
/// model, quality, tokens and price. Irregular buyers are ironed, and with several models each type
/// is given just one.
#[utoipa::path(post, path = "/v1/menu", tag = "Paper", request_body = MenuRequest,
    responses((status = 200, description = "The menu.", body = MenuResponse)))]
pub(super) async fn post_menu(
    State(state): State<AppState>,
    Json(request): Json<MenuRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| menu(request, limits, interrupt))
        .await
}

pub(crate) fn menu(
    request: MenuRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<MenuResponse, Problem> {
    wire::check_at(request.at.as_deref(), limits)?;
    let market = request.market.build(limits)?;
    let menu = Menu::optimal(&market, interrupt)?;
    let items = menu
        .items(&request.at.unwrap_or_else(|| menu.chart_types()), interrupt)
        .map_err(|error| error.under("/at"))?;

    let lineup = market.lineup();
    Ok(MenuResponse {
        items: items
            .iter()
            .map(|item| MenuItem::new(item, lineup))
            .collect(),
        exclusion_threshold: menu.exclusion_threshold(),
        pooling: menu
            .pooling()
            .map(|pool| Pooling {
                from: pool.from,
                to: pool.to,
            })
            .collect(),
        model_switches: menu
            .model_switches()
            .iter()
            .map(|switch| ModelSwitch::new(switch, lineup))
            .collect(),
        unused_models: menu
            .unused_models()
            .into_iter()
            .map(|model| UnusedModel::new(model, lineup))
            .collect(),
        outcome: menu.outcome().into(),
        efficient_surplus: market.efficient_surplus(interrupt)?,
        certificate: menu.certificate(&items, interrupt)?.into(),
    })
}
