use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde_json::json;
use utoipa::ToSchema;

use super::form::{csv_response, in_parts, with_reading_options};
use crate::http::{FormOptions, Reply, Task, Upload, prefers_csv};
use crate::jobs::attachments::{CURRENT_PLANS, SUBSCRIBERS};
use crate::jobs::audit::{self, Audit, AuditOptions};

with_reading_options!(AuditFormOptions, AuditOptions, json!({"margin": 0}));

impl FormOptions for AuditOptions {
    const ATTACHMENTS: &[&str] = &[CURRENT_PLANS, SUBSCRIBERS];
}

/// The parts are as for `/v1/advice`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct AuditForm {
    #[schema(required = false)]
    options: AuditFormOptions,
    #[schema(value_type = String, format = Binary, required = false)]
    prices: Vec<u8>,
    #[schema(value_type = String, format = Binary)]
    #[schema(example = "name,fee,included,overage\nPro,20,0,unlimited\n")]
    current_plans: Vec<u8>,
    #[schema(value_type = String, format = Binary, required = false)]
    subscribers: Vec<u8>,
    #[schema(value_type = String, format = Binary)]
    #[schema(example = "customer,plan,amount\nacme,Pro,34\nbolt,Pro,3\n")]
    usage: Vec<u8>,
}

/// Audit subscriptions
///
/// Revenue, cost and margin of today's plans by plan, model, month and customer: who costs more
/// than they pay, where each plan breaks even, and how much of each allowance is used. It assumes
/// nothing about behaviour.
///
/// With `Accept: text/csv` the answer is the `customers` table alone.
#[utoipa::path(post, path = "/v1/usage/audit", tag = "Advice",
    request_body(content = AuditForm, content_type = "multipart/form-data"),
    responses((status = 200, description = "The audit.",
        content((Audit = "application/json"), (String = "text/csv")))))]
pub(super) async fn post_audit(headers: HeaderMap, upload: Upload<AuditOptions>) -> Response {
    let wants_csv = prefers_csv(&headers);
    upload
        .answer(move |files, task| {
            let Task {
                options,
                limits,
                interrupt,
            } = task;
            let mut answer = audit::audit(&files, options.margin, limits, interrupt)
                .map_err(in_parts::<AuditOptions>)?;
            if wants_csv {
                return Ok(csv_response(answer.csv()));
            }
            if !options.customers {
                answer.customers = None;
            }
            Ok(Reply::new(&answer)?.into_response())
        })
        .await
}
