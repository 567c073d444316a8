//! Plans as the requests that create them in a billing system, and the script that sends them.

use tokenmenu_billing::{Exporter, System};

use crate::format::Problem;
use crate::runtime::Limits;
use crate::wire::{ExportRequest, ExportResponse, Plan, notes_on_plans};

/// Errors point into the request.
pub(crate) fn export(
    system: System,
    request: ExportRequest,
    limits: &Limits,
) -> Result<ExportResponse, Problem> {
    let mut exporter = Exporter::new(system, &request.currency)?.with_keys(request.keys());
    let wants_script = request.wants_script();
    let unused_fields = notes_on_plans(&request.plans, &[]);
    let plans = Plan::build_for_customers(request.plans, "/plans", limits)?;
    if let Some(decimals) = request.meter_decimals {
        exporter = exporter.with_meter_decimals(decimals)?;
    }
    let mut export = exporter.export(&plans)?;
    export.notes.extend(unused_fields);
    let script = wants_script.then(|| export.script());
    Ok(ExportResponse::new(export, script))
}
