//! A multipart body as plain readers, for a thread that may block.

use std::cell::{Cell, RefCell};
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use axum::body::{Body, BodyDataStream, Bytes};
use axum::extract::multipart::{Field, MultipartError};
use axum::extract::{FromRequest, Multipart, Request};
use futures_util::{StreamExt, stream};
use tokenmenu_solver::Interrupt;
use tokio::runtime::Handle;

use crate::format::{Problem, Status, pointer_step};

/// The most bytes that the parser may take in without giving any out. It would buffer a body that
/// has no boundary.
const UNPARSED_BYTES: u64 = 8 << 20;
/// Reading may take the time limit of one computation for each this many bytes received.
const BYTES_PER_TIME_LIMIT: u64 = 256 << 20;

/// Keeps account of one upload, and stops it.
pub(super) struct Watch {
    runtime: Handle,
    /// What the parser has taken in since it last gave anything out.
    unparsed: Arc<AtomicU64>,
    /// Raised when the client has gone.
    pub(super) interrupt: Interrupt,
    time_limit: Duration,
    started: Instant,
    /// Time spent waiting for the client, which is not work.
    waited: Cell<Duration>,
    received: Cell<u64>,
    /// Why a reader failed; its user sees only that it did.
    failure: RefCell<Option<Problem>>,
}

pub(super) async fn open(
    request: Request,
    time_limit: Duration,
) -> Result<(Multipart, Watch), Problem> {
    let watch = Watch {
        runtime: Handle::current(),
        unparsed: Arc::default(),
        interrupt: Interrupt::default(),
        time_limit,
        started: Instant::now(),
        waited: Cell::default(),
        received: Cell::default(),
        failure: RefCell::default(),
    };
    let request = request.map(|body| {
        let feed = Feed {
            chunks: body.into_data_stream(),
            unparsed: Arc::clone(&watch.unparsed),
        };
        Body::from_stream(stream::unfold(feed, Feed::next))
    });
    let multipart = Multipart::from_request(request, &()).await.map_err(|_| {
        let detail = "this route takes `multipart/form-data` with a boundary, as in: curl -F \
                      usage=@usage.csv";
        Problem::new(Status::UNSUPPORTED_MEDIA_TYPE, detail)
    })?;
    Ok((multipart, watch))
}

/// Hands a body to the parser one chunk at a time.
struct Feed {
    chunks: BodyDataStream,
    unparsed: Arc<AtomicU64>,
}

impl Feed {
    async fn next(mut self) -> Option<(Result<Bytes, axum::Error>, Self)> {
        // The parser takes all that is ready. Without this pause a fast client would fill the
        // memory, and a body whose first chunk and end arrived together would be taken for one that
        // is cut short.
        tokio::task::yield_now().await;
        let chunk = match self.chunks.next().await? {
            Ok(chunk) if self.unparsed.fetch_add(chunk.len() as u64, Relaxed) > UNPARSED_BYTES => {
                Err(axum::Error::new("no boundary between parts was found"))
            }
            other => other,
        };
        Some((chunk, self))
    }
}

impl Watch {
    fn wait<T>(
        &self,
        arrival: impl Future<Output = Result<T, MultipartError>>,
    ) -> Result<T, Problem> {
        let start = Instant::now();
        let arrived = self.runtime.block_on(arrival);
        self.waited.set(self.waited.get() + start.elapsed());
        self.unparsed.store(0, Relaxed);
        arrived.map_err(|cause| {
            Problem::new(
                Status::BAD_REQUEST,
                format!(
                    "the multipart body is broken or cut short: {}",
                    cause.body_text()
                ),
            )
        })
    }

    fn check(&self) -> Result<(), Problem> {
        self.interrupt.check()?;
        let allowed = self
            .time_limit
            .mul_f64((1 + self.received.get() / BYTES_PER_TIME_LIMIT) as f64);
        if self.started.elapsed().saturating_sub(self.waited.get()) <= allowed {
            return Ok(());
        }
        let detail = format!(
            "reading was stopped at the limit of {allowed:?}; send less, or raise --compute-timeout"
        );
        Err(Problem::new(Status::SERVICE_UNAVAILABLE, detail))
    }

    /// Passes on the outcome of a step of reading, and keeps the cause of its failure.
    fn noting(&self, outcome: Result<(), Problem>) -> io::Result<()> {
        outcome.map_err(|problem| {
            self.failure.replace(Some(problem));
            io::ErrorKind::ConnectionAborted.into()
        })
    }

    /// `content`, until the client has gone or the time is up.
    pub(super) fn over<R: Read>(&self, content: R) -> impl Read {
        Watched {
            watch: self,
            content,
        }
    }

    /// Fails if a reader has.
    pub(super) fn verdict(&self) -> Result<(), Problem> {
        self.failure.take().map_or(Ok(()), Err)
    }

    pub(super) fn next<'a>(
        &'a self,
        multipart: &'a mut Multipart,
    ) -> Result<Option<Part<'a>>, Problem> {
        Ok(self.wait(multipart.next_field())?.map(|field| Part {
            name: field.name().unwrap_or_default().into(),
            file_name: field
                .file_name()
                .filter(|name| !name.is_empty())
                .map(Into::into),
            content: Content {
                watch: self,
                unread: Bytes::new(),
                rest: Some(field),
            },
        }))
    }
}

struct Watched<'a, R> {
    watch: &'a Watch,
    content: R,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.watch.noting(self.watch.check())?;
        self.content.read(buffer)
    }
}

pub(super) struct Part<'a> {
    pub(super) name: String,
    pub(super) file_name: Option<String>,
    pub(super) content: Content<'a>,
}

impl Part<'_> {
    /// What messages call it.
    pub(super) fn label(&self) -> String {
        self.file_name.as_ref().unwrap_or(&self.name).clone()
    }

    /// A 422 that points at this part.
    pub(super) fn refusal(&self, detail: impl Into<String>) -> Problem {
        Problem::invalid(format!("/{}", pointer_step(&self.name)), detail)
    }

    /// All of it, if that is at most `limit` bytes.
    pub(super) fn whole(&mut self, limit: u64) -> Result<Vec<u8>, Problem> {
        let bytes = self.content.start(limit)?;
        if bytes.len() as u64 > limit {
            return Err(Problem::too_large(format!(
                "`{}` is over the limit of {} MiB; send less",
                self.name,
                limit >> 20
            )));
        }
        Ok(bytes)
    }
}

/// Bytes in hand, then any that are still to arrive.
pub(super) struct Content<'a> {
    watch: &'a Watch,
    unread: Bytes,
    rest: Option<Field<'a>>,
}

impl<'a> Content<'a> {
    pub(super) fn held(watch: &'a Watch, bytes: Vec<u8>) -> Self {
        Self {
            watch,
            unread: bytes.into(),
            rest: None,
        }
    }

    /// Up to one byte more than `limit`, so that the caller can tell whether that was all.
    pub(super) fn start(&mut self, limit: u64) -> Result<Vec<u8>, Problem> {
        let mut bytes = Vec::new();
        // The watch holds the cause of any failure.
        let _ = self
            .by_ref()
            .take(limit.saturating_add(1))
            .read_to_end(&mut bytes);
        self.watch.verdict().map(|()| bytes)
    }

    fn fill(&mut self) -> Result<(), Problem> {
        while let Some(field) = self.rest.as_mut().filter(|_| self.unread.is_empty()) {
            match self.watch.wait(field.chunk())? {
                Some(chunk) => self.unread = chunk,
                None => self.rest = None,
            }
            self.watch
                .received
                .set(self.watch.received.get() + self.unread.len() as u64);
        }
        self.watch.check()
    }
}

impl Read for Content<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.watch.noting(self.fill())?;
        let piece = self.unread.split_to(buffer.len().min(self.unread.len()));
        buffer[..piece.len()].copy_from_slice(&piece);
        Ok(piece.len())
    }
}
