use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde_json::json;
use utoipa::ToSchema;

use super::form::{csv_response, in_parts, with_reading_options};
use crate::http::{FormOptions, Reply, Task, Upload, prefers_csv};
use crate::jobs::advice::{self, Advice, AdviceOptions};
use crate::jobs::attachments::{CURRENT_PLANS, EVIDENCE, SUBSCRIBERS};

with_reading_options!(AdviceFormOptions, AdviceOptions, json!({"margin": 0.6}));

impl FormOptions for AdviceOptions {
    const ATTACHMENTS: &[&str] = &[CURRENT_PLANS, SUBSCRIBERS, EVIDENCE];
}

/// Usage files of up to 16 MiB in all may come in any order. Larger ones go after both `options`
/// and `prices`, and are read as they arrive; or first of all, and wait in a temporary file.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct AdviceForm {
    #[schema(required = false)]
    options: AdviceFormOptions,
    /// A table of `model,input,output` in money per million tokens, or the LiteLLM or OpenRouter
    /// catalogue.
    #[schema(value_type = String, format = Binary, required = false)]
    #[schema(example = "model,input,output\nlarge,2.5,10\n")]
    prices: Vec<u8>,
    /// The plans that a seller of subscriptions has today: a JSON list of plans, any JSON with
    /// `plans`, or a table of `name,fee,included,overage`. A rate of 0 is an unlimited plan.
    #[schema(value_type = String, format = Binary, required = false)]
    current_plans: Vec<u8>,
    /// Who is on which: a table of `customer,plan`, and perhaps `start,end,seats`. An empty plan is
    /// list prices. Without it, plans come from the usage's plan column.
    #[schema(value_type = String, format = Binary, required = false)]
    subscribers: Vec<u8>,
    /// The answer of `/v1/experiments/read`. The worlds' elasticities move towards what it
    /// measured.
    #[schema(value_type = String, format = Binary, required = false)]
    evidence: Vec<u8>,
    /// A usage export, as it is or compressed. Repeat the part for several files.
    #[schema(value_type = String, format = Binary)]
    #[schema(example = "customer,model,input_tokens,output_tokens\nacme,large,8000000,1000000\n")]
    usage: Vec<u8>,
}

/// Advice
///
/// Turns usage files into a few plans to publish. It looks for the plans with the best mean gain
/// over many ways that customers may behave, among those whose worst case loses little, and reports
/// what the same search earns on other customers and later months. With `current_plans` it advises
/// on their allowances and overage, and on new tiers. The same input always gives the same answer.
///
/// With `Accept: text/csv` the answer is one table alone, which the option `table` names.
#[utoipa::path(post, path = "/v1/advice", tag = "Advice",
    request_body(content = AdviceForm, content_type = "multipart/form-data"),
    responses((status = 200, description = "The advice.",
        content((Advice = "application/json"), (String = "text/csv")))))]
pub(super) async fn post_advice(headers: HeaderMap, upload: Upload<AdviceOptions>) -> Response {
    let wants_csv = prefers_csv(&headers);
    upload
        .answer(move |files, task| {
            let Task {
                options,
                limits,
                interrupt,
            } = task;
            let mut answer = advice::advise(&files, &options, limits, interrupt)
                .map_err(in_parts::<AdviceOptions>)?;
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
