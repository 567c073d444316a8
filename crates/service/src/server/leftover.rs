//! Receiving what is left of a refused body before answering.
//!
//! Some clients report an answer that comes while they are still sending as a broken connection, and never show it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{StreamExt, stream};

/// How long a refusal waits for the rest of the body.
const WAIT: Duration = Duration::from_secs(2);

pub(super) async fn discard(request: Request, next: Next) -> Response {
    if request.body().is_end_stream() {
        return next.run(request).await;
    }
    let (head, body) = request.into_parts();
    // A client that expects `100 Continue` sends nothing until the first read.
    let sending = AtomicBool::new(!head.headers.contains_key(header::EXPECT));
    let shared = Arc::new((Mutex::new(body.into_data_stream().fuse()), sending));
    let chunks = || {
        let shared = Arc::clone(&shared);
        stream::poll_fn(move |cx| {
            shared.1.store(true, Relaxed);
            shared
                .0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .poll_next_unpin(cx)
        })
    };
    let response = next
        .run(Request::from_parts(head, Body::from_stream(chunks())))
        .await;
    if shared.1.load(Relaxed) && response.status() != StatusCode::REQUEST_TIMEOUT {
        let mut rest = chunks();
        let _ = tokio::time::timeout(WAIT, async { while let Some(Ok(_)) = rest.next().await {} })
            .await;
    }
    response
}
