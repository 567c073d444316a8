//! A client's socket, which gives up on a slow reader and closes without losing the last answer.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

use crate::http::Patience;

/// How long a client must be quiet before a closing socket stops listening to it.
const LINGER: Duration = Duration::from_millis(500);
/// How much a closing socket reads at a time.
const DISCARD_BYTES: usize = 16 << 10;

pub(super) struct Socket {
    stream: TcpStream,
    patience: Patience,
    /// Runs while a write is blocked.
    blocked: Option<Pin<Box<Sleep>>>,
    closing: Option<Closing>,
}

/// A socket that has sent its last byte, and waits for the client to stop sending.
struct Closing {
    /// Starts again whenever the client sends more.
    silence: Pin<Box<Sleep>>,
    /// When to stop waiting, even for a client that goes on.
    deadline: Instant,
}

impl Socket {
    pub(super) fn new(stream: TcpStream, client_timeout: Duration) -> Self {
        // Only latency depends on it.
        let _ = stream.set_nodelay(true);
        Self {
            stream,
            patience: Patience::new(client_timeout),
            blocked: None,
            closing: None,
        }
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(cx, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let Self {
            stream,
            patience,
            blocked,
            ..
        } = self.get_mut();
        if let Poll::Ready(written) = Pin::new(stream).poll_write_vectored(cx, parts)? {
            *blocked = None;
            patience.moved(written);
            return Poll::Ready(Ok(written));
        }
        let timer = blocked.get_or_insert_with(|| Box::pin(sleep(patience.wait())));
        ready!(timer.as_mut().poll(cx));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    /// Closing with unread bytes resets the connection, and a client that is still sending the body
    /// that we refused would see a broken pipe in place of our 401, 413 or 503. So this discards
    /// what comes until the client stops.
    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Self {
            stream,
            patience,
            closing,
            ..
        } = self.get_mut();
        if closing.is_none() {
            ready!(Pin::new(&mut *stream).poll_shutdown(cx))?;
        }
        let Closing { silence, deadline } = closing.get_or_insert_with(|| Closing {
            silence: Box::pin(sleep(LINGER)),
            deadline: Instant::now() + patience.most(),
        });
        let mut scratch = [0; DISCARD_BYTES];
        while Instant::now() < *deadline {
            let mut discarded = ReadBuf::new(&mut scratch);
            match Pin::new(&mut *stream).poll_read(cx, &mut discarded)? {
                Poll::Ready(()) if discarded.filled().is_empty() => break,
                Poll::Ready(()) => silence.as_mut().reset(Instant::now() + LINGER),
                Poll::Pending => return silence.as_mut().poll(cx).map(Ok),
            }
        }
        Poll::Ready(Ok(()))
    }
}
