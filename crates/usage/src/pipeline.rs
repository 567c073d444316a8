//! Runs jobs on several threads and hands their results back in the order of the jobs.

use std::collections::VecDeque;
use std::iter;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex};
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

/// A job, and where its result goes.
type Order<Job, Done> = (Job, SyncSender<Done>);

/// Queues jobs for its workers. The caller is one of the threads: it takes a job whenever it would
/// otherwise wait. With a worker for every core, its own work, on which all else waits,
/// would have to share one.
pub(crate) struct Pipeline<'scope, 'env, Job, Done> {
    scope: &'scope Scope<'scope, 'env>,
    work: fn(Job) -> Done,
    /// The workers still to start. A small file never needs them.
    unstarted: usize,
    workers: usize,
    orders: Sender<Order<Job, Done>>,
    queue: Arc<Mutex<Receiver<Order<Job, Done>>>>,
    /// One for each job in flight, from the oldest on.
    results: VecDeque<Receiver<Done>>,
}

impl<'scope, 'env, Job: Send + 'scope, Done: Send + 'scope> Pipeline<'scope, 'env, Job, Done> {
    pub(crate) fn new(
        scope: &'scope Scope<'scope, 'env>,
        threads: Option<usize>,
        work: fn(Job) -> Done,
    ) -> Self {
        let (orders, queue) = channel();
        Self {
            scope,
            work,
            unstarted: count_threads(threads).clamp(1, MOST_THREADS) - 1,
            workers: 0,
            orders,
            queue: Arc::new(Mutex::new(queue)),
            results: VecDeque::new(),
        }
    }

    /// Takes a job, and returns the oldest one's result once the queue is full.
    pub(crate) fn push(&mut self, job: Job) -> Option<Done> {
        for _ in 0..std::mem::take(&mut self.unstarted) {
            self.start_worker();
        }
        if self.workers == 0 {
            return Some((self.work)(job));
        }
        let (reply, result) = sync_channel(1);
        // This cannot fail, since the queue's other end is held here too.
        let _ = self.orders.send((job, reply));
        self.results.push_back(result);
        if self.results.len() >= QUEUE * (self.workers + 1) {
            self.pop()
        } else {
            None
        }
    }

    /// The result of the oldest job in flight.
    pub(crate) fn pop(&mut self) -> Option<Done> {
        let oldest = self.results.pop_front()?;
        loop {
            if let Ok(done) = oldest.try_recv() {
                return Some(done);
            }
            match self.spare_order() {
                Some((job, reply)) => drop(reply.send((self.work)(job))),
                // A worker fails to reply only by panicking, which the scope passes on.
                None => return oldest.recv().ok(),
            }
        }
    }

    /// A job that no worker has begun. One that holds the lock is about to take the next, if any.
    fn spare_order(&self) -> Option<Order<Job, Done>> {
        self.queue.try_lock().ok()?.try_recv().ok()
    }

    /// If the system has no thread to spare, fewer do the work.
    fn start_worker(&mut self) {
        let (queue, work) = (Arc::clone(&self.queue), self.work);
        let next_order = move || queue.lock().ok()?.recv().ok();
        let started = thread::Builder::new().spawn_scoped(self.scope, move || {
            iter::from_fn(next_order).try_for_each(|(job, reply)| reply.send(work(job)).ok())
        });
        self.workers += usize::from(started.is_ok());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Some jobs take far longer than others, so they finish out of order.
    fn sum_below(end: u64) -> u64 {
        (0..end).map(std::hint::black_box).sum()
    }

    #[test]
    fn results_come_in_the_order_of_the_jobs() {
        let jobs = || (1..2000_u64).map(|job| job * job % 7 * 1000 + job);
        let expected: Vec<u64> = jobs().map(|end| end * (end - 1) / 2).collect();
        for threads in [1, 2, 3, 8] {
            thread::scope(|scope| {
                let mut pipeline = Pipeline::new(scope, Some(threads), sum_below);
                let mut results: Vec<u64> = jobs().filter_map(|job| pipeline.push(job)).collect();
                results.extend(iter::from_fn(|| pipeline.pop()));
                assert_eq!(results, expected, "{threads} threads");
            });
        }
    }
}
