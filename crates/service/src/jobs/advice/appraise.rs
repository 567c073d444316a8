//! A team's own plans, or a new price list, on its own customers.

use tokenmenu_solver::Interrupt;
use tokenmenu_solver::advice::{DEFAULT_MAX_LOSS, FEWEST_CUSTOMERS};
use tokenmenu_solver::behaviour::Pricing;
use tokenmenu_usage::Usage;

use super::answer::{Appraisal, Findings, Validation};
use super::assumptions::Assumptions;
use super::context::Context;
use super::options::list_prices;
use super::recommendation::Confidence;
use super::replay::Listed;
use super::{AppraisalOptions, Effect, Outlook, Replay, headline, notes};
use crate::format::Problem;
use crate::jobs::attachments::{PROPOSAL, PlanFile};
use crate::jobs::business::sign_of_fees;
use crate::jobs::read::Files;
use crate::runtime::Limits;

pub(crate) fn appraise(
    files: &Files,
    options: &AppraisalOptions,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<Appraisal, Problem> {
    let context = Context::new(files, options.premises()?, limits, interrupt)?;
    let Proposed { pricing, notes } = proposed(&context, files, options, limits)?;
    let mut appraisal = match &files.repriced {
        Some(repriced) => new_price_list(&context, &pricing, repriced)?,
        None => new_plans(&context, pricing, options)?,
    };
    appraisal.findings.notes.splice(0..0, notes);
    appraisal.summary = headline::with_warning(&context, appraisal.summary);
    let is_checked = !options.per_token && !context.business.sells_subscriptions();
    if let Some(sign) = is_checked.then(|| sign_of_fees(&files.usage)).flatten() {
        let warning = headline::looks_like_fees(&sign).reason;
        appraisal.summary = format!("Do not rely on this. {warning} {}", appraisal.summary);
        appraisal.confidence = None;
        appraisal.findings.sign_of_fees = Some(sign);
    }
    Ok(appraisal)
}

struct Proposed {
    /// The whole new line-up.
    pricing: Pricing,
    /// On fields of its plans that were not used.
    notes: Vec<String>,
}

fn proposed(
    context: &Context,
    files: &Files,
    options: &AppraisalOptions,
    limits: &Limits,
) -> Result<Proposed, Problem> {
    let today = context.seller().pricing();
    let (file, pointer) = match (&options.plans, files.attachments.plans(PROPOSAL, limits)?) {
        (Some(_), Some(_)) => {
            let detail = "give the plans here or in the `proposal` part, not in both";
            return Err(Problem::invalid("/plans", detail));
        }
        (None, Some(file)) => (file, "/proposal"),
        (Some(plans), None) => (
            PlanFile::of_sent(plans.clone(), "/plans", limits)?,
            "/plans",
        ),
        (None, None) if files.repriced.is_some() => {
            (PlanFile::beside_list_prices(today.plans().to_vec()), "")
        }
        (None, None) => {
            let detail = "there is nothing to evaluate; give `plans`, a `proposal` (--proposal) or \
                          `new_prices` (--new-prices)";
            return Err(Problem::invalid("/plans", detail));
        }
    };
    if file.plans.is_empty() && !today.plans().is_empty() {
        let detail = "lists no plans, and is the whole new line-up; list those that stay as well";
        return Err(Problem::invalid(pointer, detail));
    }
    let withdrawn = options.replace_prices || file.replaces_prices;
    let pricing = Pricing::new(file.plans, list_prices(today, withdrawn));
    Ok(Proposed {
        pricing: pricing.map_err(|error| error.under(pointer))?,
        notes: file.notes,
    })
}

fn new_plans(
    context: &Context,
    pricing: Pricing,
    options: &AppraisalOptions,
) -> Result<Appraisal, Problem> {
    let (seller, interrupt) = (context.seller(), context.interrupt);
    let proposal = seller.evaluate(pricing, &context.premises.worlds, interrupt)?;
    let pricing = &proposal.pricing;
    let validation = match context.paper() {
        _ if seller.active_customers() < FEWEST_CUSTOMERS => None,
        Some(base) => Some(
            base.validate(pricing.plans(), pricing.beside_plans(), interrupt)?
                .into(),
        ),
        None => Validation::of(&proposal.outlook, context.today(), 0),
    };
    let outlook = Outlook::new(context, &proposal);
    let max_loss = options.max_loss.unwrap_or(DEFAULT_MAX_LOSS);
    let mut notes = notes::for_given_plans(context, pricing, &outlook, max_loss);
    notes.extend(notes::for_any_answer(context));
    let is_telling = outlook.expected > 0.0 && seller.active_customers() >= FEWEST_CUSTOMERS;
    Ok(Appraisal {
        summary: headline::for_given_plans(context, &proposal),
        confidence: is_telling.then(|| Confidence::of(&proposal, context.today())),
        findings: Findings {
            outlook: Some(outlook),
            replay: Some(Replay::new(context, pricing, None, Listed::All)?),
            validation,
            input: context.files.input(),
            assumptions: Assumptions::new(context, pricing),
            notes,
            sign_of_fees: None,
            list_prices: pricing.beside_plans().into(),
            effect: Effect::of(context, &proposal)?,
        },
    })
}

/// The worlds hold each customer's mix of models fixed, and new prices would change it. So the
/// replay is the whole answer.
fn new_price_list(
    context: &Context,
    pricing: &Pricing,
    repriced: &Usage,
) -> Result<Appraisal, Problem> {
    let replay = Replay::new(context, pricing, Some(repriced), Listed::All)?;
    let mut effect = Effect::new(context, pricing, &replay.assessment, context.today().into());
    effect.count_allowances_in(repriced);

    // A price that the new list lacks would otherwise pass for a change in it.
    let warnings: Vec<String> = (repriced.warnings.iter())
        .filter(|warning| !context.usage().warnings.contains(warning))
        .map(|warning| format!("At the new prices: {warning}"))
        .collect();
    let mut summary = vec![headline::for_new_prices(context, &replay)];
    summary.extend(warnings.first().cloned());
    Ok(Appraisal {
        summary: summary.join(" "),
        confidence: None,
        findings: Findings {
            outlook: None,
            validation: None,
            input: context.files.input(),
            assumptions: Assumptions::for_new_prices(context, repriced),
            notes: [warnings, notes::for_any_answer(context)].concat(),
            sign_of_fees: None,
            list_prices: pricing.beside_plans().into(),
            effect,
            replay: Some(replay),
        },
    })
}
