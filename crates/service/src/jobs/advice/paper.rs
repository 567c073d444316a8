//! Advice for the paper's buyers, and the paper's market.

use tokenmenu_solver::advice::{CustomerBase, FittedBuyers, RobustRequest, Verdict};
use tokenmenu_solver::behaviour::Pricing;

use super::context::Context;
use super::decision::Decision;
use super::headline;
use crate::format::Problem;
use crate::wire::{self, Market};

/// The plans are the paper's, and their outlook is still over all the worlds.
pub(super) fn decide(
    context: &Context,
    base: &CustomerBase,
    request: &RobustRequest,
) -> Result<Decision, Problem> {
    let (seller, interrupt) = (context.seller(), context.interrupt);
    let advice = base.advise(&request.plans, request.splits, interrupt)?;
    let decision = match (advice.verdict, advice.validation) {
        (Verdict::Firm | Verdict::Tentative, Some(held_out)) => {
            let pricing = Pricing::new(advice.plans, request.plans.list_prices)?;
            let proposal = seller.evaluate(pricing, &request.worlds, interrupt)?;
            let headline = headline::for_paper(context, request, &proposal, &held_out);
            Decision::change(headline, proposal)
        }
        (_, Some(held_out)) => {
            let adds_plans = advice.plans.len() > request.plans.limits.existing_plans.len();
            Decision::keep(headline::no_gain_on_paper(&held_out, adds_plans))
        }
        (_, None) => Decision::keep(headline::too_few_customers(context)),
    };
    Ok(Decision {
        validation: advice.validation.map(Into::into),
        cost_of_limits: advice.cost_of_limits,
        from_existing_plans: seller.gain_of_existing_plans(request, interrupt)?,
        later_half_ratio: advice.later_half_ratio,
        buyers: Some(advice.buyers),
        ..decision
    })
}

/// `buyers` spares a second fit.
pub(super) fn market(
    context: &Context,
    buyers: Option<FittedBuyers>,
) -> Result<Option<Market>, Problem> {
    let Some(base) = &context.base else {
        return Ok(None);
    };
    let calibration = base.calibration();
    let model = wire::Model {
        name: "all".into(),
        cost_index: Some(calibration.cost_index()),
        ..Default::default()
    };
    let buyers = match buyers.map_or_else(|| base.fitted_buyers(context.interrupt), Ok)? {
        FittedBuyers::Histogram { edges, weights } => {
            wire::Buyers::Histogram(wire::Histogram { edges, weights })
        }
        FittedBuyers::Points(values) => wire::Buyers::Points(wire::Points {
            values,
            weights: None,
        }),
    };
    Ok(Some(Market {
        returns_to_scale: calibration.returns_to_scale(),
        models: vec![model],
        buyers,
        buyer_count: base.paying() as f64,
        list_markup: calibration.cost_index().recip(),
    }))
}
