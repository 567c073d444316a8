use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde_json::json;
use utoipa::ToSchema;

use super::form::{csv_response, in_parts, with_reading_options};
use crate::http::{FormOptions, Reply, Task, Upload, prefers_csv};
use crate::jobs::advice::{self, Appraisal, AppraisalOptions};
use crate::jobs::attachments::{CURRENT_PLANS, EVIDENCE, NEW_PRICES, PROPOSAL, SUBSCRIBERS};

with_reading_options!(
    AppraisalFormOptions,
    AppraisalOptions,
    json!({
        "margin": 0.6,
        "plans": [{"name": "Team", "fee": 5, "included": 0, "overage": {"list_multiple": 0.8}}]
    })
);

impl FormOptions for AppraisalOptions {
    const ATTACHMENTS: &[&str] = &[PROPOSAL, NEW_PRICES, CURRENT_PLANS, SUBSCRIBERS, EVIDENCE];
}

/// Parts with no description are as for `/v1/advice`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct AppraisalForm {
    #[schema(required = false)]
    options: AppraisalFormOptions,
    #[schema(value_type = String, format = Binary, required = false)]
    prices: Vec<u8>,
    /// The plans to try, in place of the option `plans`, in the forms of `current_plans`.
    #[schema(value_type = String, format = Binary, required = false)]
    proposal: Vec<u8>,
    /// A price list to try on the same usage, in the forms of `prices`. The replay is then the
    /// whole answer.
    #[schema(value_type = String, format = Binary, required = false)]
    new_prices: Vec<u8>,
    #[schema(value_type = String, format = Binary, required = false)]
    current_plans: Vec<u8>,
    #[schema(value_type = String, format = Binary, required = false)]
    subscribers: Vec<u8>,
    #[schema(value_type = String, format = Binary, required = false)]
    evidence: Vec<u8>,
    #[schema(value_type = String, format = Binary, example = "customer,amount\nacme,30\n")]
    usage: Vec<u8>,
}

/// Evaluate plans on usage
///
/// Tries your own plans on the customers of usage files, in the same worlds as `/v1/advice`: who
/// would take what, the change in profit and its range, and old and new bills at unchanged usage.
///
/// With `Accept: text/csv` the answer is one table alone, which the option `table` names.
#[utoipa::path(post, path = "/v1/advice/evaluate", tag = "Advice",
    request_body(content = AppraisalForm, content_type = "multipart/form-data"),
    responses((status = 200, description = "What the plans would do.",
        content((Appraisal = "application/json"), (String = "text/csv")))))]
pub(super) async fn post_advice_evaluate(
    headers: HeaderMap,
    upload: Upload<AppraisalOptions>,
) -> Response {
    let wants_csv = prefers_csv(&headers);
    upload
        .answer(move |files, task| {
            let Task {
                options,
                limits,
                interrupt,
            } = task;
            let mut answer = advice::appraise(&files, &options, limits, interrupt)
                .map_err(in_parts::<AppraisalOptions>)?;
            if wants_csv {
                return Ok(csv_response(answer.findings.csv(options.table)));
            }
            if !options.customers {
                answer.findings.drop_customers();
            }
            Ok(Reply::new(&answer)?.into_response())
        })
        .await
}
