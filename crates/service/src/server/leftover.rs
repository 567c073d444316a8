//! Receiving what is left of a refused body before answering.
//!
//! Some clients report an answer that comes while they are still sending as a broken connection,
//! and never show it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::stream::Fuse;
use futures_util::{Stream, StreamExt, stream};

/// How long a refusal waits for the rest of the body.
const WAIT: Duration = Duration::from_secs(2);

pub(super) async fn discard(request: Request, next: Next) -> Response {
    if request.body().is_end_stream() {
        return next.run(request).await;
    }
    let (head, body) = request.into_parts();
    let shared = Arc::new(SharedBody {
        chunks: Mutex::new(body.into_data_stream().fuse()),
        is_sending: AtomicBool::new(!head.headers.contains_key(header::EXPECT)),
    });
    let body = Body::from_stream(Arc::clone(&shared).rest());
    let response = next.run(Request::from_parts(head, body)).await;

    if shared.is_sending.load(Relaxed) && response.status() != StatusCode::REQUEST_TIMEOUT {
        let mut rest = shared.rest();
        let drain = async { while let Some(Ok(_)) = rest.next().await {} };
        let _ = tokio::time::timeout(WAIT, drain).await;
    }
    response
}

/// A body that can still be read after its handler has dropped it.
struct SharedBody {
    chunks: Mutex<Fuse<BodyDataStream>>,
    /// A client that expects `100 Continue` sends nothing until the first read.
    is_sending: AtomicBool,
}

impl SharedBody {
    /// The chunks that nobody has read yet.
    fn rest(self: Arc<Self>) -> impl Stream<Item = Result<Bytes, axum::Error>> {
        stream::poll_fn(move |context| {
            self.is_sending.store(true, Relaxed);
            let mut chunks = self.chunks.lock().unwrap_or_else(PoisonError::into_inner);
            chunks.poll_next_unpin(context)
        })
    }
}
