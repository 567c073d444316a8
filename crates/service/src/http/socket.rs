//! A client's socket, which gives up on a slow reader and closes without losing the last answer.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

/// The slowest that a client may send or receive for long, in bytes a second.
const SLOWEST_RATE: f64 = 4096.0;

/// How long a client must be quiet before a closing socket stops listening to it.
const LINGER: Duration = Duration::from_millis(500);

/// How much longer we will wait for a client. Waiting spends it and bytes earn it back, so that a trickle runs out
/// as surely as a stall, and time that the service itself takes costs the client nothing.
pub(super) struct Patience {
    most: Duration,
    left: Duration,
    waiting_since: Option<Instant>,
}

impl Patience {
    pub(super) fn new(most: Duration) -> Self {
        Self {
            most,
            left: most,
            waiting_since: None,
        }
    }

    /// Starts a wait, and says how long it may last.
    pub(super) fn wait(&mut self) -> Duration {
        self.waiting_since = Some(Instant::now());
        self.left
    }

    /// Ends the wait, if there was one.
    pub(super) fn moved(&mut self, bytes: usize) {
        let waited = self
            .waiting_since
            .take()
            .map_or(Duration::ZERO, |since| since.elapsed());
        let earned = Duration::from_secs_f64(bytes as f64 / SLOWEST_RATE);
        self.left = (self.left.saturating_sub(waited) + earned).min(self.most);
    }
}

pub(super) struct Socket {
    stream: TcpStream,
    patience: Patience,
    /// Runs while a write is blocked.
    blocked: Option<Pin<Box<Sleep>>>,
    /// Once closing: the timer of the client's silence, and the latest that it may be set to.
    closing: Option<(Pin<Box<Sleep>>, Instant)>,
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
        ready!(
            blocked
                .get_or_insert_with(|| Box::pin(sleep(patience.wait())))
                .as_mut()
                .poll(cx)
        );
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    /// Closing with unread bytes resets the connection, and a client that is still sending the body that we refused
    /// would see a broken pipe in place of our 401, 413 or 503. So this discards what comes until the client stops.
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
        let (quiet, latest) = closing
            .get_or_insert_with(|| (Box::pin(sleep(LINGER)), Instant::now() + patience.most));
        let mut scratch = [0; 16 << 10];
        while Instant::now() < *latest {
            let mut discarded = ReadBuf::new(&mut scratch);
            match Pin::new(&mut *stream).poll_read(cx, &mut discarded)? {
                Poll::Ready(()) if discarded.filled().is_empty() => break,
                Poll::Ready(()) => quiet.as_mut().reset(Instant::now() + LINGER),
                Poll::Pending => return quiet.as_mut().poll(cx).map(Ok),
            }
        }
        Poll::Ready(Ok(()))
    }
}
