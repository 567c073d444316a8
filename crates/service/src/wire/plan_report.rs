use serde::Serialize;
use tokenmenu_solver::Market;
use tokenmenu_solver::plans::{self, Simulation, Takeup};
use utoipa::ToSchema;

use super::{Overage, PerClass, per_class};
use crate::format::words::{money, percent};

/// A plan, as a customer would read it, and what its buyers bring.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct PlanReport {
    pub(crate) name: String,
    /// What the buyer pays each period, whatever he uses.
    pub(crate) fee: f64,
    /// The usage that the fee covers, in money at list prices.
    pub(crate) included: f64,
    pub(crate) overage: Overage,
    /// The share of all buyers who pick it.
    pub(crate) share: f64,
    /// What they pay in total.
    pub(crate) revenue: f64,
    /// What their usage costs the seller.
    pub(crate) cost: f64,
    /// Revenue less cost.
    pub(crate) profit: f64,
    /// The model that most of them use; null if nobody picks it. A plan is open to every model.
    #[schema(required)]
    pub(crate) model: Option<String>,
    /// The deepest discount on list prices, as a share; negative if it is dearer. Null if it allows
    /// no usage.
    #[schema(required)]
    pub(crate) discount: Option<f64>,
    /// The bill at list prices from which the same usage costs less on this plan than at list
    /// prices; null if it never does. Another plan may cost less still: see `cheapest_from`.
    #[schema(required)]
    pub(crate) pays_off_from: Option<f64>,
    /// The bill at list prices from which this plan is the cheapest on offer; null if it never is.
    /// Buyers move up sooner than this, because they use more at a lower rate.
    #[schema(required)]
    pub(crate) cheapest_from: Option<f64>,
    /// The included usage in tokens of each class, at the typical mix. Empty where tokens are not
    /// known.
    #[schema(value_type = BTreeMap<String, f64>)]
    pub(crate) included_tokens: PerClass,
    /// The included usage in typical requests. Left out where requests are not counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(crate) included_requests: Option<f64>,
    /// The terms in a sentence.
    pub(crate) summary: String,
}

/// The buyers who stay on list prices. All is 0 when list prices are replaced.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct OnListPrices {
    /// Their share of all buyers.
    pub(crate) share: f64,
    pub(crate) revenue: f64,
    pub(crate) cost: f64,
    pub(crate) profit: f64,
}

impl From<Takeup> for OnListPrices {
    fn from(
        Takeup {
            share,
            revenue,
            cost,
            ..
        }: Takeup,
    ) -> Self {
        Self {
            share,
            revenue,
            cost,
            profit: revenue - cost,
        }
    }
}

impl PlanReport {
    /// `simulation` is that of `plans` in `market`.
    pub(crate) fn all(
        market: &Market,
        plans: &[plans::Plan],
        list_prices: plans::ListPrices,
        simulation: &Simulation,
    ) -> Vec<Self> {
        let report = |(plan, takeup): (&plans::Plan, &Takeup)| {
            let models = market.lineup().models();
            let model = takeup.model.map(|i| &models[i]);
            let tokens = model
                .or(models.first().filter(|_| models.len() == 1))
                .filter(|_| plan.included() > 0.0);
            Self {
                model: model.map(|model| model.name().to_owned()),
                included_tokens: tokens.map_or_else(PerClass::new, |model| {
                    per_class(model, model.tokens(plan.included() / market.list_markup()))
                }),
                ..Self::new(plan, plans, list_prices, *takeup)
            }
        };
        plans.iter().zip(&simulation.plans).map(report).collect()
    }

    /// All but the model and the tokens.
    pub(crate) fn new(
        plan: &plans::Plan,
        plans: &[plans::Plan],
        list_prices: plans::ListPrices,
        takeup: Takeup,
    ) -> Self {
        let OnListPrices {
            share,
            revenue,
            cost,
            profit,
        } = takeup.into();
        let cheapest_from = plan.cheapest_from(plans, list_prices);
        Self {
            name: plan.name().to_owned(),
            fee: plan.fee(),
            included: plan.included(),
            overage: plan.overage().into(),
            share,
            revenue,
            cost,
            profit,
            model: None,
            discount: plan.discount(),
            pays_off_from: plan.pays_off_from(),
            cheapest_from,
            included_tokens: PerClass::new(),
            included_requests: None,
            summary: summary(plan, cheapest_from),
        }
    }
}

fn summary(plan: &plans::Plan, cheapest_from: Option<f64>) -> String {
    let (fee, included) = (money(plan.fee()), money(plan.included()));
    let terms = match plan.overage() {
        plans::Overage::Blocked => {
            format!("{fee} a month for up to {included} of usage at list prices.")
        }
        plans::Overage::ListMultiple(0.0) => format!("{fee} a month for unlimited usage."),
        plans::Overage::ListMultiple(rate) if plan.included() == 0.0 => {
            format!("{fee} a month, then all usage {}.", price(rate))
        }
        plans::Overage::ListMultiple(rate) => format!(
            "{fee} a month covers {included} of usage at list prices, then more {}.",
            price(rate)
        ),
    };
    match cheapest_from {
        Some(usage) if usage > 0.0 => {
            format!(
                "{terms} The cheapest on offer from a usage of {}.",
                money(usage)
            )
        }
        _ => terms,
    }
}

fn price(rate: f64) -> String {
    match rate {
        1.0 => "at list prices".to_owned(),
        ..1.0 => format!("at {} off list prices", percent(1.0 - rate)),
        _ => format!("at {} above list prices", percent(rate - 1.0)),
    }
}
