//! Lowering the priority of threads, so that long work gives way to short.
//!
//! Only Linux has a priority for each thread; elsewhere nothing changes. A process without
//! privileges cannot raise a priority again, so a lowered thread must end with its work.

/// A thread of this process.
#[derive(Clone, Copy)]
pub(crate) struct Thread {
    #[cfg(target_os = "linux")]
    id: rustix::process::Pid,
}

impl Thread {
    pub(crate) fn current() -> Self {
        Self {
            #[cfg(target_os = "linux")]
            id: rustix::thread::gettid(),
        }
    }

    /// Threads that this one starts afterwards inherit its priority. It must still be running,
    /// since its id is reused.
    pub(crate) fn lower(self) {
        #[cfg(target_os = "linux")]
        {
            use rustix::process::{getpriority_process, setpriority_process};

            /// A tenth of an ordinary thread's share. Any less, and a stream of short requests
            /// would starve a long one past its time limit.
            const NICENESS: i32 = 10;

            // Where a sandbox forbids this, threads share the processor evenly.
            let _ = getpriority_process(Some(self.id))
                .and_then(|niceness| setpriority_process(Some(self.id), niceness + NICENESS));
        }
    }
}
