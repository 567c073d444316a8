//! Notes on a plan's reported fields that its sender may have meant as terms.
//!
//! A plan from any answer is accepted as it stands, so `discount` and `model` cannot be refused.
//! Somebody who edits one of them expects it to count, and must hear that it does not.

use serde_json::value::RawValue;
use tokenmenu_solver::plans;

use super::{Overage, Plan, PlanReport};
use crate::format::words::decimal;

/// A discount that was rounded to whole percent still agrees with the terms.
const DISCOUNT_ROUNDING: f64 = 0.005 + 1e-9;
/// A note quotes no more of the sender's text than this.
const QUOTED_CHARACTERS: usize = 60;

/// The notes on `sent`. `reported` is what the answer itself says of plans, if it knows their
/// models: a `model` that only repeats that needs no note.
pub(crate) fn notes_on_plans(sent: &[Plan], reported: &[PlanReport]) -> Vec<String> {
    let mut notes = Vec::new();
    for plan in sent {
        let report = reported.iter().find(|report| report.name == plan.name);
        notes.extend(on_discount(plan));
        notes.extend(on_model(plan, report));
    }
    notes
}

fn on_discount(plan: &Plan) -> Option<String> {
    let sent = plan.discount.as_deref()?;
    let terms = match plan.overage {
        Overage::ListMultiple(0.0) => plans::Plan::unlimited(plan.name.clone(), plan.fee),
        overage => plans::Plan::new(plan.name.clone(), plan.fee, plan.included, overage.into()),
    };
    let actual = terms.ok()?.discount();
    if let (Ok(stated), Some(actual)) = (sent.get().parse::<f64>(), actual)
        && (stated - actual).abs() <= DISCOUNT_ROUNDING
    {
        return None;
    }
    Some(format!(
        "{} was given a `discount` of {}, which was not used: its terms give {}. To change the \
         discount, change `overage`, `fee` or `included`.",
        plan.name,
        quoted(sent),
        actual.map_or_else(|| "no usage".to_owned(), decimal)
    ))
}

fn on_model(plan: &Plan, report: Option<&PlanReport>) -> Option<String> {
    let sent = plan.model.as_deref()?;
    let most_used = report.and_then(|report| report.model.as_deref());
    if serde_json::from_str::<String>(sent.get()).is_ok_and(|name| Some(&*name) == most_used) {
        return None;
    }
    Some(format!(
        "{} was given the `model` {}, which was not used: a plan is open to every model. In an \
         answer, `model` only says which one its buyers use most.",
        plan.name,
        quoted(sent)
    ))
}

/// JSON text on one line, shortened.
fn quoted(value: &RawValue) -> String {
    let mut characters = value.get().chars().filter(|one| !one.is_control());
    let mut text: String = characters.by_ref().take(QUOTED_CHARACTERS).collect();
    if characters.next().is_some() {
        text.push('…');
    }
    text
}
