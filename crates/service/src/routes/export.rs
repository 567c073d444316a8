use axum::extract::State;
use tokenmenu_billing::System;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::jobs::export::export;
use crate::wire::{ExportRequest, ExportResponse};

/// Export to Stripe
///
/// The requests that create the plans in Stripe Billing: a meter, then a product and its prices for
/// each plan. They are never sent. Stripe cannot enforce a hard cap, and `notes` says so.
/// With `script`, the answer also has a program that sends them, for you to run with your own key.
#[utoipa::path(post, path = "/v1/export/stripe", tag = "Export", request_body = ExportRequest,
    responses((status = 200, description = "The requests to send.", body = ExportResponse)))]
pub(super) async fn post_stripe(
    State(state): State<AppState>,
    request: Json<ExportRequest>,
) -> Result<Reply, Problem> {
    answer(System::Stripe, state, request).await
}

/// Export to Metronome
///
/// The requests that create the plans in Metronome: a metric and a usage product, then a rate card
/// and a package for each plan. They are never sent. Included usage is a recurring commit.
/// With `script`, the answer also has a program that sends them, for you to run with your own key.
#[utoipa::path(post, path = "/v1/export/metronome", tag = "Export", request_body = ExportRequest,
    responses((status = 200, description = "The requests to send.", body = ExportResponse)))]
pub(super) async fn post_metronome(
    State(state): State<AppState>,
    request: Json<ExportRequest>,
) -> Result<Reply, Problem> {
    answer(System::Metronome, state, request).await
}

/// Export to Lago
///
/// The requests that create the plans in Lago: a billable metric, then each plan. They are never
/// sent, and need no premium licence. Lago cannot enforce a hard cap, and `notes` says so.
/// With `script`, the answer also has a program that sends them, for you to run with your own key.
#[utoipa::path(post, path = "/v1/export/lago", tag = "Export", request_body = ExportRequest,
    responses((status = 200, description = "The requests to send.", body = ExportResponse)))]
pub(super) async fn post_lago(
    State(state): State<AppState>,
    request: Json<ExportRequest>,
) -> Result<Reply, Problem> {
    answer(System::Lago, state, request).await
}

/// Export to OpenMeter
///
/// The requests that create the plans in OpenMeter: a meter and a feature, then each plan as a
/// draft. They are never sent. A hard cap is an entitlement with a hard limit.
/// With `script`, the answer also has a program that sends them, for you to run with your own key.
#[utoipa::path(post, path = "/v1/export/openmeter", tag = "Export", request_body = ExportRequest,
    responses((status = 200, description = "The requests to send.", body = ExportResponse)))]
pub(super) async fn post_openmeter(
    State(state): State<AppState>,
    request: Json<ExportRequest>,
) -> Result<Reply, Problem> {
    answer(System::OpenMeter, state, request).await
}

async fn answer(
    system: System,
    state: AppState,
    Json(request): Json<ExportRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, _| export(system, request, limits))
        .await
}
