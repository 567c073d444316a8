use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::mechanism::{Regime, TaskContract, TwoTypes};
use tokenmenu_solver::{Interrupt, technology};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, Certificate, Model, Outcome, PerClass, TaskTokens, TypeProfile};

/// One model, and two kinds of buyer with the same tasks.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "returns_to_scale": 0.5,
    "model": {"name": "base", "inference": {"classes": [{"name": "tokens", "cost": 1}]}},
    "profiles": [
        {"id": "low", "values": [0.6, 0.4], "share": 0.5},
        {"id": "high", "values": [0.4, 1], "share": 0.5}
    ]
}))]
pub(crate) struct TwoTypesRequest {
    /// σ.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    returns_to_scale: f64,
    model: Model,
    #[schema(min_items = 2, max_items = 2)]
    profiles: Vec<TypeProfile>,
}

#[derive(Serialize, ToSchema)]
struct TwoTypesResponse {
    regime: TwoTypesRegime,
    /// μ: the low type is served efficiently for the values max(0, w_L − μ·(w_H − w_L)).
    distortion: f64,
    /// In the order of `profiles`.
    items: Vec<TwoTypesItem>,
    /// For one buyer.
    outcome: Outcome,
    /// It names the types by their `theta`.
    certificate: Certificate,
}

/// Which constraints bind.
///
/// `full_extraction`: both types are served efficiently and keep nothing.
/// `distortion_without_rent`: the low type's contract is distorted just until the high type gains
/// nothing from it. `information_rent`: the high type keeps a surplus.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum TwoTypesRegime {
    FullExtraction,
    DistortionWithoutRent,
    InformationRent,
}

/// One type's contract.
#[derive(Serialize, ToSchema)]
struct TwoTypesItem {
    /// The profile's `id`; null if it has none.
    #[schema(required)]
    id: Option<String>,
    /// Its aggregate type.
    theta: f64,
    /// Whether it is the high type, which is always served efficiently.
    high: bool,
    price: f64,
    /// What its tokens cost the seller.
    cost: f64,
    buyer_surplus: f64,
    /// The totals, fine-tuning classes included.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: PerClass,
    tasks: Vec<ContractedTask>,
}

#[derive(Serialize, ToSchema)]
struct ContractedTask {
    quality: f64,
    /// The task's inference tokens. Over all tasks they add up to the totals.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: TaskTokens,
}

/// Task contracts for two types
///
/// The most profitable pair of contracts when the seller can fix the tokens of each task. It covers
/// all three regimes, including the one in which the paper's rule would leave the high type a
/// negative surplus.
#[utoipa::path(post, path = "/v1/contracts/two-types", tag = "Paper",
    request_body = TwoTypesRequest,
    responses((status = 200, description = "The two contracts.", body = TwoTypesResponse)))]
pub(crate) async fn post_two_types(
    State(state): State<AppState>,
    Json(request): Json<TwoTypesRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| two_types(request, limits, interrupt))
        .await
}

fn two_types(
    mut request: TwoTypesRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<TwoTypesResponse, Problem> {
    let returns = wire::returns_to_scale(request.returns_to_scale)?;
    let model = request
        .model
        .build(returns, limits)
        .map_err(|problem| problem.under("/model"))?;
    let ids: Vec<_> = request
        .profiles
        .iter_mut()
        .map(|profile| profile.id.take())
        .collect();
    let tasks = request
        .profiles
        .iter()
        .map(|profile| profile.values.len())
        .sum();
    let profiles = TypeProfile::build_all(request.profiles, limits)?;
    TaskTokens::check_size(tasks, std::slice::from_ref(&model), "/profiles", limits)?;
    let menu = TwoTypes::solve(&model, &profiles, interrupt)?;

    let items = ids
        .into_iter()
        .zip(&menu.contracts)
        .enumerate()
        .map(|(index, (id, contract))| TwoTypesItem::new(id, index == menu.high, contract, &model));
    Ok(TwoTypesResponse {
        regime: match menu.regime {
            Regime::FullExtraction => TwoTypesRegime::FullExtraction,
            Regime::DistortionWithoutRent => TwoTypesRegime::DistortionWithoutRent,
            Regime::InformationRent => TwoTypesRegime::InformationRent,
        },
        distortion: menu.distortion,
        items: items.collect(),
        outcome: menu.outcome.into(),
        certificate: menu.certificate(&profiles)?.into(),
    })
}

impl TwoTypesItem {
    fn new(
        id: Option<String>,
        high: bool,
        contract: &TaskContract,
        model: &technology::Model,
    ) -> Self {
        let tokens = model.tokens(contract.cost);
        let inference = TaskTokens::all(model, &tokens);
        let tasks =
            contract
                .qualities
                .iter()
                .zip(&contract.token_shares)
                .map(|(&quality, &share)| ContractedTask {
                    quality,
                    tokens: inference.share(share),
                });
        Self {
            id,
            theta: contract.theta,
            high,
            price: contract.price,
            cost: contract.cost,
            buyer_surplus: contract.buyer_surplus,
            tokens: wire::per_class(model, tokens),
            tasks: tasks.collect(),
        }
    }
}
