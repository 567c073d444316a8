use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{NoOptions, PROBLEM_JSON, Reply, Upload, status_code};
use crate::jobs::read::{self, Inspection, ReadOptions, Summed, UsageFile};

/// Usage files of up to 16 MiB in all may come in any order. Larger ones are read as they arrive,
/// and must come last.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes the parts, which `Upload` reads")]
struct InspectForm {
    #[schema(required = false)]
    options: ReadOptions,
    /// A table of `model,input,output` in money per million tokens, or the LiteLLM or OpenRouter
    /// catalogue.
    #[schema(value_type = String, format = Binary, required = false)]
    #[schema(example = "model,input,output\nlarge,2.5,10\n")]
    prices: Vec<u8>,
    /// CSV, TSV, JSON, JSON Lines, XLSX or Parquet, as it is, gzipped or in a ZIP archive. Repeat
    /// the part for several files.
    #[schema(value_type = String, format = Binary)]
    #[schema(example = "customer,model,input_tokens,output_tokens\nacme,large,8000000,1000000\n")]
    usage: Vec<u8>,
}

/// A problem with the member that a page needs to offer another column mapping.
#[derive(Serialize)]
struct Refusal {
    #[serde(flatten)]
    problem: Problem,
    files: Vec<UsageFile>,
}

/// Inspect usage files
///
/// Shows how usage files are understood, without advising: encoding, layout, column mapping,
/// period, totals and the largest customers. To correct the mapping, send the files again with the
/// options that `files[].mapping` names.
///
/// A missing price or an ambiguous period is no error here: `ready` is false and `needs` says what
/// to add.
#[utoipa::path(post, path = "/v1/usage/inspect", tag = "Advice",
    request_body(content = InspectForm, content_type = "multipart/form-data"),
    responses(
        (status = 200, description = "How the files were understood.", body = Inspection),
        (status = 422, description = "A file cannot be read as it stands. `errors` says where, and \
                                      which option settles it. A further member, `files`, is as in \
                                      the 200 answer for each file whose header was found."),
    ))]
pub(super) async fn post_inspect(upload: Upload<NoOptions>) -> Response {
    upload.answer_as_read(|summed, _| inspect(summed)).await
}

fn inspect(summed: Result<Summed, read::Refusal>) -> Result<Response, Problem> {
    match summed.and_then(Summed::inspect) {
        Ok(inspection) => Ok(Reply::new(&inspection)?.into_response()),
        Err(read::Refusal { error, files }) => {
            let problem = Problem::from(error);
            let status = status_code(&problem);
            let media_type = [(header::CONTENT_TYPE, PROBLEM_JSON)];
            Ok((status, media_type, Reply::new(&Refusal { problem, files })?).into_response())
        }
    }
}
