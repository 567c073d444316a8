//! The threads of one worker.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

use crate::runtime::priority::Thread;

/// As much as the main thread has, so that what runs on the command line runs here too.
const STACK_BYTES: usize = 8 << 20;

/// A rayon pool that serves one job at a time. In a shared pool, the pieces of a short job would
/// wait until those of a long one were done.
#[derive(Default)]
pub(super) struct Crew(Mutex<Members>);

#[derive(Default)]
struct Members {
    threads: Vec<Thread>,
    is_lowered: bool,
}

impl Crew {
    /// Runs `life` on one of `size` new threads. The others help with its parallel work, and all
    /// end when it does.
    pub(super) fn start(
        size: usize,
        life: impl FnOnce(Arc<Self>) + Send + 'static,
    ) -> Result<(), ThreadPoolBuildError> {
        let crew = Arc::new(Self::default());
        let joined = Arc::clone(&crew);
        let threads = ThreadPoolBuilder::new()
            .num_threads(size)
            .thread_name(|_| "compute".into())
            .stack_size(STACK_BYTES)
            .start_handler(move |_| joined.enrol(Thread::current()))
            .build()?;
        threads.spawn(move || life(crew));
        Ok(())
    }

    /// Lowers the priority of every thread, once and for good.
    pub(super) fn lower(&self) {
        let mut members = self.members();
        if !members.is_lowered {
            members.is_lowered = true;
            members.threads.iter().copied().for_each(Thread::lower);
        }
    }

    pub(super) fn is_lowered(&self) -> bool {
        self.members().is_lowered
    }

    fn enrol(&self, thread: Thread) {
        let mut members = self.members();
        if members.is_lowered {
            thread.lower();
        }
        members.threads.push(thread);
    }

    fn members(&self) -> MutexGuard<'_, Members> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
