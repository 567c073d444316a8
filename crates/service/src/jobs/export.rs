//! Plans as the requests that create them in a billing system.

use tokenmenu_billing::{Exporter, System};

use crate::format::Problem;
use crate::runtime::Limits;
use crate::wire::{ExportRequest, ExportResponse, Plan};

/// Errors point into the request.
pub(crate) fn export(
    system: System,
    request: ExportRequest,
    limits: &Limits,
) -> Result<ExportResponse, Problem> {
    let mut exporter = Exporter::new(system, &request.currency)?;
    let plans = Plan::build_for_customers(request.plans, "/plans", limits)?;
    if let Some(decimals) = request.meter_decimals {
        exporter = exporter.with_meter_decimals(decimals)?;
    }
    Ok(exporter.export(&plans)?.into())
}
