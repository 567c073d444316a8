//! Who runs which job, and how long jobs make way for short ones.
//!
//! Nobody knows beforehand how long a job will take. Each starts in one of `--workers` seats. One
//! that proves long is set aside with its threads, and a new worker takes its seat. As many jobs
//! can be aside as there are seats; further long ones keep theirs.

use std::collections::VecDeque;
use std::error::Error;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::crew::Crew;

/// A job is long after this time. Nobody notices a wait of that length, and replacing a worker
/// costs under a hundredth of it.
const LONG: Duration = Duration::from_millis(50);
/// How often running jobs are looked at.
const ROUND: Duration = Duration::from_millis(10);

/// The caller owns a job until a worker takes it, so one that is abandoned frees its input and its
/// place at once.
pub(super) type Job = Mutex<Option<Box<dyn FnOnce() + Send>>>;

/// The workers and their supervisor. They end when this is dropped.
pub(super) struct Workers(Arc<Shared>);

struct Shared {
    roster: Mutex<Roster>,
    /// One for each seat, on which its idle worker waits.
    calls: Vec<Condvar>,
    supervisor: Condvar,
    cores: usize,
}

struct Roster {
    queue: VecDeque<Weak<Job>>,
    seats: Vec<Seat>,
    /// The crews whose jobs have given up their seats.
    aside: Vec<Arc<Crew>>,
    /// Whether the supervisor is making rounds. It sleeps while there is no work.
    is_supervised: bool,
    is_closed: bool,
}

#[derive(Clone)]
enum Seat {
    Vacant,
    /// Its worker is about to look at the queue.
    Called,
    Idle,
    Busy {
        since: Instant,
        crew: Arc<Crew>,
    },
}

impl Workers {
    pub(super) fn start(seats: usize, cores: usize) -> Result<Self, Box<dyn Error>> {
        let workers = Self(Arc::new(Shared {
            roster: Mutex::new(Roster {
                queue: VecDeque::new(),
                seats: vec![Seat::Called; seats],
                aside: Vec::new(),
                is_supervised: false,
                is_closed: false,
            }),
            calls: (0..seats).map(|_| Condvar::new()).collect(),
            supervisor: Condvar::new(),
            cores,
        }));
        for seat in 0..seats {
            workers.0.hire(seat)?;
        }
        let shared = Arc::clone(&workers.0);
        std::thread::Builder::new()
            .name("supervisor".into())
            .spawn(move || shared.supervise())?;
        Ok(workers)
    }

    /// Queues `job`, and calls the first idle worker.
    pub(super) fn submit(&self, job: Weak<Job>) {
        let mut roster = self.0.roster();
        roster.queue.push_back(job);
        roster.lower_long_jobs();
        let idle = (roster.seats.iter()).position(|seat| matches!(seat, Seat::Idle));
        if let Some(seat) = idle {
            roster.seats[seat] = Seat::Called;
        }
        let was_supervised = std::mem::replace(&mut roster.is_supervised, true);
        drop(roster);

        if let Some(seat) = idle {
            self.0.calls[seat].notify_one();
        }
        if !was_supervised {
            self.0.supervisor.notify_one();
        }
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.0.roster().is_closed = true;
        self.0.calls.iter().for_each(Condvar::notify_one);
        self.0.supervisor.notify_one();
    }
}

impl Shared {
    fn roster(&self) -> MutexGuard<'_, Roster> {
        self.roster.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// New threads inherit their starter's priority, so no worker may call this.
    fn hire(self: &Arc<Self>, seat: usize) -> Result<(), rayon::ThreadPoolBuildError> {
        let shared = Arc::clone(self);
        let size = crew_size(seat, self.cores);
        Crew::start(size, move |crew| shared.work(seat, &crew))
    }

    /// A worker's life.
    fn work(&self, seat: usize, crew: &Arc<Crew>) {
        let mut roster = self.roster();
        while !roster.is_closed {
            let Some(job) = roster.queue.pop_front() else {
                roster.seats[seat] = Seat::Idle;
                roster = (self.calls[seat].wait(roster)).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            roster.seats[seat] = Seat::Busy {
                since: Instant::now(),
                crew: Arc::clone(crew),
            };
            drop(roster);
            if let Some(work) = take(job) {
                work();
            }

            roster = self.roster();
            let place_aside = (roster.aside.iter()).position(|other| Arc::ptr_eq(other, crew));
            if let Some(place) = place_aside {
                roster.aside.swap_remove(place);
                return;
            }
            if crew.is_lowered() {
                roster.seats[seat] = Seat::Vacant;
                self.supervisor.notify_one();
                return;
            }
        }
    }

    /// The supervisor's life.
    fn supervise(self: &Arc<Self>) {
        while let Some(mut roster) = self.next_round() {
            roster.queue.retain(|job| job.strong_count() > 0);
            roster.set_long_jobs_aside();
            // Alone, a job keeps its priority: it would give way only to other programs.
            if roster.jobs() > 1 {
                roster.lower_long_jobs();
            }
            let vacancies = roster.take_vacancies();
            drop(roster);

            for seat in vacancies {
                if let Err(error) = self.hire(seat) {
                    tracing::debug!("cannot start a worker yet: {error}");
                    self.roster().seats[seat] = Seat::Vacant;
                }
            }
        }
    }

    /// Waits until a round is due. `None` once the pool has closed.
    fn next_round(&self) -> Option<MutexGuard<'_, Roster>> {
        let mut roster = self.roster();
        roster.is_supervised = roster.jobs() > 0 || roster.has_vacancy();
        let roster = (self.supervisor)
            .wait_while(roster, |roster| !roster.is_supervised && !roster.is_closed)
            .unwrap_or_else(PoisonError::into_inner);
        let (roster, _) = (self.supervisor)
            .wait_timeout(roster, ROUND)
            .unwrap_or_else(PoisonError::into_inner);
        (!roster.is_closed).then_some(roster)
    }
}

impl Roster {
    /// How many are running or waiting.
    fn jobs(&self) -> usize {
        let busy = (self.seats.iter()).filter(|seat| matches!(seat, Seat::Busy { .. }));
        self.queue.len() + busy.count() + self.aside.len()
    }

    fn has_vacancy(&self) -> bool {
        self.seats.iter().any(|seat| matches!(seat, Seat::Vacant))
    }

    fn set_long_jobs_aside(&mut self) {
        let (most, now) = (self.seats.len(), Instant::now());
        for seat in &mut self.seats {
            if self.aside.len() < most
                && let Some(crew) = seat.long_job(now)
            {
                self.aside.push(Arc::clone(crew));
                *seat = Seat::Vacant;
            }
        }
    }

    fn lower_long_jobs(&self) {
        let now = Instant::now();
        let seated = self.seats.iter().filter_map(|seat| seat.long_job(now));
        seated.chain(&self.aside).for_each(|crew| crew.lower());
    }

    /// The vacant seats, which the caller must fill.
    fn take_vacancies(&mut self) -> Vec<usize> {
        let mut vacancies = Vec::new();
        for (index, seat) in self.seats.iter_mut().enumerate() {
            if matches!(seat, Seat::Vacant) {
                *seat = Seat::Called;
                vacancies.push(index);
            }
        }
        vacancies
    }
}

impl Seat {
    /// The crew of its job, if that is long by now.
    fn long_job(&self, now: Instant) -> Option<&Arc<Crew>> {
        match self {
            Self::Busy { since, crew } if now - *since >= LONG => Some(crew),
            _ => None,
        }
    }
}

/// The threads of the worker in `seat`, counted from 0. A seat is called only while those before it
/// are busy, so it gets twice its share of the cores: all of them for every seat would be thousands
/// of threads on a large machine.
fn crew_size(seat: usize, cores: usize) -> usize {
    (2 * cores).div_ceil(seat + 1).min(cores)
}

/// The job's work, unless its caller has left.
fn take(job: Weak<Job>) -> Option<Box<dyn FnOnce() + Send>> {
    job.upgrade()?.lock().ok()?.take()
}
