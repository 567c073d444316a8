//! What a price test has told the advice, or could.

use tokenmenu_solver::estimation::price_test::{TELLING_ERROR, TestPlan};

use super::context::Context;
use crate::format::Problem;
use crate::format::words::price_in_words;
use crate::jobs::evidence::Evidence;

/// The test that tentative advice is judged against.
const USUAL_DISCOUNT: f64 = 0.25;
const USUAL_MONTHS: usize = 2;

/// Where the worlds' elasticities come from, as a sentence.
pub(super) fn source(evidence: &Evidence) -> String {
    let measured = evidence.elasticity();
    let whose = if evidence.sizes_disagree {
        " for the largest customers"
    } else {
        ""
    };
    let caveat = if evidence.has_verdict("uncontrolled") {
        " It had no control, so it may have taken a trend for a response."
    } else if evidence.has_verdict("unbalanced") {
        " Its arms were unbalanced, so that is twice its own error."
    } else if measured.standard_error > TELLING_ERROR {
        " That is a weak test, so it changes little."
    } else {
        ""
    };
    format!(
        "These take in your price test, which measured {:.2}{whose} with an error of \
         {:.2}.{caveat}",
        measured.estimate, measured.standard_error
    )
}

/// A sentence for the headline, if the tested price beat list price.
pub(super) fn winning_price(context: &Context) -> Option<String> {
    let evidence = context.evidence.as_ref()?;
    let profit = evidence.profit_change.filter(|profit| profit.low > 0.0)?;
    Some(format!(
        "The tested price, {}, beat list price by about {} a month ({}).",
        price_in_words(evidence.price_multiple?),
        context.currency().about(profit.estimate),
        context.currency().range(profit.low, profit.high)
    ))
}

pub(super) fn from_evidence(context: &Context, evidence: &Evidence) -> Vec<String> {
    let mut notes = Vec::from_iter(winning_price(context).map(|sentence| {
        format!(
            "{sentence} Consider it as your list price, and then ask for advice again. No list \
             price outside those tested is advised."
        )
    }));
    let period = &context.business.period;
    let mut months = (0..period.len()).filter_map(|place| period.name_of(place));
    if months.any(|month| evidence.ran_in(&month)) {
        notes.push(
            "The usage includes months of the test, in which some customers had another price. \
             They are taken as months at list price: leave them out for truer figures."
                .into(),
        );
    }
    notes
}

/// For advice that is not firm, and has no evidence.
pub(super) fn whether_to_test(context: &Context) -> Result<Option<String>, Problem> {
    if context.evidence.is_some() || context.business.sells_subscriptions() {
        return Ok(None);
    }
    let plan = TestPlan::new(USUAL_DISCOUNT, USUAL_MONTHS);
    let error = context.seller().foreseen_error(&plan)?;
    let test = format!(
        "{} for half of your customers over {USUAL_MONTHS} months would measure the elasticity \
         with an error of about {error:.2}",
        price_in_words(plan.price_multiple())
    );
    Ok(Some(if error > TELLING_ERROR {
        format!(
            "A price test would not be worth running: {test}, which is more than the \
             {TELLING_ERROR} of today's guess."
        )
    } else {
        format!(
            "A price test could be worth running: {test}, against the {TELLING_ERROR} of today's \
             guess. `tokenmenu experiment design` sets its cost against its worth."
        )
    }))
}
