use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use futures_util::FutureExt;
use rayon::prelude::*;
use tokio::task::JoinHandle;

use super::*;

const PATIENCE: Duration = Duration::from_secs(60);
const CORES: usize = 3;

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

/// The patience is only there to end a test that would hang.
async fn until(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
}

async fn until_idle(pool: &Pool) {
    until("the work stops", || pool.load() == 0).await;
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
    let largest = Limits::default().json_bytes;
    let first = pool.turn_to_parse(largest / 2).await.unwrap();
    assert!(pool.turn_to_parse(largest / 2).await.is_ok(), "both fit");
    let mut second = Box::pin(pool.turn_to_parse(largest));
    assert!((&mut second).now_or_never().is_none());
    assert_eq!(pool.turn_for_usage().await.unwrap_err().status(), 503);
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

/// Jobs that each block every thread that they have, until they are abandoned.
struct Blockade {
    pool: Arc<Pool>,
    blocked_threads: Arc<AtomicUsize>,
    jobs: Vec<JoinHandle<Result<(), Problem>>>,
}

impl Blockade {
    fn of_two_workers() -> Self {
        let limits = Limits {
            workers: 2,
            compute_timeout: PATIENCE,
            ..Limits::default()
        };
        Self {
            pool: Arc::new(Pool::on_cores(&limits, CORES).unwrap()),
            blocked_threads: Arc::default(),
            jobs: Vec::new(),
        }
    }

    /// Returns once the job holds a thread for every core.
    async fn add_job(&mut self) {
        let (pool, blocked) = (Arc::clone(&self.pool), Arc::clone(&self.blocked_threads));
        let expected = blocked.load(SeqCst) + CORES;
        self.jobs.push(tokio::spawn(async move {
            pool.run(move |interrupt| {
                let outcomes = rayon::broadcast(|_| {
                    blocked.fetch_add(1, SeqCst);
                    endless(interrupt)
                });
                outcomes.into_iter().collect()
            })
            .await
        }));
        until("the job blocks its threads", || {
            self.blocked_threads.load(SeqCst) == expected
        })
        .await;
    }
}

fn parallel_sum(_: &Interrupt) -> Result<u32, Problem> {
    Ok((1..=100_u32).into_par_iter().sum())
}

#[tokio::test]
async fn a_short_job_finishes_while_long_ones_block_all_their_threads() {
    let mut blockade = Blockade::of_two_workers();
    for _ in 0..3 {
        blockade.add_job().await;
        assert_eq!(blockade.pool.run(parallel_sum).await.unwrap(), 5050);
        assert!(blockade.jobs.iter().all(|job| !job.is_finished()));
    }
}

#[tokio::test]
async fn at_most_twice_as_many_jobs_run_as_there_are_workers() {
    for ended in [0, 3] {
        let mut blockade = Blockade::of_two_workers();
        for _ in 0..4 {
            blockade.add_job().await;
        }
        let mut short = Box::pin(blockade.pool.run(parallel_sum));
        let wait = timeout(Duration::from_millis(200), &mut short).await;
        assert!(wait.is_err(), "a fifth job ran");
        // The first job is aside and the last has a seat. The end of either frees a seat.
        blockade.jobs[ended].abort();
        assert_eq!(short.await.unwrap(), 5050);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_long_job_gives_way_once_it_has_company_and_no_later_job_inherits_that() {
    fn niceness() -> i32 {
        rustix::process::getpriority_process(Some(rustix::thread::gettid())).unwrap()
    }
    fn of_every_thread() -> Vec<i32> {
        rayon::broadcast(|_| niceness())
    }

    const NICEST: i32 = 19;
    let (usual, lowered) = (niceness(), (niceness() + 10).min(NICEST));
    let pool = Blockade::of_two_workers().pool;
    let (report_alone, alone) = oneshot::channel();
    let (finish, finished) = std::sync::mpsc::channel();
    let long = pool.run(move |_| {
        std::thread::sleep(Duration::from_millis(200));
        report_alone.send(of_every_thread()).unwrap();
        finished.recv().unwrap();
        Ok(of_every_thread())
    });
    let company = async {
        assert_eq!(alone.await.unwrap(), [usual; CORES]);
        pool.run(move |_| Ok(finish.send(()))).await.unwrap()
    };
    assert_eq!(tokio::join!(long, company).0.unwrap(), [lowered; CORES]);

    until_idle(&pool).await;
    assert_eq!(pool.run(|_| Ok(niceness())).await.unwrap(), usual);
}
