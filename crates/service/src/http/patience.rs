//! How slow a client may be.

use std::time::Duration;

use tokio::time::Instant;

/// The slowest that a client may send or receive for long, in bytes a second.
const SLOWEST_RATE: f64 = 4096.0;

/// How much longer we will wait for a client. Waiting spends it and bytes earn it back, so that a
/// trickle runs out as surely as a stall, and time that the service itself takes costs the client
/// nothing.
pub(crate) struct Patience {
    most: Duration,
    left: Duration,
    waiting_since: Option<Instant>,
}

impl Patience {
    pub(crate) fn new(most: Duration) -> Self {
        Self {
            most,
            left: most,
            waiting_since: None,
        }
    }

    /// The longest that any one wait may last.
    pub(crate) fn most(&self) -> Duration {
        self.most
    }

    /// Starts a wait, and says how long it may last.
    pub(crate) fn wait(&mut self) -> Duration {
        self.waiting_since = Some(Instant::now());
        self.left
    }

    /// Ends the wait, if there was one.
    pub(crate) fn moved(&mut self, bytes: usize) {
        let waited = self
            .waiting_since
            .take()
            .map_or(Duration::ZERO, |since| since.elapsed());
        let earned = Duration::from_secs_f64(bytes as f64 / SLOWEST_RATE);
        self.left = (self.left.saturating_sub(waited) + earned).min(self.most);
    }
}
