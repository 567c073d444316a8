//! JSON shapes that several routes share, and their translation to and from the solver's types.

mod buyers;
mod finding;
mod market;
mod model;
mod per_model;
mod plan;
mod plan_options;
mod plan_report;
mod results;

pub(crate) use buyers::{Buyers, Histogram, Points, TypeProfile};
pub(crate) use finding::Finding;
pub(crate) use market::{Market, example_market};
pub(crate) use model::Model;
pub(crate) use per_model::{PerModel, TaskTokens, in_class_order};
pub(crate) use plan::{ListPrices, Overage, Plan, PlanFormat};
pub(crate) use plan_options::{FeeRounding, PlanLimits, Rounding};
pub(crate) use plan_report::{OnListPrices, PlanReport};
pub(crate) use results::{Certificate, Outcome, PerClass, per_class};

use tokenmenu_solver::technology::ReturnsToScale;

use crate::limits::{Limits, at_most};
use crate::problem::Problem;

/// Validates the `returns_to_scale` field of the object at hand.
pub(crate) fn returns_to_scale(value: f64) -> Result<ReturnsToScale, Problem> {
    Ok(ReturnsToScale::new(value).map_err(|error| error.under("/returns_to_scale"))?)
}

/// Validates the `at` field of a request, before any solving.
pub(crate) fn check_at(at: Option<&[f64]>, limits: &Limits) -> Result<(), Problem> {
    let at = at.unwrap_or_default();
    at_most(limits.at, at.len(), "types", "/at")?;
    match at.iter().position(|theta| *theta < 0.0) {
        Some(i) => Err(Problem::invalid(
            format!("/at/{i}"),
            format!("a type must be 0 or more, but is {:?}", at[i]),
        )),
        None => Ok(()),
    }
}

/// Builds each entry of the list at `pointer`, pointing any error at its entry.
pub(crate) fn each<T, U>(
    list: impl IntoIterator<Item = T>,
    pointer: &str,
    mut build: impl FnMut(T) -> Result<U, Problem>,
) -> Result<Vec<U>, Problem> {
    let entry =
        |(i, entry)| build(entry).map_err(|problem| problem.under(format_args!("{pointer}/{i}")));
    list.into_iter().enumerate().map(entry).collect()
}

fn one() -> f64 {
    1.0
}
