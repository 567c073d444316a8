use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use crate::format::Problem;
use crate::http::{AppState, CSV, Reply, Upload, prefers_csv};
use crate::jobs::advice::{self, Advice, AdviceOptions, Appraisal, AppraisalOptions, Effect};
use crate::jobs::read::ReadOptions;

/// Describes the one flat object that holds a route's own options and the reading options. `allOf` cannot, since each
/// of the two refuses unknown fields.
macro_rules! with_reading_options {
    ($name:ident, $own:ty) => {
        struct $name;

        impl PartialSchema for $name {
            fn schema() -> RefOr<Schema> {
                let mut schema = <$own>::schema();
                if let (RefOr::T(Schema::Object(own)), RefOr::T(Schema::Object(reading))) =
                    (&mut schema, ReadOptions::schema())
                {
                    own.properties.extend(reading.properties);
                }
                schema
            }
        }

        impl ToSchema for $name {
            fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
                <$own>::schemas(schemas);
                ReadOptions::schemas(schemas);
            }
        }
    };
}

with_reading_options!(AdviceFormOptions, AdviceOptions);
with_reading_options!(AppraisalFormOptions, AppraisalOptions);

/// Usage files of up to 16 MiB in all may come in any order. Larger ones are read as they arrive, and must come last.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct AdviceForm {
    #[schema(required = false, example = json!({"margin": 0.6}))]
    options: AdviceFormOptions,
    /// A table of `model,input,output` in money per million tokens, or the LiteLLM or OpenRouter catalogue.
    #[schema(value_type = String, format = Binary, required = false, example = "model,input,output\nlarge,2.5,10\n")]
    prices: Vec<u8>,
    /// CSV, TSV, JSON, JSON Lines or XLSX, as it is or gzipped. Repeat the part for several files.
    #[schema(value_type = String, format = Binary)]
    #[schema(example = "customer,model,input_tokens,output_tokens\nacme,large,8000000,1000000\n")]
    usage: Vec<u8>,
}

/// The parts are as for `/v1/advice`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct AppraisalForm {
    #[schema(example = json!({
        "margin": 0.6, "plans": [{"name": "Team", "fee": 5, "included": 0, "overage": {"list_multiple": 0.8}}]
    }))]
    options: AppraisalFormOptions,
    #[schema(value_type = String, format = Binary, required = false)]
    prices: Vec<u8>,
    #[schema(value_type = String, format = Binary, example = "customer,amount\nacme,30\n")]
    usage: Vec<u8>,
}

/// Advice
///
/// Turns usage files into a few plans to publish. It calibrates to today's bills, fits a smooth population, finds that
/// population's best plans, and reports their profit on customers that the method had not seen. The same input always
/// gives the same answer.
///
/// With `Accept: text/csv` the answer is the `customers` table alone.
#[utoipa::path(post, path = "/v1/advice", tag = "Advice",
    request_body(content = AdviceForm, content_type = "multipart/form-data"),
    responses((status = 200, description = "The advice.", content((Advice = "application/json"), (String = "text/csv")))))]
pub(super) async fn post_advice(
    State(state): State<AppState>,
    headers: HeaderMap,
    upload: Upload<AdviceOptions>,
) -> Result<Response, Problem> {
    let csv = prefers_csv(&headers);
    state
        .compute(move |limits, interrupt| {
            let (usage, options) = upload.finish()?;
            let answer = advice::advise(&usage, options, limits, interrupt).map_err(in_parts)?;
            respond(&answer, &answer.effect, csv)
        })
        .await
}

/// Evaluate plans on usage
///
/// Tries your own plans on the customers of usage files, with the same calibration as `/v1/advice`: who would take
/// what, the change in profit and its range, the risks and the findings.
///
/// With `Accept: text/csv` the answer is the `customers` table alone.
#[utoipa::path(post, path = "/v1/advice/evaluate", tag = "Advice",
    request_body(content = AppraisalForm, content_type = "multipart/form-data"),
    responses((status = 200, description = "What the plans would do.",
        content((Appraisal = "application/json"), (String = "text/csv")))))]
pub(super) async fn post_advice_evaluate(
    State(state): State<AppState>,
    headers: HeaderMap,
    upload: Upload<AppraisalOptions>,
) -> Result<Response, Problem> {
    let csv = prefers_csv(&headers);
    state
        .compute(move |limits, interrupt| {
            let (usage, options) = upload.finish()?;
            let answer = advice::appraise(&usage, options, limits, interrupt).map_err(in_parts)?;
            respond(&answer, &answer.effect, csv)
        })
        .await
}

fn in_parts(problem: Problem) -> Problem {
    match problem.errors().first() {
        Some(error) if error.pointer.is_empty() || error.pointer.starts_with("/customers") => {
            Problem::invalid("/usage", &error.detail)
        }
        _ => problem.under("/options"),
    }
}

fn respond(answer: &impl Serialize, effect: &Effect, csv: bool) -> Result<Response, Problem> {
    Ok(if csv {
        ([(header::CONTENT_TYPE, CSV)], effect.customers_csv()).into_response()
    } else {
        Reply::new(answer)?.into_response()
    })
}
