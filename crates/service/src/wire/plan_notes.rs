//! Notes on a plan's reported fields that its sender may have meant as terms.
//!
//! A plan from any answer is accepted as it stands, so `discount` and `model` cannot be refused.
//! Somebody who edits one of them expects it to count, and must hear that it does not.

use tokenmenu_solver::plans;
use tokenmenu_usage::PlanRow;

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

/// The notes on one row of a table, whose terms make `plan`.
pub(crate) fn notes_on_row(row: &PlanRow, plan: &plans::Plan) -> Vec<String> {
    let discount = row.discount.as_deref();
    let on_discount = discount.and_then(|cell| unused_discount(plan, cell, share_in(cell)));
    let on_model = row
        .model
        .as_deref()
        .map(|cell| unused_model(&row.name, cell));
    on_discount.into_iter().chain(on_model).collect()
}

/// A share from the likes of 0.2, 20% and 20% off.
fn share_in(cell: &str) -> Option<f64> {
    let (figure, whole) = cell
        .split_once('%')
        .map_or((cell, 1.0), |(figure, _)| (figure, 100.0));
    Some(figure.trim().replace(',', ".").parse::<f64>().ok()? / whole)
}

fn on_discount(plan: &Plan) -> Option<String> {
    let sent = plan.discount.as_deref()?.get();
    let terms = match plan.overage {
        Overage::ListMultiple(0.0) => plans::Plan::unlimited(plan.name.clone(), plan.fee),
        overage => plans::Plan::new(plan.name.clone(), plan.fee, plan.included, overage.into()),
    };
    unused_discount(&terms.ok()?, sent, sent.parse().ok())
}

/// `stated` is the share that the text `sent` means, if it means one.
fn unused_discount(plan: &plans::Plan, sent: &str, stated: Option<f64>) -> Option<String> {
    let actual = plan.discount();
    if let (Some(stated), Some(actual)) = (stated, actual)
        && (stated - actual).abs() <= DISCOUNT_ROUNDING
    {
        return None;
    }
    Some(format!(
        "{} was given a `discount` of {}, which was not used: its terms give {}. To change the \
         discount, change `overage`, `fee` or `included`.",
        plan.name(),
        quoted(sent),
        actual.map_or_else(|| "no usage".to_owned(), decimal)
    ))
}

fn on_model(plan: &Plan, report: Option<&PlanReport>) -> Option<String> {
    let sent = plan.model.as_deref()?.get();
    let most_used = report.and_then(|report| report.model.as_deref());
    if serde_json::from_str::<String>(sent).is_ok_and(|name| Some(&*name) == most_used) {
        return None;
    }
    Some(unused_model(&plan.name, sent))
}

fn unused_model(plan: &str, sent: &str) -> String {
    format!(
        "{plan} was given the `model` {}, which was not used: a plan is open to every model. In an \
         answer, `model` only says which one its buyers use most.",
        quoted(sent)
    )
}

/// On one line, and shortened.
fn quoted(sent: &str) -> String {
    let mut characters = sent.chars().filter(|one| !one.is_control());
    let mut text: String = characters.by_ref().take(QUOTED_CHARACTERS).collect();
    if characters.next().is_some() {
        text.push('…');
    }
    text
}
