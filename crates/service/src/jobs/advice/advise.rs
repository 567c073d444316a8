//! Advice: find plans, in either behaviour, and put them in an answer.

use tokenmenu_solver::Interrupt;
use tokenmenu_solver::advice::{FEWEST_CUSTOMERS, Proposal, RobustRequest, Verdict};
use tokenmenu_solver::plans::ListPrices;

use super::answer::{Advice, Findings, Validation};
use super::assumptions::Assumptions;
use super::context::Context;
use super::decision::Decision;
use super::recommendation::{Confidence, Recommendation};
use super::replay::Listed;
use super::{AdviceOptions, Effect, Outlook, Replay, headline, learning, notes, paper};
use crate::format::Problem;
use crate::jobs::business::sign_of_fees;
use crate::jobs::evidence::Evidence;
use crate::jobs::read::Files;
use crate::runtime::Limits;
use crate::wire::notes_on_plans;

pub(crate) fn advise(
    files: &Files,
    options: &AdviceOptions,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<Advice, Problem> {
    let context = Context::new(files, options.premises()?, limits, interrupt)?;
    let mut request =
        options.request(context.seller().pricing(), &context.premises.worlds, limits)?;
    request.tested_prices = context.evidence.as_ref().map(Evidence::tested_prices);
    let is_checked = !options.per_token && !context.business.sells_subscriptions();
    let false_premise = is_checked.then(|| sign_of_fees(&files.usage)).flatten();
    let decision = match (&false_premise, context.paper()) {
        (Some(sign), _) => {
            request.validate(context.seller().pricing())?;
            Decision::keep(headline::looks_like_fees(sign))
        }
        (None, Some(base)) => paper::decide(&context, base, &request)?,
        (None, None) => decide(&context, &request)?,
    };
    let mut advice = answer(&context, &request, decision)?;
    advice.findings.sign_of_fees = false_premise;
    if let Some(limits) = &options.limits {
        let notes = notes_on_plans(&limits.existing_plans, &[]);
        advice.findings.notes.splice(0..0, notes);
    }
    Ok(advice)
}

fn decide(context: &Context, request: &RobustRequest) -> Result<Decision, Problem> {
    let advice = context.seller().advise(request, context.interrupt)?;
    let yardstick = context.today().yardstick();
    let mut decision = match advice.best {
        Some(best) if matches!(advice.verdict, Verdict::Firm | Verdict::Tentative) => Decision {
            validation: Validation::of(&best.outlook, context.today(), advice.splits),
            ..Decision::change(headline::for_advice(context, request, &best), best)
        },
        _ if context.seller().active_customers() < FEWEST_CUSTOMERS => {
            Decision::keep(headline::too_few_customers(context))
        }
        best => {
            let from_existing = advice.from_existing_plans;
            Decision::keep(headline::no_gain(
                context,
                request,
                best.as_ref(),
                from_existing,
            ))
        }
    };
    decision.from_existing_plans = advice.from_existing_plans;
    decision.cost_of_limits = (advice.cost_of_limits)
        .filter(|_| yardstick > 0.0)
        .map(|cost| cost / yardstick);
    decision.checks = advice.checks;
    decision.has_searched = advice.verdict != Verdict::TooFewCustomers;
    let profit = context.today().profit();
    if !context.seller().months_are_assumed() && profit > 0.0 {
        decision.later_half_ratio =
            (advice.checks).map(|checks| 1.0 + checks.later_months / profit);
    }
    Ok(decision)
}

fn answer(
    context: &Context,
    request: &RobustRequest,
    decision: Decision,
) -> Result<Advice, Problem> {
    let change = decision.change.as_ref();
    let mut effect = match change {
        Some(proposal) => Effect::of(context, proposal)?,
        None => Effect::of_keeping(context)?,
    };
    if let Some(risk) = &mut effect.risk {
        risk.later_half_profit_ratio = decision.later_half_ratio;
    }
    let outlook = change.map(|proposal| Outlook {
        from_existing_plans: decision.from_existing_plans,
        checks: decision.checks.map(Into::into),
        ..Outlook::new(context, proposal)
    });
    let replay = change.map(|one| Replay::new(context, &one.pricing, None, Listed::Changed));
    let pricing = change.map_or(context.seller().pricing(), |proposal| &proposal.pricing);

    let mut notes = notes::for_advice(context, request, outlook.as_ref(), &mut effect);
    notes.extend(notes::for_any_answer(context));
    let confidence = change.map(|proposal| Confidence::of(proposal, context.today()));
    // A search that found too little to recommend might find more if the elasticity were known.
    if confidence.map_or(decision.has_searched, |level| {
        level == Confidence::Tentative
    }) {
        notes.extend(learning::whether_to_test(context)?);
    }
    let mut summary = vec![decision.headline.summary];
    summary.extend(learning::winning_price(context));
    Ok(Advice {
        recommendation: recommendation(context, change),
        confidence,
        summary: headline::with_warning(context, summary.join(" ")),
        reason: decision.headline.reason,
        cost_of_limits: decision.cost_of_limits,
        market: paper::market(context, decision.buyers)?,
        findings: Findings {
            outlook,
            replay: replay.transpose()?,
            validation: decision.validation,
            input: context.files.input(),
            assumptions: Assumptions::new(context, pricing),
            notes,
            sign_of_fees: None,
            list_prices: pricing.beside_plans().into(),
            effect,
        },
    })
}

fn recommendation(context: &Context, change: Option<&Proposal>) -> Recommendation {
    match change.map(|proposal| proposal.pricing.beside_plans()) {
        None => Recommendation::KeepPrices,
        Some(_) if context.business.sells_subscriptions() => Recommendation::ChangePlans,
        Some(ListPrices::Keep) => Recommendation::AddPlans,
        Some(ListPrices::Replace) => Recommendation::ReplacePrices,
    }
}
