//! Runs jobs on several threads and hands their results back in the order of the jobs.

use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread::{self, Scope};

use crate::Result;

/// Jobs in flight for each thread: enough that none waits for work, few enough to bound memory.
const QUEUE: usize = 4;
/// With more threads than this, the one that adds rows up cannot keep pace.
const USUAL_THREADS: usize = 4;
const MOST_THREADS: usize = 64;

fn count_threads(chosen: Option<usize>) -> usize {
    chosen.unwrap_or_else(|| {
        thread::available_parallelism().map_or(1, |cores| cores.get().min(USUAL_THREADS))
    })
}

/// Hands each of `items` to `take`, until that fails, while another thread makes the next ones.
pub(crate) fn take_ahead<Item: Send>(
    mut items: impl Iterator<Item = Item> + Send,
    threads: Option<usize>,
    mut take: impl FnMut(Item) -> Result<()>,
) -> Result<()> {
    if count_threads(threads) > 1 {
        thread::scope(|scope| {
            let (outbox, made) = sync_channel(2 * QUEUE);
            let items = &mut items;
            let make = move || items.try_for_each(|item| outbox.send(item).ok());
            // If the system has no thread to spare, all the items are left for this one.
            let _ = thread::Builder::new().spawn_scoped(scope, make);
            made.into_iter().try_for_each(&mut take)
        })?;
    }
    items.try_for_each(take)
}

struct Worker<Job, Done> {
    jobs: Sender<Job>,
    results: Receiver<Done>,
}

/// Deals jobs to its workers in turn, and collects from them in the same turn.
pub(crate) struct Pipeline<'scope, 'env, Job, Done> {
    scope: &'scope Scope<'scope, 'env>,
    work: fn(Job) -> Done,
    /// The threads still to start. A small file never needs them.
    unstarted: usize,
    workers: Vec<Worker<Job, Done>>,
    sent: usize,
    received: usize,
}

impl<'scope, 'env, Job: Send + 'scope, Done: Send + 'scope> Pipeline<'scope, 'env, Job, Done> {
    pub(crate) fn new(
        scope: &'scope Scope<'scope, 'env>,
        threads: Option<usize>,
        work: fn(Job) -> Done,
    ) -> Self {
        let threads = count_threads(threads);
        Self {
            scope,
            work,
            unstarted: if threads > 1 {
                threads.min(MOST_THREADS)
            } else {
                0
            },
            workers: Vec::new(),
            sent: 0,
            received: 0,
        }
    }

    /// Takes a job, and returns the oldest one's result once the queue is full.
    pub(crate) fn push(&mut self, job: Job) -> Option<Done> {
        for _ in 0..std::mem::take(&mut self.unstarted) {
            self.start_worker();
        }
        if self.workers.is_empty() {
            return Some((self.work)(job));
        }
        // A worker goes away only by panicking, which the scope passes on when it ends.
        let _ = self.workers[self.sent % self.workers.len()].jobs.send(job);
        self.sent += 1;
        if self.sent - self.received >= QUEUE * self.workers.len() {
            self.pop()
        } else {
            None
        }
    }

    /// The result of the oldest job in flight.
    pub(crate) fn pop(&mut self) -> Option<Done> {
        if self.received == self.sent {
            return None;
        }
        let worker = &self.workers[self.received % self.workers.len()];
        self.received += 1;
        worker.results.recv().ok()
    }

    /// If the system has no thread to spare, fewer do the work.
    fn start_worker(&mut self) {
        let (jobs, inbox) = channel();
        let (outbox, results) = channel();
        let work = self.work;
        let started = thread::Builder::new().spawn_scoped(self.scope, move || {
            inbox.iter().try_for_each(|job| outbox.send(work(job)).ok())
        });
        if started.is_ok() {
            self.workers.push(Worker { jobs, results });
        }
    }
}
