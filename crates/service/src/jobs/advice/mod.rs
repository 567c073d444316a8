//! The main job, from usage totals to an answer. The command line and the routes both call this.

mod answer;
mod effect;
mod options;
mod recommendation;
mod wording;

use tokenmenu_solver::Interrupt;
use tokenmenu_solver::advice::{Customer, CustomerBase, Verdict};
use tokenmenu_solver::plans::{FindingKind, ListPrices};
use tokenmenu_usage::Usage;

pub(crate) use self::answer::{Advice, Appraisal, Validation};
use self::answer::{Assumptions, fitted_market};
pub(crate) use self::effect::Effect;
pub(crate) use self::options::{AdviceOptions, AppraisalOptions};
pub(crate) use self::recommendation::{Confidence, Recommendation};
use crate::format::Problem;
use crate::jobs::read::Input;
use crate::runtime::Limits;
use crate::wire::Plan;

/// Errors point into the options, or at `/customers`.
pub(crate) fn advise(
    usage: &Usage,
    options: AdviceOptions,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<Advice, Problem> {
    let (margin, elasticity, splits) = (options.margin, options.elasticity, options.splits);
    let request = options.request(limits)?;
    let base = customer_base(usage, margin, elasticity)?;
    let advice = base.advise(&request, splits, interrupt)?;

    let (recommendation, confidence) = match (advice.verdict, request.list_prices) {
        (Verdict::TooFewCustomers | Verdict::NoGain, _) => (Recommendation::KeepPrices, None),
        (verdict, list_prices) => (
            if list_prices == ListPrices::Keep {
                Recommendation::AddPlans
            } else {
                Recommendation::ReplacePrices
            },
            Some(if verdict == Verdict::Firm {
                Confidence::Firm
            } else {
                Confidence::Tentative
            }),
        ),
    };
    let (plans, list_prices) = if confidence.is_some() {
        (&advice.plans[..], request.list_prices)
    } else {
        (&[][..], ListPrices::Keep)
    };
    let mut effect = Effect::new(usage, &base, plans, list_prices, interrupt)?;
    if let Some(risk) = &mut effect.risk {
        risk.later_half_profit_ratio = advice.later_half_ratio;
    }
    // The audit would have a recommended plan taken off the page, where it is there on purpose.
    let is_new = |name: &str| {
        request
            .limits
            .existing_plans
            .iter()
            .all(|plan| plan.name() != name)
    };
    let spare = effect.findings.extract_if(.., |finding| {
        finding.kind == FindingKind::Unpicked.as_str() && is_new(&finding.plan)
    });
    let mut notes = Vec::from_iter(wording::spare_plans(
        &spare.map(|finding| finding.plan).collect::<Vec<_>>(),
    ));
    notes.extend(wording::notes(usage, &base, &effect, &request.limits));
    let existing = &request.limits.existing_plans;
    if !existing.is_empty() {
        let alone = base
            .assess(existing, ListPrices::Keep, interrupt)?
            .simulation
            .outcome
            .profit;
        notes.insert(0, wording::existing_plans(alone / effect.current.profit));
    }
    let new_plans = advice.plans.len().saturating_sub(existing.len());
    Ok(Advice {
        recommendation,
        confidence,
        summary: wording::summary(recommendation, &advice, new_plans, &effect),
        reason: wording::reason(&advice, new_plans, base.paying()),
        validation: advice.validation.map(Validation::from),
        cost_of_limits: advice.cost_of_limits,
        input: Input::from(usage),
        assumptions: Assumptions::new(usage, &base, margin, elasticity, list_prices),
        notes,
        list_prices: list_prices.into(),
        effect,
        market: fitted_market(&base, advice.buyers),
    })
}

/// What the user's own plans would do to the same customers. Errors point as those of [`advise`] do.
pub(crate) fn appraise(
    usage: &Usage,
    options: AppraisalOptions,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<Appraisal, Problem> {
    let plans = Plan::build_all(options.plans, "/plans", limits)?;
    let list_prices = options::list_prices(options.replace_prices);
    let base = customer_base(usage, options.margin, options.elasticity)?;
    let effect = Effect::new(usage, &base, &plans, list_prices, interrupt)?;
    let enough = base.paying() >= tokenmenu_solver::advice::FEWEST_CUSTOMERS;
    Ok(Appraisal {
        validation: enough
            .then(|| base.validate(&plans, list_prices, interrupt))
            .transpose()?
            .map(Validation::from),
        input: Input::from(usage),
        assumptions: Assumptions::new(
            usage,
            &base,
            options.margin,
            options.elasticity,
            list_prices,
        ),
        notes: wording::notes(usage, &base, &effect, &Default::default()),
        list_prices: list_prices.into(),
        effect,
    })
}

fn customer_base(
    usage: &Usage,
    margin: Option<f64>,
    elasticity: Option<f64>,
) -> Result<CustomerBase, Problem> {
    let monthly = |totals: &tokenmenu_usage::Customer| {
        let mut customer = Customer::new(totals.list_value / usage.months);
        customer.cost = totals.cost.map(|cost| cost / usage.months);
        customer.halves = totals
            .halves
            .zip(usage.half_months)
            .map(|(bills, months)| [0, 1].map(|half| bills[half] / months[half]));
        customer
    };
    Ok(CustomerBase::new(
        usage.customers.iter().map(monthly).collect(),
        margin,
        elasticity,
    )?)
}
