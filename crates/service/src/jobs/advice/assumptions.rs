//! What the figures take for granted.

use serde::Serialize;
use tokenmenu_solver::advice::Calibration;
use tokenmenu_solver::behaviour::{MONTHLY_NOISE, Pricing, SPREAD_MONTHS};
use tokenmenu_solver::plans::{ListPrices, Plan};
use tokenmenu_usage::Usage;
use utoipa::ToSchema;

use super::context::Context;
use super::{Behaviour, learning};
use crate::format::words::{counted, decimal, percent};
use crate::wire::Overage;

/// What the figures take for granted.
#[derive(Serialize, ToSchema)]
pub(crate) struct Assumptions {
    pub(crate) behaviour: Behaviour,
    /// The gross margin at list prices.
    margin: f64,
    /// The paper's one elasticity: as given, or else 1/margin. Null if that margin is 0 or less.
    #[schema(required)]
    pub(crate) elasticity: Option<f64>,
    /// 1 − 1/elasticity; null unless the elasticity exceeds 1.
    #[schema(required)]
    returns_to_scale: Option<f64>,
    /// The worlds' elasticities.
    elasticities: Vec<f64>,
    /// Whether the file has too few whole months to show how customers vary, so that months were
    /// made up for the worlds.
    pub(crate) months_assumed: bool,
    /// How many customers' months were at a hard cap, so that their demand was filled in.
    months_filled: usize,
    /// The subscriptions that customers are taken to be on today; null for a seller by the token.
    #[schema(required)]
    current_plans: Option<Vec<CurrentPlan>>,
    /// All of the assumptions, in plain words.
    pub(crate) statements: Vec<String>,
}

/// The terms of a plan that is sold today, as in `Plan`.
#[derive(Serialize, ToSchema)]
struct CurrentPlan {
    name: String,
    fee: f64,
    included: f64,
    overage: Overage,
}

impl From<&Plan> for CurrentPlan {
    fn from(plan: &Plan) -> Self {
        Self {
            name: plan.name().to_owned(),
            fee: plan.fee(),
            included: plan.included(),
            overage: plan.overage().into(),
        }
    }
}

const FIRST_MONTH: &str = "In the worlds the first month is only history for customers to go by. \
    Their changes are means of the later months, added to today's figures for all of them. So for \
    one customer whose first month was unusual, they can disagree with the replay, which counts \
    every month.";

impl Assumptions {
    pub(super) fn new(context: &Context, pricing: &Pricing) -> Self {
        let mut statements = Vec::new();
        if let Some(base) = context.paper() {
            statements.extend(paper(context, base.calibration(), pricing.beside_plans()));
        }
        statements.extend(worlds(context));
        statements.push(context.business.costs.statement());
        statements.push(if context.business.sells_subscriptions() {
            "Customers were billed as the current plans say, and keep their mix of models.".into()
        } else {
            "Customers paid list prices per token, with no flat fee or binding cap, and keep their \
             mix of tokens."
                .into()
        });
        statements.push(context.business.period.statement(context.usage()));
        if !context.seller().months_are_assumed() {
            statements.push(FIRST_MONTH.into());
        }
        statements.extend(unseen_demand(context));
        Self::with(context, statements)
    }

    pub(super) fn for_new_prices(context: &Context, repriced: &Usage) -> Self {
        let costs = &context.business.costs;
        let new_costs = match (costs.after_repricing(repriced), repriced.cost()) {
            (None, _) => "The new price list has no costs, so your costs stay as they are.",
            (Some(_), None) => "The new price list is your supplier's, so your costs follow it.",
            (Some(_), Some(_)) => "Your new costs are those in the new price list.",
        };
        let statements = vec![
            "Every customer uses the same tokens of the same models, and stays. Allowances are \
             spent at the new prices."
                .into(),
            costs.statement(),
            new_costs.into(),
            context.business.period.statement(context.usage()),
        ];
        Self::with(context, statements)
    }

    fn with(context: &Context, statements: Vec<String>) -> Self {
        let margin = context.business.costs.margin;
        let elasticity = (context.premises.elasticity).or((margin > 0.0).then(|| margin.recip()));
        let current_plans = context.seller().pricing().plans().iter();
        Self {
            behaviour: context.premises.behaviour,
            margin,
            elasticity,
            returns_to_scale: (elasticity.filter(|&value| value > 1.0))
                .map(|elasticity| 1.0 - elasticity.recip()),
            elasticities: context.premises.worlds.elasticities().to_vec(),
            months_assumed: context.seller().months_are_assumed(),
            months_filled: context.seller().months_at_a_cap(),
            current_plans: (context.business.sells_subscriptions())
                .then(|| current_plans.map(CurrentPlan::from).collect()),
            statements,
        }
    }
}

fn rise_after_a_cut(elasticity: f64) -> String {
    percent(0.9_f64.powf(-elasticity) - 1.0)
}

fn worlds(context: &Context) -> Vec<String> {
    let elasticities = context.premises.worlds.elasticities();
    let (low, high) = (elasticities[0], elasticities[elasticities.len() - 1]);
    let response = if low == high {
        format!(
            "{} (an elasticity of {})",
            rise_after_a_cut(low),
            decimal(low)
        )
    } else {
        format!(
            "between {} and {} (elasticities of {} to {})",
            rise_after_a_cut(low),
            rise_after_a_cut(high),
            decimal(low),
            decimal(high)
        )
    };
    let source = match &context.evidence {
        Some(evidence) => learning::source(evidence),
        None if context.premises.worlds_are_given => {
            "You gave this, and the range does not allow for its being wrong.".into()
        }
        None => "Usage at one price cannot reveal this; the range is our judgement from published \
                 estimates."
            .into(),
    };
    vec![
        format!(
            "Customers' response is simulated, not observed. In the worlds, a 10% price cut raises \
             a customer's usage by {response}. {source}"
        ),
        "Customers pick the best plan each month, go by recent months, or compare past bills, and \
         those who are worse off may leave. All worlds count alike. Rivals' offers, and new \
         customers whom the plans would attract, are not modelled."
            .into(),
    ]
}

fn unseen_demand(context: &Context) -> Vec<String> {
    let seller = context.seller();
    let mut statements = Vec::new();
    if seller.months_are_assumed() {
        statements.push(format!(
            "The file has fewer than three whole months, so how customers vary was assumed: each \
             one's mean month is spread over {SPREAD_MONTHS} months, with lognormal noise of \
             {MONTHLY_NOISE}. Dated usage for half a year gives surer advice."
        ));
    }
    if seller.months_at_a_cap() > 0 {
        statements.push(format!(
            "Customers spent {} at a hard cap. What they wanted then was filled in from each \
             plan's other months, at no more than three times the cap. Nobody has seen that \
             demand, so trust least the gain that rests on it.",
            counted(seller.months_at_a_cap(), "month")
        ));
    }
    statements
}

fn paper(context: &Context, calibration: Calibration, list_prices: ListPrices) -> [String; 2] {
    let elasticity = calibration.elasticity();
    let neutral = calibration.margin().recip();
    let source = if context.premises.elasticity.is_none() {
        "Usage at one price cannot reveal this, so today's price is taken to be the best single \
         price: any gain comes from the plans, and none from a presumed mispricing."
            .into()
    } else if (elasticity / neutral - 1.0).abs() < 0.01 {
        "You gave this figure, and at it today's price is the best single price.".into()
    } else {
        format!(
            "You gave this figure. Today's price is the best single price only at {neutral:.2}, so \
             part of any gain may come from a plain price {}.",
            if elasticity > neutral { "cut" } else { "rise" }
        )
    };
    let otherwise = match list_prices {
        ListPrices::Keep => "stays on list prices",
        ListPrices::Replace => "leaves",
    };
    [
        format!(
            "For the paper's buyers, a 10% price cut raises usage by {} (elasticity \
             {elasticity:.2}). {source}",
            rise_after_a_cut(elasticity)
        ),
        format!(
            "Each of them has its average month every month, uses up any allowance, and takes \
             whichever plan suits it best or {otherwise}. Only the outlook and the replay do not \
             assume this."
        ),
    ]
}
