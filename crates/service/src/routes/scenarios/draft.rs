//! Checking a scenario before it is saved.

use tokenmenu_solver::Interrupt;

use super::document::Scenario;
use super::view::View;
use crate::format::Problem;
use crate::routes::shelf::Format;
use crate::runtime::Limits;
use crate::store::Draft;

/// Validates a request by computing its results, so that what is saved can be read.
pub(super) fn draft(
    request: &[u8],
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<Draft, Problem> {
    let scenario = Scenario::parse(request)?;
    for view in [View::Menu, View::Plans, View::Fringe] {
        if view.lacks(&scenario).is_none() {
            view.render(&scenario, None, Format::Json, limits, interrupt)?;
        }
    }
    scenario.into_draft()
}
