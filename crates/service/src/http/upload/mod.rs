//! An upload of `options`, `prices` and `usage` parts, and of the small files that a route adds.

mod options;
mod parts;
mod receiver;

use axum::extract::{FromRequest, Request};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::AppState;
use super::headers::declared_length;
use crate::format::Problem;
use crate::jobs::read::{Files, Reading};
use crate::runtime::RaiseOnDrop;

/// Extracts an upload, reading its usage files as they arrive. `O` holds the route's own options,
/// which stand in the `options` object beside the reading options; it must deny unknown fields.
pub(crate) struct Upload<O> {
    pub(crate) options: O,
    /// It has been given every file, and holds the refusal of any of them.
    pub(crate) reading: Reading,
}

/// A route's own options.
pub(crate) trait FormOptions: DeserializeOwned + Send + 'static {
    /// The parts that the route takes beside `options`, `prices` and `usage`.
    const ATTACHMENTS: &[&str];
}

/// For a route with no options of its own.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoOptions {}

impl FormOptions for NoOptions {
    const ATTACHMENTS: &[&str] = &[];
}

impl<O> Upload<O> {
    /// The totals, fit to advise on, and the route's own options. Call it on the compute pool: it
    /// sorts the customers.
    pub(crate) fn finish(self) -> Result<(Files, O), Problem> {
        Ok((self.reading.finish()?, self.options))
    }
}

impl<O: FormOptions> FromRequest<AppState> for Upload<O> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &AppState) -> Result<Self, Problem> {
        let limits = *state.limits();
        if declared_length(&request) > receiver::largest_body::<O>(&limits) {
            let limit = limits.upload_bytes;
            return Err(Problem::too_large(format!(
                "the upload is over the limit of {limit} bytes; send less, or raise \
                 --max-upload-size"
            )));
        }
        let (multipart, watch) = parts::open(request, limits.compute_timeout).await?;
        let _stop = RaiseOnDrop(watch.interrupt.clone());
        // Not on the compute pool, where a slow client would hold a worker. `--max-uploads` bounds
        // these threads.
        let reading =
            tokio::task::spawn_blocking(move || receiver::receive(multipart, &watch, &limits));
        reading.await.map_err(|_| Problem::panicked())?
    }
}
