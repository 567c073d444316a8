//! Reads pieces on several threads and hands them back in file order.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

use crate::layout::Plan;
use crate::row::Batch;
use crate::table::Piece;

/// Pieces in flight for each thread: enough that none waits for work, few enough to bound memory.
const QUEUE: usize = 4;

type Job = (Arc<Plan>, Piece);

pub(crate) struct Pipeline<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    /// The threads still to start. A small file never needs them.
    wanted: usize,
    workers: Vec<(Sender<Job>, Receiver<Batch>)>,
    sent: usize,
    received: usize,
}

impl<'scope, 'env> Pipeline<'scope, 'env> {
    pub(crate) fn new(scope: &'scope Scope<'scope, 'env>, threads: Option<usize>) -> Self {
        let threads = threads.unwrap_or_else(|| {
            thread::available_parallelism().map_or(1, |cores| cores.get().min(4))
        });
        Self {
            scope,
            wanted: if threads > 1 { threads.min(64) } else { 0 },
            workers: Vec::new(),
            sent: 0,
            received: 0,
        }
    }

    /// Takes a piece, and returns the oldest one once the queue is full.
    pub(crate) fn push(&mut self, plan: &Arc<Plan>, piece: Piece) -> Option<Batch> {
        for _ in 0..std::mem::take(&mut self.wanted) {
            let ((jobs, inbox), (outbox, batches)) = (channel::<Job>(), channel());
            let work = move || {
                inbox
                    .iter()
                    .try_for_each(|(plan, piece)| outbox.send(plan.read(piece)).ok())
            };
            // If the system has no thread to spare, fewer do the work.
            if thread::Builder::new()
                .spawn_scoped(self.scope, work)
                .is_ok()
            {
                self.workers.push((jobs, batches));
            }
        }
        if self.workers.is_empty() {
            return Some(plan.read(piece));
        }
        // A worker goes away only by panicking, which the scope passes on when it ends.
        let _ = self.workers[self.sent % self.workers.len()]
            .0
            .send((Arc::clone(plan), piece));
        self.sent += 1;
        if self.sent - self.received >= QUEUE * self.workers.len() {
            self.pop()
        } else {
            None
        }
    }

    /// The oldest piece in flight.
    pub(crate) fn pop(&mut self) -> Option<Batch> {
        if self.received == self.sent {
            return None;
        }
        self.received += 1;
        self.workers[(self.received - 1) % self.workers.len()]
            .1
            .recv()
            .ok()
    }
}
