//! Admitting request bodies: how many and how much at once, and how slowly they may arrive.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes};
use axum::extract::{Request, State};
use axum::http::header;
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{StreamExt, stream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::Patience;
use super::headers::declared_length;
use crate::format::{Problem, Status};
use crate::runtime::Limits;

/// A body up to this size parses in about the time that handing it to a worker would take.
pub(super) const SMALL_BODY: u64 = 16 << 10;

/// What all requests with a body share.
pub(crate) struct Intake {
    uploads: Semaphore,
    /// Bytes left for JSON bodies. The queue bounds only their number, and a full queue of the
    /// largest is gigabytes.
    room: AtomicU64,
    json_bytes: u64,
    client_timeout: Duration,
}

impl Intake {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self {
            uploads: Semaphore::new(limits.uploads),
            room: AtomicU64::new(limits.buffered_bytes.max(limits.json_bytes)),
            json_bytes: limits.json_bytes,
            client_timeout: limits.client_timeout,
        }
    }
}

/// Middleware that gives each body a [`Ticket`], and watches it arrive.
pub(crate) async fn admit(
    State(intake): State<Arc<Intake>>,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if declared_length(&request) == 0 && !request.headers().contains_key(header::TRANSFER_ENCODING)
    {
        return Ok(next.run(request).await);
    }
    let streamed = is_multipart(&request);
    let upload = streamed.then(|| intake.uploads.try_acquire()).transpose();
    let _upload =
        upload.map_err(|_| Problem::busy("too many uploads are in progress; try again shortly"))?;

    let ticket = Arc::new(Ticket {
        intake: Arc::clone(&intake),
        streamed,
        held: 0.into(),
        turn: OnceLock::new(),
        refusal: OnceLock::new(),
    });
    ticket.hold(declared_length(&request))?;
    let mut request = request.map(|body| {
        let arrival = Arrival {
            chunks: body.into_data_stream(),
            ticket: Arc::clone(&ticket),
            patience: Patience::new(intake.client_timeout),
            bytes: 0,
        };
        Body::from_stream(stream::try_unfold(arrival, Arrival::next).fuse())
    });
    request.extensions_mut().insert(Arc::clone(&ticket));
    let response = next.run(request).await;
    // The handler saw only that its body broke off.
    ticket.refusal.get().cloned().map_or(Ok(response), Err)
}

fn is_multipart(request: &Request) -> bool {
    const PREFIX: &[u8] = b"multipart/";
    request
        .headers()
        .get(header::CONTENT_TYPE)
        .and_then(|value| value.as_bytes().get(..PREFIX.len()))
        .is_some_and(|start| start.eq_ignore_ascii_case(PREFIX))
}

/// One request's share of memory, which it keeps until it is answered.
pub(super) struct Ticket {
    intake: Arc<Intake>,
    /// An upload is read as it arrives, and so needs no share.
    streamed: bool,
    /// The bytes taken from the intake's room.
    held: AtomicU64,
    /// The right to hold a large parsed request.
    turn: OnceLock<OwnedSemaphorePermit>,
    /// Why the body was broken off, if it was.
    refusal: OnceLock<Problem>,
}

impl Ticket {
    /// Grows the share to `bytes`. A body over the limit needs none, since its reader is about to
    /// refuse it.
    fn hold(&self, bytes: u64) -> Result<(), Problem> {
        let more = bytes.saturating_sub(self.held.load(Relaxed));
        if self.streamed || bytes <= SMALL_BODY || bytes > self.intake.json_bytes || more == 0 {
            return Ok(());
        }
        let taken = self
            .intake
            .room
            .fetch_update(Relaxed, Relaxed, |room| room.checked_sub(more));
        taken.map_err(|_| {
            Problem::busy("too many large requests are in progress; try again shortly")
        })?;
        self.held.store(bytes, Relaxed);
        Ok(())
    }

    pub(super) fn keep(&self, turn: OwnedSemaphorePermit) {
        self.turn.get_or_init(|| turn);
    }

    fn refuse(&self, problem: Problem) -> axum::Error {
        axum::Error::new(self.refusal.get_or_init(|| problem).clone())
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.intake.room.fetch_add(*self.held.get_mut(), Relaxed);
    }
}

/// A body on its way in.
struct Arrival {
    chunks: BodyDataStream,
    ticket: Arc<Ticket>,
    patience: Patience,
    bytes: u64,
}

impl Arrival {
    async fn next(mut self) -> Result<Option<(Bytes, Self)>, axum::Error> {
        let Ok(chunk) = timeout(self.patience.wait(), self.chunks.next()).await else {
            let detail = "the body arrived too slowly; send it again, or raise --client-timeout";
            return Err(self
                .ticket
                .refuse(Problem::new(Status::REQUEST_TIMEOUT, detail)));
        };
        let Some(chunk) = chunk.transpose()? else {
            return Ok(None);
        };
        self.patience.moved(chunk.len());
        self.bytes += chunk.len() as u64;
        self.ticket
            .hold(self.bytes)
            .map_err(|problem| self.ticket.refuse(problem))?;
        Ok(Some((chunk, self)))
    }
}
