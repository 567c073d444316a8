//! An upload of `options`, `prices` and `usage` parts, and of the small files that a route adds.

mod options;
mod parts;
mod receiver;

use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use tokio::sync::oneshot;

use super::AppState;
use super::headers::declared_length;
use super::intake::Ticket;
use crate::format::Problem;
use crate::jobs::read::{Files, Reading};
use crate::runtime::RaiseOnDrop;
use crate::runtime::priority::Thread;

/// Usage of more than this takes long enough to read, and to compute on, that it gives way to
/// other requests.
const LARGE_BYTES: u64 = 1 << 20;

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
        // A body in chunks declares no length.
        let is_large = !(1..=LARGE_BYTES).contains(&declared_length(&request));
        let ticket = request.extensions().get::<Arc<Ticket>>().cloned();
        let (multipart, watch) = parts::open(request, limits.compute_timeout).await?;
        let _stop = RaiseOnDrop(watch.interrupt.clone());
        let upload = on_own_thread(move || {
            if is_large {
                Thread::current().lower();
            }
            receiver::receive(multipart, &watch, &limits)
        });
        let upload = upload.await?;
        if let Some(ticket) = ticket.filter(|_| is_large) {
            ticket.keep(state.pool().turn_for_usage().await?);
        }
        Ok(upload)
    }
}

/// Not on the compute pool, where a slow client would hold a worker, nor on a thread that is used
/// again, since its priority may be lowered. `--max-uploads` bounds these threads.
async fn on_own_thread<T: Send + 'static>(
    read: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    let (reply, outcome) = oneshot::channel();
    std::thread::Builder::new()
        .name("upload".into())
        .spawn(move || drop(reply.send(read())))
        .map_err(|cause| Problem::busy(format!("cannot start to read the upload: {cause}")))?;
    outcome.await.map_err(|_| Problem::panicked())?
}
