//! Checks and defaults that the fields of many requests share.

use tokenmenu_solver::technology::ReturnsToScale;

use crate::format::Problem;
use crate::runtime::{Limits, at_most};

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
    let mut built = Vec::new();
    for (index, entry) in list.into_iter().enumerate() {
        let entry =
            build(entry).map_err(|problem| problem.under(format_args!("{pointer}/{index}")));
        built.push(entry?);
    }
    Ok(built)
}

/// A default, for serde.
pub(super) fn one() -> f64 {
    1.0
}
