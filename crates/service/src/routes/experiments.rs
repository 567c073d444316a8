use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde_json::json;
use utoipa::ToSchema;

use super::form::{csv_response, in_parts, with_reading_options};
use crate::http::{FormOptions, Reply, Task, Upload, prefers_csv};
use crate::jobs::attachments::ASSIGNMENT;
use crate::jobs::experiment::{self, DesignOptions, ReadingOptions, TestDesign, TestReading};

with_reading_options!(
    TestDesignFormOptions,
    DesignOptions,
    json!({"margin": 0.6, "discount": 0.25, "test_months": 2})
);
with_reading_options!(
    TestReadingFormOptions,
    ReadingOptions,
    json!({"margin": 0.6, "start": "2026-02-01"})
);

impl FormOptions for DesignOptions {
    const ATTACHMENTS: &[&str] = &[];
}

impl FormOptions for ReadingOptions {
    const ATTACHMENTS: &[&str] = &[ASSIGNMENT];
}

/// The parts are as for `/v1/advice`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct TestDesignForm {
    options: TestDesignFormOptions,
    #[schema(value_type = String, format = Binary, required = false)]
    prices: Vec<u8>,
    #[schema(value_type = String, format = Binary, example = "customer,amount\nacme,34\nbolt,3\n")]
    usage: Vec<u8>,
}

/// Parts with no description are as for `/v1/advice`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct TestReadingForm {
    options: TestReadingFormOptions,
    #[schema(value_type = String, format = Binary, required = false)]
    prices: Vec<u8>,
    /// A table of `customer,price_multiple`, where 1 is the control.
    #[schema(value_type = String, format = Binary, required = false)]
    #[schema(example = "customer,price_multiple\nacme,0.75\nbolt,1\n")]
    assignment: Vec<u8>,
    /// Dated usage from before the test and during it, at list prices.
    #[schema(value_type = String, format = Binary)]
    #[schema(example = "date,customer,amount\n2026-01,acme,34\n2026-02,acme,50\n2026-01,bolt,3\n")]
    usage: Vec<u8>,
}

/// Design a price test
///
/// Assigns customers at random, in balanced arms, to another price. It foresees the test's error
/// from placebo tests on the usage, what it will cost and what its answer should be worth, and says
/// whether to run it. The assignment is given whatever the verdict.
///
/// With `Accept: text/csv` the answer is the `assignment` alone.
#[utoipa::path(post, path = "/v1/experiments/design", tag = "Advice",
    request_body(content = TestDesignForm, content_type = "multipart/form-data"),
    responses((status = 200, description = "The test.",
        content((TestDesign = "application/json"), (String = "text/csv")))))]
pub(super) async fn post_experiment_design(
    headers: HeaderMap,
    upload: Upload<DesignOptions>,
) -> Response {
    let wants_csv = prefers_csv(&headers);
    upload
        .answer(move |files, task| {
            let Task {
                options,
                limits,
                interrupt,
            } = task;
            let answer = experiment::design(&files, &options, limits, interrupt)
                .map_err(in_parts::<DesignOptions>)?;
            if wants_csv {
                return Ok(csv_response(answer.csv()));
            }
            Ok(Reply::new(&answer)?.into_response())
        })
        .await
}

/// Read a price test
///
/// Measures the elasticity, with an interval that holds under heavy tails, overall and by size of
/// customer, and the tested price's effect on profit. The answer is the `evidence` for
/// `/v1/advice`.
#[utoipa::path(post, path = "/v1/experiments/read", tag = "Advice",
    request_body(content = TestReadingForm, content_type = "multipart/form-data"),
    responses((status = 200, description = "What the test found.", body = TestReading)))]
pub(super) async fn post_experiment_read(upload: Upload<ReadingOptions>) -> Response {
    upload
        .answer(move |files, task| {
            let Task {
                options,
                limits,
                interrupt,
            } = task;
            let answer = experiment::read(&files, &options, limits, interrupt)
                .map_err(in_parts::<ReadingOptions>)?;
            Ok(Reply::new(&answer)?.into_response())
        })
        .await
}
