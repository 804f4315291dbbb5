//! Jobs that run once a round, on the caller's thread and on any of the pool's that are idle.
//!
//! Waking a thread takes as long as a round, so a *helper* spins between rounds. The caller never
//! waits for one to come: it runs every job that no helper has begun.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use crossbeam::utils::{Backoff, CachePadded};

/// A helper goes back to the pool when no round has begun for this long.
const PATIENCE: Duration = Duration::from_millis(2);
/// It also goes back now and then in case other work waits for it, and is called again.
const SHIFT: Duration = Duration::from_millis(50);

pub(crate) trait Job: Send + 'static {
    fn run(&mut self, round: u64);
}

struct Seat<J> {
    /// The last round that the job has run.
    done: u64,
    job: Option<J>,
}

struct Shared<J> {
    /// One for each thread of the pool. The inner padding keeps a thread that tries the lock from
    /// taking a cache line of the job.
    seats: Vec<Mutex<CachePadded<Seat<J>>>>,
    /// The last round that helpers were asked to join, and how many seats have a job.
    round: CachePadded<(AtomicU64, AtomicUsize)>,
    helpers: AtomicUsize,
    /// Whether a call for a helper waits in the pool's queue.
    called: AtomicBool,
}

pub(crate) struct Crew<J>(Arc<Shared<J>>);

impl<J: Job> Crew<J> {
    /// A crew with no jobs.
    pub fn new() -> Self {
        let seat = |_| Mutex::new(CachePadded::new(Seat { done: 0, job: None }));
        Self(Arc::new(Shared {
            seats: (0..rayon::current_num_threads()).map(seat).collect(),
            round: CachePadded::default(),
            helpers: AtomicUsize::new(0),
            called: AtomicBool::new(false),
        }))
    }

    /// Replaces the jobs, of which there may be one for each thread of the pool.
    pub fn employ(&mut self, jobs: Vec<J>) {
        assert!(jobs.len() <= self.0.seats.len(), "a job needs a seat");
        let (done, count) = (self.0.round.0.load(Relaxed), jobs.len());
        let mut jobs = jobs.into_iter();
        for seat in 0..self.0.seats.len() {
            let job = jobs.next();
            **self.0.take(seat) = Seat { done, job };
        }
        self.0.round.1.store(count, Relaxed);
    }

    /// Visits the jobs between rounds, on this thread.
    pub fn for_each(&mut self, mut visit: impl FnMut(&mut J)) {
        for seat in 0..self.0.round.1.load(Relaxed) {
            self.0.take(seat).job.iter_mut().for_each(&mut visit);
        }
    }

    /// Asks the pool for another helper if there are fewer than `most`, and returns how many there are.
    pub fn call_helpers(&mut self, most: usize) -> usize {
        let most = most.min(self.0.seats.len() - 1);
        let helpers = self.0.helpers.load(Relaxed);
        if helpers < most && !self.0.called.load(Relaxed) {
            self.0.called.store(true, Relaxed);
            let (shared, caller) = (Arc::downgrade(&self.0), std::thread::current().id());
            rayon::spawn(move || {
                if let Some(shared) = shared.upgrade() {
                    shared.answer(std::thread::current().id() != caller);
                }
            });
        }
        helpers.min(most)
    }

    /// Runs each job for `round`, which is later than any before, with helpers if it is `shared`.
    pub fn run(&mut self, round: u64, shared: bool) {
        let jobs = self.0.round.1.load(Relaxed);
        if shared {
            self.0.round.0.store(round, Release);
        }
        for seat in 0..jobs {
            self.0.take(seat).run(round);
        }
    }
}

impl<J: Job> Seat<J> {
    fn run(&mut self, round: u64) {
        if let Some(job) = self.job.as_mut().filter(|_| self.done < round) {
            job.run(round);
            self.done = round;
        }
    }
}

impl<J: Job> Shared<J> {
    /// Waits until no helper is at `seat`.
    fn take(&self, seat: usize) -> MutexGuard<'_, CachePadded<Seat<J>>> {
        let backoff = Backoff::new();
        loop {
            match self.seats[seat].try_lock() {
                Ok(seat) => return seat,
                Err(TryLockError::WouldBlock) => backoff.snooze(),
                Err(TryLockError::Poisoned(_)) => panic!("a job panicked on another thread"),
            }
        }
    }

    /// Takes up a call, which the caller's own thread may find in its queue and cannot help with.
    fn answer(&self, can_help: bool) {
        let rank = self.helpers.fetch_add(1, Relaxed);
        self.called.store(false, Relaxed);
        if can_help {
            // A panic poisons the seat, and so reaches the caller.
            drop(catch_unwind(AssertUnwindSafe(|| self.help(rank))));
        }
        self.helpers.fetch_sub(1, Relaxed);
    }

    fn help(&self, rank: usize) {
        let (came, mut last) = (Instant::now(), 0);
        while came.elapsed() < SHIFT {
            let (backoff, idle) = (Backoff::new(), Instant::now());
            while self.round.0.load(Acquire) == last {
                if backoff.is_completed() && idle.elapsed() > PATIENCE {
                    return;
                }
                backoff.snooze();
            }
            last = self.round.0.load(Acquire);
            // The first seat is the caller's. Starting at its own keeps a job in one core's caches.
            let others = self.round.1.load(Relaxed).saturating_sub(1);
            for seat in (0..others).map(|next| 1 + (rank + next) % others) {
                if let Ok(mut seat) = self.seats[seat].try_lock() {
                    seat.run(last);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Job for Vec<u64> {
        fn run(&mut self, round: u64) {
            self.push(round);
        }
    }

    fn rounds_of_each_job() -> Vec<Vec<u64>> {
        let (mut crew, mut logs) = (Crew::new(), Vec::new());
        crew.employ(vec![Vec::new(); 3]);
        for round in 1..=2000 {
            crew.call_helpers(2);
            crew.run(round, round % 7 > 0);
        }
        crew.for_each(|log| logs.push(log.clone()));
        logs
    }

    #[test]
    fn each_job_runs_each_round_once_whether_or_not_a_thread_is_free() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3);
        let (pool, all) = (
            pool.build().unwrap(),
            vec![(1..=2000).collect::<Vec<_>>(); 3],
        );
        assert!(pool.install(rounds_of_each_job) == all);
        assert!(pool.broadcast(|_| rounds_of_each_job() == all) == [true; 3]);
    }
}
