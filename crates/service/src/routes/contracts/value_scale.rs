use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::{ScaleItem, ValueScale};
use tokenmenu_solver::technology::Lineup;
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::{Limits, at_most};
use crate::wire::{self, Buyers, Certificate, Market, Outcome, PerClass};

/// Buyers who value s tasks at w each, with w and s independent.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "market": wire::example_market(),
    "scales": {"uniform": {"min": 0, "max": 1}},
    "at": [{"value": 30, "scale": 0.25}, {"value": 30, "scale": 0.9}]
}))]
pub(crate) struct ValueScaleRequest {
    /// Its `buyers` are the value of a task, w.
    market: Market,
    /// The distribution of the measure of tasks, s. Any kind but `profiles`.
    scales: Buyers,
    /// The types to report; `items` follows their order. By default, a small grid.
    at: Option<Vec<ValueAndScale>>,
}

/// One type.
#[derive(Clone, Copy, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ValueAndScale {
    /// w.
    #[schema(minimum = 0)]
    value: f64,
    /// s.
    #[schema(minimum = 0)]
    scale: f64,
}

#[derive(Serialize, ToSchema)]
struct ValueScaleResponse {
    /// Whether the bounded rent increase holds, which proves the menu optimal. If not, some type
    /// may gain by claiming more tasks than it has, and `outcome` is only an upper bound on profit:
    /// that of a seller who sees the scale.
    rent_condition_holds: bool,
    /// The highest s·∂U/∂s over w·q among the checked types. The condition is that it is at most 1.
    rent_ratio: f64,
    /// The type with that ratio; null if nobody has a rent.
    #[schema(required)]
    rent_ratio_at: Option<ValueAndScale>,
    items: Vec<ValueScaleItem>,
    outcome: Outcome,
    certificate: ValueScaleCertificate,
}

/// A contract for `scale` tasks, with its inference tokens spread evenly over them.
#[derive(Serialize, ToSchema)]
struct ValueScaleItem {
    value: f64,
    scale: f64,
    /// Null for an excluded type.
    #[schema(required)]
    model: Option<String>,
    /// The total over its tasks.
    quality: f64,
    price: f64,
    /// What its tokens cost the seller.
    cost: f64,
    buyer_surplus: f64,
    /// The totals. Empty for an excluded type and for a `cost_index` model.
    #[schema(value_type = BTreeMap<String, f64>)]
    tokens: PerClass,
}

/// A certificate over a grid of values and scales. Its `theta` and `takes_item_of` are values.
#[derive(Serialize, ToSchema)]
struct ValueScaleCertificate {
    #[serde(flatten)]
    values: Certificate,
    /// The scale of the type that gains; null when the certificate holds.
    #[schema(required)]
    scale: Option<f64>,
    /// The scale of the item that it takes; null if it takes none.
    #[schema(required)]
    takes_scale: Option<f64>,
}

/// Task contracts for value and scale
///
/// The best menu when buyers differ in how many tasks they have and in what each is worth, and the
/// seller can cap the tasks. It is optimal if rents do not grow too fast with scale, and the answer
/// says whether they do.
#[utoipa::path(post, path = "/v1/contracts/value-scale", tag = "Paper",
    request_body = ValueScaleRequest,
    responses((status = 200, description = "The menu.", body = ValueScaleResponse)))]
pub(crate) async fn post_value_scale(
    State(state): State<AppState>,
    Json(request): Json<ValueScaleRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| value_scale(request, limits, interrupt))
        .await
}

fn value_scale(
    request: ValueScaleRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<ValueScaleResponse, Problem> {
    at_most(
        limits.at,
        request.at.as_ref().map_or(0, Vec::len),
        "types",
        "/at",
    )?;
    refuse_profiles(&request.market.buyers, "/market/buyers/profiles")?;
    refuse_profiles(&request.scales, "/scales/profiles")?;
    let returns = request.market.returns_to_scale;
    let market = request.market.build(limits)?;
    let scales = request
        .scales
        .build(wire::returns_to_scale(returns)?, limits)
        .map_err(|problem| problem.under("/scales"))?;
    let menu = ValueScale::solve(&market, &scales, interrupt)?;
    let types = request.at.map_or_else(
        || menu.chart_types(),
        |at| at.iter().map(|at| (at.value, at.scale)).collect(),
    );

    let items = menu
        .items(&types, interrupt)?
        .iter()
        .map(|item| ValueScaleItem::new(item, market.lineup()))
        .collect();
    let condition = menu.rent_condition(interrupt)?;
    let certificate = menu.certificate(interrupt)?;
    let (scale, takes_scale) = certificate.scales.unzip();
    Ok(ValueScaleResponse {
        rent_condition_holds: condition.holds,
        rent_ratio: condition.ratio,
        rent_ratio_at: condition
            .at
            .map(|(value, scale)| ValueAndScale { value, scale }),
        items,
        outcome: menu.outcome(interrupt)?.into(),
        certificate: ValueScaleCertificate {
            values: certificate.values.into(),
            scale,
            takes_scale: takes_scale.flatten(),
        },
    })
}

fn refuse_profiles(buyers: &Buyers, pointer: &str) -> Result<(), Problem> {
    if let Buyers::Profiles(_) = buyers {
        let detail = "here a buyer is a value and a scale, not a task profile; use `points`";
        return Err(Problem::invalid(pointer, detail));
    }
    Ok(())
}

impl ValueScaleItem {
    fn new(item: &ScaleItem, lineup: &Lineup) -> Self {
        let model = item.model.map(|index| &lineup.models()[index]);
        Self {
            value: item.value,
            scale: item.scale,
            model: model.map(|model| model.name().to_owned()),
            quality: item.quality,
            price: item.price,
            cost: item.cost,
            buyer_surplus: item.buyer_surplus,
            tokens: model.map_or_else(PerClass::new, |model| wire::tokens_for(model, item.cost)),
        }
    }
}
