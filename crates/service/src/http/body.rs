//! JSON bodies of requests.

use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, HeaderName, header};
use futures_util::StreamExt;
use serde::de::DeserializeOwned;

use super::buffer::Buffer;
use super::headers::declared_length;
use super::intake::{SMALL_BODY, Ticket};
use crate::format::{Problem, Status, json};
use crate::http::AppState;

/// Extracts a JSON request.
pub(crate) struct Json<T>(pub(crate) T);

impl<T: DeserializeOwned + Send + 'static> FromRequest<AppState> for Json<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &AppState) -> Result<Self, Problem> {
        let ticket = request.extensions().get::<Arc<Ticket>>().cloned();
        let JsonBytes(bytes) = JsonBytes::from_request(request, state).await?;
        if bytes.len() as u64 <= SMALL_BODY {
            return json::parse(&bytes).map(Self);
        }
        if let Some(ticket) = ticket {
            ticket.keep(state.pool().turn_to_parse(bytes.len() as u64).await?);
        }
        state
            .compute(move |_, _| json::parse(&bytes))
            .await
            .map(Self)
    }
}

/// Extracts a JSON request without parsing it.
pub(crate) struct JsonBytes(pub(crate) Buffer);

impl FromRequest<AppState> for JsonBytes {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &AppState) -> Result<Self, Problem> {
        check_media_type(request.headers())?;
        read(request, state.limits().json_bytes).await.map(Self)
    }
}

/// Accepts JSON's types, and those that `curl -d` and `fetch` send when they are told none.
fn check_media_type(headers: &HeaderMap) -> Result<(), Problem> {
    let encoding = lower_case(headers, header::CONTENT_ENCODING);
    if let Some(encoding) = encoding.filter(|encoding| encoding != "identity") {
        let detail = format!("the body is encoded as `{encoding}`; send the JSON uncompressed");
        return Err(Problem::new(Status::UNSUPPORTED_MEDIA_TYPE, detail));
    }
    let content_type = lower_case(headers, header::CONTENT_TYPE).unwrap_or_default();
    match content_type.split(';').next().unwrap_or_default().trim() {
        "" | "application/json" | "application/x-www-form-urlencoded" | "text/plain" => Ok(()),
        other if other.ends_with("+json") => Ok(()),
        other => {
            let detail = format!("this route takes `application/json`, not `{other}`");
            Err(Problem::new(Status::UNSUPPORTED_MEDIA_TYPE, detail))
        }
    }
}

fn lower_case(headers: &HeaderMap, name: HeaderName) -> Option<String> {
    let value = headers.get(name)?;
    Some(String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase())
}

async fn read(request: Request, limit: u64) -> Result<Buffer, Problem> {
    let declared = declared_length(&request);
    if declared > limit {
        return Err(too_large(limit));
    }
    let mut bytes = Buffer::expecting(declared as usize);
    let mut chunks = request.into_body().into_data_stream();
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|error| {
            let detail = format!("the body did not arrive whole: {error}");
            Problem::new(Status::BAD_REQUEST, detail)
        })?;
        if (bytes.len() + chunk.len()) as u64 > limit {
            return Err(too_large(limit));
        }
        bytes.append(&chunk);
    }
    Ok(bytes)
}

fn too_large(limit: u64) -> Problem {
    Problem::too_large(format!(
        "the body is over the limit of {limit} bytes; send less, or raise --max-json-size"
    ))
}
