//! The threads that compute, so that the async threads stay free to answer probes.

mod crew;
#[cfg(test)]
mod tests;
mod workers;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use tokenmenu_solver::Interrupt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio::time::{Instant, timeout, timeout_at};

use self::workers::{Job, Workers};
use crate::format::{Problem, Status};
use crate::runtime::{Limits, limits, telemetry};

/// A worker's room for parsed requests is counted in this many shares.
const SHARES: u32 = 1024;

/// Workers behind a bounded queue.
///
/// Workers take their next job straight from the queue. Permits around `spawn_blocking` would cost
/// two more thread wake-ups for each job, which is as much as a small menu costs to solve.
pub(crate) struct Pool {
    workers: Workers,
    /// One for each job that is running or waiting.
    places: Arc<Semaphore>,
    capacity: usize,
    /// Room for one JSON body of the largest size for each worker: see [`Self::turn_to_parse`].
    parsed: Arc<Semaphore>,
    bytes_per_share: u64,
    /// One for each worker: see [`Self::turn_for_usage`].
    usage_turns: Arc<Semaphore>,
    time_limit: Duration,
}

impl Pool {
    pub(crate) fn new(limits: &Limits) -> Result<Self, Problem> {
        Self::on_cores(limits, limits::cores())
    }

    fn on_cores(limits: &Limits, cores: usize) -> Result<Self, Problem> {
        let workers = Workers::start(limits.workers, cores).map_err(|error| {
            Problem::failure(format!("cannot start a worker: {error}; lower --workers"))
        })?;
        let capacity = limits.workers + limits.queue as usize;
        Ok(Self {
            workers,
            places: Arc::new(Semaphore::new(capacity)),
            capacity,
            parsed: Arc::new(Semaphore::new(limits.workers * SHARES as usize)),
            bytes_per_share: limits.json_bytes.div_ceil(SHARES.into()),
            usage_turns: Arc::new(Semaphore::new(limits.workers)),
            time_limit: limits.compute_timeout,
        })
    }

    /// How many jobs are running or waiting.
    pub(crate) fn load(&self) -> usize {
        self.capacity - self.places.available_permits()
    }

    /// Waits in the queue for the right to hold a JSON body of `bytes` in parsed form. That can take
    /// ten times the memory of its text, so those for which there is no room yet wait as text.
    pub(crate) async fn turn_to_parse(&self, bytes: u64) -> Result<OwnedSemaphorePermit, Problem> {
        let shares = bytes.div_ceil(self.bytes_per_share).min(SHARES.into());
        self.turn(&self.parsed, shares as u32).await
    }

    /// Waits in the queue for the right to compute on large usage. Only one such job runs for each
    /// worker, which bounds their memory and leaves every seat to other jobs.
    pub(crate) async fn turn_for_usage(&self) -> Result<OwnedSemaphorePermit, Problem> {
        self.turn(&self.usage_turns, 1).await
    }

    async fn turn(
        &self,
        turns: &Arc<Semaphore>,
        count: u32,
    ) -> Result<OwnedSemaphorePermit, Problem> {
        let _place = self.places.try_acquire().map_err(|_| overloaded())?;
        let turn = timeout(self.time_limit, Arc::clone(turns).acquire_many_owned(count)).await;
        turn.ok().and_then(Result::ok).ok_or_else(overloaded)
    }

    /// Runs `work` on a worker. Its interrupt is raised at the time limit, or when this future is
    /// dropped, which is what happens when the client goes away.
    pub(crate) async fn run<T, F>(&self, work: F) -> Result<T, Problem>
    where
        T: Send + 'static,
        F: FnOnce(&Interrupt) -> Result<T, Problem> + Send + 'static,
    {
        let place = Arc::clone(&self.places)
            .try_acquire_owned()
            .map_err(|_| overloaded())?;
        let guard = RaiseOnDrop(Interrupt::default());
        let started = Arc::new(OnceLock::new());
        let (reply, mut answer) = oneshot::channel();
        let interrupt = guard.0.clone();
        let start = Arc::clone(&started);
        let span = tracing::Span::current();
        let job = move || {
            start.get_or_init(Instant::now);
            let result = span.in_scope(|| catch_unwind(AssertUnwindSafe(|| work(&interrupt))));
            // Before the reply, so that a client's next request never finds its last one still in
            // the way.
            drop(place);
            let _ = reply.send(result.unwrap_or_else(|_| Err(Problem::panicked())));
        };
        let job: Arc<Job> = Arc::new(Mutex::new(Some(Box::new(job))));
        self.workers.submit(Arc::downgrade(&job));

        let received = match timeout(self.time_limit, &mut answer).await {
            Ok(received) => received,
            // Time in the queue does not count against the computation.
            Err(_) => {
                let start = *started.get().ok_or_else(overloaded)?;
                timeout_at(start + self.time_limit, answer)
                    .await
                    .map_err(|_| self.out_of_time())?
            }
        };
        received.unwrap_or_else(|_| Err(Problem::panicked()))
    }

    fn out_of_time(&self) -> Problem {
        metrics::counter!(telemetry::TIMEOUTS).increment(1);
        let detail = format!(
            "the computation was stopped at the limit of {:?}; send a smaller request, or raise \
             --compute-timeout",
            self.time_limit
        );
        Problem::new(Status::SERVICE_UNAVAILABLE, detail)
    }
}

fn overloaded() -> Problem {
    Problem::busy("too many computations are waiting; try again shortly")
}

/// Stops the work when whoever waits for it goes away.
pub(crate) struct RaiseOnDrop(pub(crate) Interrupt);

impl Drop for RaiseOnDrop {
    fn drop(&mut self) {
        self.0.raise();
    }
}
