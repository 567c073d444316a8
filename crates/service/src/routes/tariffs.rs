use axum::extract::State;
use serde::Serialize;
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::{self, Menu, TariffForm};
use tokenmenu_solver::technology::Lineup;
use utoipa::ToSchema;

use super::menu::MenuRequest;
use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, Certificate, Outcome, PerClass};

#[derive(Serialize, ToSchema)]
pub(crate) struct TariffResponse {
    /// Whether buyers facing this tariff choose as the optimal menu intends.
    pub(crate) implementable: bool,
    /// Why they do not; null when they do.
    #[schema(required)]
    pub(crate) reason: Option<String>,
    /// Empty when the tariff is not implementable.
    pub(crate) items: Vec<TariffItem>,
    /// The menu's outcome, which the tariff reproduces; null when it is not implementable.
    #[schema(required)]
    outcome: Option<Outcome>,
    certificate: Certificate,
}

/// The terms that one type picks. An excluded type pays 0 and has no prices.
#[derive(Serialize, ToSchema)]
pub(crate) struct TariffItem {
    theta: f64,
    /// The model that the type uses; null if it is excluded.
    #[schema(required)]
    model: Option<String>,
    /// Two-part and maximum spend: paid up front.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    fee: Option<f64>,
    /// Maximum spend: what the fee lets the buyer spend, in money at cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    budget: Option<f64>,
    /// Minimum spend: the least that the buyer must spend.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    commitment: Option<f64>,
    /// Token prices as a multiple of cost, alike on every model; 1 under maximum spend. Null for an
    /// excluded type.
    #[schema(required)]
    markup: Option<f64>,
    /// The price of each token class of `model`.
    #[schema(value_type = BTreeMap<String, f64>)]
    token_prices: PerClass,
}

/// Two-part tariffs
///
/// The optimal menu as a choice of fees, each unlocking any number of tokens at a markup on cost.
/// This works when the markup θ/φ never rises with the type, so it fails for pooled or discrete
/// types. The answer then gives the reason.
#[utoipa::path(post, path = "/v1/tariffs/two-part", tag = "Paper", request_body = MenuRequest,
    responses((status = 200, description = "The tariff, or why there is \
                                            none.", body = TariffResponse)))]
pub(super) async fn post_two_part(
    State(state): State<AppState>,
    Json(request): Json<MenuRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| tariff(TariffForm::TwoPart, request, limits, interrupt))
        .await
}

/// Maximum-spend tariffs
///
/// The optimal menu as a choice of fees, each buying a budget to spend on tokens priced at cost.
/// This always works.
#[utoipa::path(post, path = "/v1/tariffs/max-spend", tag = "Paper", request_body = MenuRequest,
    responses((status = 200, description = "The tariff.", body = TariffResponse)))]
pub(super) async fn post_max_spend(
    State(state): State<AppState>,
    Json(request): Json<MenuRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| tariff(TariffForm::MaxSpend, request, limits, interrupt))
        .await
}

/// Minimum-spend tariffs
///
/// The optimal menu as a choice of commitments, each unlocking a markup on cost. It fails, with the
/// reason, if some buyer would rather take a smaller commitment and spend past it.
#[utoipa::path(post, path = "/v1/tariffs/min-spend", tag = "Paper", request_body = MenuRequest,
    responses((status = 200, description = "The tariff, or why there is \
                                            none.", body = TariffResponse)))]
pub(super) async fn post_min_spend(
    State(state): State<AppState>,
    Json(request): Json<MenuRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| tariff(TariffForm::MinSpend, request, limits, interrupt))
        .await
}

pub(crate) fn tariff(
    form: TariffForm,
    request: MenuRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<TariffResponse, Problem> {
    wire::check_at(request.at.as_deref(), limits)?;
    let market = request.market.build(limits)?;
    let menu = Menu::optimal(&market, interrupt)?;
    let types = request.at.unwrap_or_else(|| menu.chart_types());
    let tariff = menu
        .tariff(form, &types, interrupt)
        .map_err(|error| error.under("/at"))?;

    let items = tariff
        .items
        .iter()
        .flatten()
        .map(|terms| TariffItem::new(form, terms, market.lineup()));
    Ok(TariffResponse {
        implementable: tariff.items.is_ok(),
        items: items.collect(),
        outcome: tariff.items.is_ok().then(|| menu.outcome().into()),
        reason: tariff.items.err(),
        certificate: tariff.certificate.into(),
    })
}

impl TariffItem {
    fn new(form: TariffForm, terms: &mechanism::TariffItem, lineup: &Lineup) -> Self {
        let model = terms.model.map(|i| &lineup.models()[i]);
        let prices = model.zip(terms.markup).map(|(model, markup)| {
            wire::per_class(model, model.classes().map(|class| class.cost * markup))
        });
        Self {
            theta: terms.theta,
            model: model.map(|model| model.name().to_owned()),
            fee: (form != TariffForm::MinSpend).then_some(terms.upfront),
            budget: (form == TariffForm::MaxSpend).then_some(terms.budget),
            commitment: (form == TariffForm::MinSpend).then_some(terms.upfront),
            markup: terms.markup,
            token_prices: prices.unwrap_or_default(),
        }
    }
}
