//! The threads that compute, so that the async threads stay free to answer probes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak, mpsc};
use std::time::Duration;

use tokenmenu_solver::Interrupt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio::time::{Instant, timeout, timeout_at};

use crate::format::{Problem, Status};
use crate::runtime::{Limits, telemetry};

/// As much as the main thread has, so that what runs on the command line runs here too.
const STACK_BYTES: usize = 8 << 20;

/// The caller owns a job until a worker takes it, so one that is abandoned frees its input and its
/// place at once.
type Job = Mutex<Option<Box<dyn FnOnce() + Send>>>;

type Queue = Mutex<mpsc::Receiver<Weak<Job>>>;

/// A fixed set of workers behind a bounded queue.
///
/// Workers take their next job straight from the queue. Permits around `spawn_blocking` would cost
/// two more thread wake-ups for each job, which is as much as a small menu costs to solve.
pub(crate) struct Pool {
    jobs: mpsc::Sender<Weak<Job>>,
    /// One for each job that is running or waiting.
    places: Arc<Semaphore>,
    capacity: usize,
    /// One for each worker: see [`Self::turn`].
    turns: Arc<Semaphore>,
    time_limit: Duration,
}

impl Pool {
    pub(crate) fn new(limits: &Limits) -> Result<Self, Problem> {
        let (jobs, queue) = mpsc::channel();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..limits.workers {
            let queue = Arc::clone(&queue);
            std::thread::Builder::new()
                .name("compute".into())
                .stack_size(STACK_BYTES)
                .spawn(move || work_through(&queue))
                .map_err(|error| {
                    Problem::failure(format!("cannot start a worker: {error}; lower --workers"))
                })?;
        }
        let capacity = limits.workers + limits.queue as usize;
        Ok(Self {
            jobs,
            places: Arc::new(Semaphore::new(capacity)),
            capacity,
            turns: Arc::new(Semaphore::new(limits.workers)),
            time_limit: limits.compute_timeout,
        })
    }

    /// How many jobs are running or waiting.
    pub(crate) fn load(&self) -> usize {
        self.capacity - self.places.available_permits()
    }

    /// Waits in the queue for the right to hold a large parsed request. One can take ten times the
    /// memory of its text, so those that no worker can take yet wait as text.
    pub(crate) async fn turn(&self) -> Result<OwnedSemaphorePermit, Problem> {
        let _place = self.places.try_acquire().map_err(|_| overloaded())?;
        let turn = timeout(self.time_limit, Arc::clone(&self.turns).acquire_owned()).await;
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
        self.jobs
            .send(Arc::downgrade(&job))
            .map_err(|_| Problem::panicked())?;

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

/// A worker's life: it ends when the pool is dropped.
fn work_through(queue: &Queue) {
    while let Some(job) = next_job(queue) {
        if let Some(work) = take(job) {
            work();
        }
    }
}

/// A function of its own, so that the lock is let go before the job runs.
fn next_job(queue: &Queue) -> Option<Weak<Job>> {
    let queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
    queue.recv().ok()
}

/// The job's work, unless its caller has left.
fn take(job: Weak<Job>) -> Option<Box<dyn FnOnce() + Send>> {
    job.upgrade()?.lock().ok()?.take()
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

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    fn pool(queue: u32, compute_timeout: Duration) -> Pool {
        Pool::new(&Limits {
            workers: 1,
            queue,
            compute_timeout,
            ..Limits::default()
        })
        .unwrap()
    }

    fn endless(interrupt: &Interrupt) -> Result<(), Problem> {
        loop {
            interrupt.check()?;
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    async fn until_idle(pool: &Pool) {
        let idle = async {
            while pool.load() > 0 {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        };
        timeout(Duration::from_secs(30), idle)
            .await
            .expect("the work did not stop");
    }

    #[tokio::test]
    async fn the_time_limit_stops_the_work() {
        let pool = pool(0, Duration::from_millis(20));
        assert_eq!(pool.run(endless).await.unwrap_err().status(), 503);
        until_idle(&pool).await;
    }

    #[tokio::test]
    async fn a_full_queue_sheds_load_and_clients_that_leave_free_it() {
        let pool = pool(1, Duration::from_secs(600));
        let mut held = [Box::pin(pool.run(endless)), Box::pin(pool.run(endless))];
        assert!(held.iter_mut().all(|job| job.now_or_never().is_none()));
        let refusal = pool.run(|_| Ok(())).await.unwrap_err();
        assert_eq!((refusal.status(), refusal.retry_after()), (503, Some(1)));
        drop(held);
        until_idle(&pool).await;
        assert_eq!(pool.run(|_| Ok(7)).await.unwrap(), 7);
    }

    #[tokio::test]
    async fn an_abandoned_job_lets_go_of_its_input_while_the_worker_is_still_busy() {
        let pool = pool(1, Duration::from_secs(600));
        let mut running = Box::pin(pool.run(endless));
        assert!((&mut running).now_or_never().is_none());
        let input = Arc::new(());
        let held = Arc::clone(&input);
        assert!(pool.run(move |_| Ok(held)).now_or_never().is_none());
        assert_eq!((Arc::strong_count(&input), pool.load()), (1, 1));
    }

    #[tokio::test]
    async fn large_requests_take_turns_and_wait_in_the_same_queue() {
        let pool = pool(0, Duration::from_secs(600));
        let (first, mut second) = (pool.turn().await.unwrap(), Box::pin(pool.turn()));
        assert!((&mut second).now_or_never().is_none());
        assert_eq!(pool.turn().await.unwrap_err().status(), 503);
        drop(first);
        assert!(second.await.is_ok());
    }

    #[tokio::test]
    async fn a_worker_outlives_a_panic() {
        let pool = pool(0, Duration::from_secs(600));
        assert_eq!(
            pool.run::<(), _>(|_| panic!("on purpose"))
                .await
                .unwrap_err()
                .status(),
            500
        );
        assert_eq!(pool.run(|_| Ok(7)).await.unwrap(), 7);
    }
}
