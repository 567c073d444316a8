//! What else a reader should know.

use tokenmenu_solver::advice::{FEWEST_CUSTOMERS, RobustRequest};
use tokenmenu_solver::behaviour::Pricing;
use tokenmenu_solver::plans::{FindingKind, Limits, Plan};
use tokenmenu_usage::Usage;

use super::context::Context;
use super::headline::yardstick_in_words;
use super::{Effect, Outlook, learning};
use crate::format::words::{counted, decimal, percent};

/// Margins this far apart distort which tokens customers use.
const WIDE_MARGIN_GAP: f64 = 0.2;
/// A class with less of the revenue than this cannot distort much.
const MINOR_CLASS: f64 = 0.01;

pub(super) fn for_any_answer(context: &Context) -> Vec<String> {
    let mut notes = Vec::from_iter(uneven_margins(context.usage()));
    if let Some(evidence) = &context.evidence {
        notes.extend(learning::from_evidence(context, evidence));
    }
    notes.extend(context.business.notes.iter().cloned());
    let idle = context.business.names.len() - context.seller().active_customers();
    if idle > 0 {
        notes.push(format!(
            "Shares leave out {} with no usage of any value in the period. Any cost that they \
             cause counts.",
            counted(idle, "customer")
        ));
    }
    let used = context.premises.worlds.elasticities()[0];
    if let Some(given) = context.premises.elasticity.filter(|&given| given != used) {
        notes.push(format!(
            "An elasticity of {given} is beyond what can be simulated, so the worlds use {}.",
            decimal(used)
        ));
    }
    notes
}

pub(super) fn for_advice(
    context: &Context,
    request: &RobustRequest,
    outlook: Option<&Outlook>,
    effect: &mut Effect,
) -> Vec<String> {
    let limits = &request.plans.limits;
    let mut notes = Vec::new();
    if let Some(outlook) = outlook {
        notes.extend(existing_plans(context, outlook));
        notes.extend(worst_world(context, outlook, request.max_loss));
    }
    if context.paper().is_some() {
        notes.extend(spare_plans(effect, limits));
        notes.extend(missed_shares(effect, limits));
    }
    if request.change_fees {
        notes.push(
            "How customers take a change of fee rests wholly on the assumed churn. A higher fee \
             leaves all of a plan's customers worse off, so it needs a `max_worse_off` \
             (--max-worse-off) of 1."
                .into(),
        );
    }
    notes
}

pub(super) fn for_given_plans(
    context: &Context,
    pricing: &Pricing,
    outlook: &Outlook,
    max_loss: f64,
) -> Vec<String> {
    let mut notes = vec![
        "Nothing is held out here, so plans that were tuned to this file look better than they are."
            .to_owned(),
    ];
    notes.extend(worst_world(context, outlook, max_loss));
    for old in context.seller().pricing().plans() {
        if !is_among(old.name(), pricing.plans()) {
            notes.push(format!(
                "The proposal has no plan named {}, so that plan is withdrawn and its customers \
                 must pick another.",
                old.name()
            ));
        }
    }
    if context.seller().active_customers() < FEWEST_CUSTOMERS {
        notes.push(format!(
            "With fewer than {FEWEST_CUSTOMERS} customers the range says little about others."
        ));
    }
    notes
}

fn is_among(name: &str, plans: &[Plan]) -> bool {
    plans.iter().any(|plan| plan.name() == name)
}

fn existing_plans(context: &Context, outlook: &Outlook) -> Option<String> {
    let own = context.currency().signed(outlook.from_existing_plans?);
    let validation = match context.paper() {
        Some(_) => " The paper's held-out figure is only what the new plans add.",
        None => "",
    };
    Some(format!(
        "Today's profit is at list prices, and the outlook is for all the plans together. The \
         existing ones alone would change profit by {own} a month.{validation} If customers are \
         already on them, give them as `current_plans` (--current-plans)."
    ))
}

fn worst_world(context: &Context, outlook: &Outlook, max_loss: f64) -> Option<String> {
    let loss = -outlook.worst_world.profit_change;
    (loss > (max_loss + 1e-6) * outlook.yardstick).then(|| {
        format!(
            "The worst world loses {} a month, which is more than {} of {}.",
            context.currency().exact(loss),
            percent(max_loss),
            yardstick_in_words(context)
        )
    })
}

/// The paper's method may offer plans that none of today's customers would take. The findings
/// would have those taken off the page, so this note takes their place.
fn spare_plans(effect: &mut Effect, limits: &Limits) -> Option<String> {
    let spare = effect.findings.extract_if(.., |finding| {
        finding.kind == FindingKind::Unpicked.as_str()
            && !is_among(&finding.plan, &limits.existing_plans)
    });
    let names: Vec<String> = spare.map(|finding| finding.plan).collect();
    let (subject, object) = match names.len() {
        0 => return None,
        1 => ("It is", "it"),
        _ => ("They are", "them"),
    };
    Some(format!(
        "No customer in the file would take {} today. {subject} priced for customers of sizes that \
         the file lacks and that are likely as customers come, go and grow, and the held-out \
         figure counts on {object}.",
        names.join(" or ")
    ))
}

/// The paper's method meets limits on its fitted population.
fn missed_shares(effect: &Effect, limits: &Limits) -> Vec<String> {
    let mut notes = Vec::new();
    let served = effect.outcome.served_share;
    if limits.min_served_share.is_some_and(|least| served < least) {
        notes.push(format!(
            "The plans serve enough of the fitted population, but only {} of the file's own \
             customers.",
            percent(served)
        ));
    }
    for plan in &effect.plans {
        let is_thin = (limits.min_plan_share).is_some_and(|least| plan.share < least);
        if is_thin && !is_among(&plan.name, &limits.existing_plans) {
            notes.push(format!(
                "{} has its least share of the fitted population, but only {} of the file's own \
                 customers.",
                plan.name,
                percent(plan.share)
            ));
        }
    }
    notes
}

fn uneven_margins(usage: &Usage) -> Option<String> {
    let classes = usage.classes.as_ref()?.named();
    let total: f64 = classes.iter().map(|(_, class)| class.list_value).sum();
    let mut margins: Vec<(f64, &str)> = (classes.into_iter())
        .filter(|(_, class)| class.list_value > MINOR_CLASS * total)
        .filter_map(|(name, class)| Some((1.0 - class.cost? / class.list_value, name)))
        .collect();
    margins.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (&(lowest, thin), &(highest, fat)) = (margins.first()?, margins.last()?);
    (highest - lowest >= WIDE_MARGIN_GAP - 1e-9).then(|| {
        format!(
            "Margins are far apart: {} on {} tokens and {} on {} tokens. Prices in proportion to \
             costs earn the most, because uneven margins steer customers towards the tokens that \
             earn least. These plans scale all list prices alike, so they leave that as it is.",
            percent(lowest),
            thin.replace('_', " "),
            percent(highest),
            fat.replace('_', " ")
        )
    })
}
