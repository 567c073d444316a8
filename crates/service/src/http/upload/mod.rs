//! An upload of `options`, `prices` and `usage` parts, and of the small files that a route adds.

mod kept;
mod options;
mod parked;
mod parts;
mod receiver;
mod source;

use std::sync::{Arc, OnceLock};

use axum::extract::{FromRequest, Request};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use tokenmenu_solver::Interrupt;
use tokio::sync::oneshot;

use self::kept::Keeping;
use self::source::Source;
use super::AppState;
use super::headers::{KEPT_USAGE, declared_length};
use crate::format::Problem;
use crate::jobs::read::{Files, Refusal, Summed};
use crate::runtime::priority::Thread;
use crate::runtime::{Limits, RaiseOnDrop};

/// A larger upload takes long enough to read that it gives way to other requests.
const LARGE_BYTES: u64 = 1 << 20;

/// Extracts an upload, reading its usage files as they arrive. `O` holds the route's own options,
/// which stand in the `options` object beside the reading options; it must deny unknown fields.
pub(crate) struct Upload<O> {
    options: O,
    source: Source,
    state: AppState,
}

/// What a route's work is given on the compute pool.
pub(crate) struct Task<'a, O> {
    pub(crate) options: O,
    pub(crate) limits: &'a Limits,
    pub(crate) interrupt: &'a Interrupt,
}

/// A route's own options.
pub(crate) trait FormOptions: DeserializeOwned + Send + 'static {
    /// The parts that the route takes beside `options`, `prices` and `usage`.
    const ATTACHMENTS: &[&str];
    /// Whether usage alone can get an answer. If not, it is never read before another part comes.
    const TAKES_USAGE_ALONE: bool = false;
}

/// For a route with no options of its own.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoOptions {}

impl FormOptions for NoOptions {
    const ATTACHMENTS: &[&str] = &[];
    const TAKES_USAGE_ALONE: bool = true;
}

impl<O: FormOptions> Upload<O> {
    /// Runs `work` on the compute pool, with files that are fit to advise on.
    pub(crate) async fn answer<F>(self, work: F) -> Response
    where
        F: FnOnce(Files, Task<O>) -> Result<Response, Problem> + Send + 'static,
    {
        self.answer_as_read(|summed, task| {
            work(summed.map_err(|refusal| refusal.error)?.finish()?, task)
        })
        .await
    }

    /// Runs `work` on the compute pool, with whatever came of the reading.
    pub(crate) async fn answer_as_read<F>(self, work: F) -> Response
    where
        F: FnOnce(Result<Summed, Refusal>, Task<O>) -> Result<Response, Problem> + Send + 'static,
    {
        // A refused option, or the time limit, should not cost a second upload either.
        let kept_as = Arc::new(OnceLock::new());
        let outcome = self.compute(work, Arc::clone(&kept_as)).await;
        let mut response = outcome.into_response();
        if let Some(Ok(id)) = kept_as.get().map(|id| id.parse()) {
            response.headers_mut().insert(KEPT_USAGE, id);
        }
        response
    }

    async fn compute<F>(self, work: F, kept_as: Arc<OnceLock<String>>) -> Result<Response, Problem>
    where
        F: FnOnce(Result<Summed, Refusal>, Task<O>) -> Result<Response, Problem> + Send + 'static,
    {
        let state = self.state.clone();
        let turn = if self.source.is_large() {
            Some(state.pool().turn_for_usage().await?)
        } else {
            None
        };
        state
            .compute(move |limits, interrupt| {
                let _turn = turn;
                let summed = self.source.sum(self.state.kept_usage(), &kept_as);
                let task = Task {
                    options: self.options,
                    limits,
                    interrupt,
                };
                work(summed, task)
            })
            .await
    }
}

impl<O: FormOptions> FromRequest<AppState> for Upload<O> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &AppState) -> Result<Self, Problem> {
        let limits = *state.limits();
        if declared_length(&request) > receiver::largest_body::<O>(&limits) {
            return Err(parked::too_large(limits.upload_bytes));
        }
        // A body in chunks declares no length.
        let is_large = !(1..=LARGE_BYTES).contains(&declared_length(&request));
        let keeping = Keeping::asked_by(request.headers(), state.kept_usage())?;
        let (multipart, watch) = parts::open(request, limits.compute_timeout).await?;
        let _stop = RaiseOnDrop(watch.interrupt.clone());
        let received = on_own_thread(move || {
            if is_large {
                Thread::current().lower();
            }
            receiver::receive(multipart, keeping, &watch, &limits)
        });
        let (options, source) = received.await?;
        Ok(Self {
            options,
            source,
            state: state.clone(),
        })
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
