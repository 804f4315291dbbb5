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
use icfr_control::Control;

/// A helper goes back to the pool when no round has begun for this long.
const LONGEST_WAIT: Duration = Duration::from_millis(2);
/// It also goes back now and then in case other work waits for it, and is called again.
const LONGEST_STAY: Duration = Duration::from_millis(50);

pub(super) trait Job: Send + 'static {
    fn run(&mut self, round: u64);
}

struct Entry<J> {
    /// The last round that the job has run.
    done: u64,
    job: Option<J>,
}

struct Shared<J> {
    /// One for each thread. The inner padding keeps a thread that tries the lock from taking a cache
    /// line of the job.
    entries: Vec<Mutex<CachePadded<Entry<J>>>>,
    /// The last round that helpers were asked to join.
    round: CachePadded<AtomicU64>,
    /// How many entries have a job.
    jobs: AtomicUsize,
    helpers: CachePadded<AtomicUsize>,
    /// Whether a call for a helper waits in the pool's queue.
    called: AtomicBool,
}

pub(super) struct Workers<J>(Arc<Shared<J>>);

impl<J: Job> Workers<J> {
    /// Room for a job on each of some `threads`.
    pub fn new(threads: usize) -> Self {
        let entry = |_| Mutex::new(CachePadded::new(Entry { done: 0, job: None }));
        Self(Arc::new(Shared {
            entries: (0..threads).map(entry).collect(),
            round: CachePadded::default(),
            jobs: AtomicUsize::new(0),
            helpers: CachePadded::default(),
            called: AtomicBool::new(false),
        }))
    }

    pub fn set_jobs(&mut self, jobs: Vec<J>) {
        assert!(jobs.len() <= self.0.entries.len(), "a job needs a thread");
        let (done, count) = (self.0.round.load(Relaxed), jobs.len());
        let mut jobs = jobs.into_iter();
        for at in 0..self.0.entries.len() {
            let job = jobs.next();
            **self.0.lock(at) = Entry { done, job };
        }
        self.0.jobs.store(count, Relaxed);
    }

    /// Visits the jobs between rounds, on this thread.
    pub fn for_each(&mut self, mut visit: impl FnMut(&mut J)) {
        for at in 0..self.0.jobs.load(Relaxed) {
            self.0.lock(at).job.iter_mut().for_each(&mut visit);
        }
    }

    /// Asks for another helper if there is room for one, and returns how many there are.
    pub fn call_helpers(&mut self, control: &Control) -> usize {
        let (helpers, most) = (self.0.helpers.load(Relaxed), self.0.entries.len() - 1);
        if helpers < most && !self.0.called.load(Relaxed) {
            self.0.called.store(true, Relaxed);
            let (shared, caller) = (Arc::downgrade(&self.0), std::thread::current().id());
            control.ask_for_help(move || {
                if let Some(shared) = shared.upgrade() {
                    shared.answer(std::thread::current().id() != caller);
                }
            });
        }
        helpers.min(most)
    }

    /// Runs each job for `round`, which is later than any before, with helpers if it is `shared`.
    pub fn run(&mut self, round: u64, shared: bool) {
        if shared {
            self.0.round.store(round, Release);
        }
        (0..self.0.jobs.load(Relaxed)).for_each(|at| self.0.lock(at).run(round));
    }
}

impl<J: Job> Entry<J> {
    fn run(&mut self, round: u64) {
        if let Some(job) = self.job.as_mut().filter(|_| self.done < round) {
            job.run(round);
            self.done = round;
        }
    }
}

impl<J: Job> Shared<J> {
    /// Spins until no helper holds an entry.
    fn lock(&self, at: usize) -> MutexGuard<'_, CachePadded<Entry<J>>> {
        let backoff = Backoff::new();
        loop {
            match self.entries[at].try_lock() {
                Ok(entry) => return entry,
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
            // A panic poisons the entry, and so reaches the caller.
            drop(catch_unwind(AssertUnwindSafe(|| self.help(rank))));
        }
        self.helpers.fetch_sub(1, Relaxed);
    }

    fn help(&self, rank: usize) {
        let (came, mut last) = (Instant::now(), 0);
        while came.elapsed() < LONGEST_STAY {
            let (backoff, idle) = (Backoff::new(), Instant::now());
            while self.round.load(Acquire) == last {
                if backoff.is_completed() && idle.elapsed() > LONGEST_WAIT {
                    return;
                }
                backoff.snooze();
            }
            last = self.round.load(Acquire);
            // The first job is the caller's. Starting at its own keeps a job in one core's caches.
            let others = self.jobs.load(Relaxed).saturating_sub(1);
            for at in (0..others).map(|next| 1 + (rank + next) % others) {
                if let Ok(mut entry) = self.entries[at].try_lock() {
                    entry.run(last);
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

    #[test]
    fn each_job_runs_each_round_once_whether_or_not_a_thread_is_free() {
        let control = Control::new().with_threads(3);
        let check = || {
            let (mut workers, mut logs) = (Workers::new(3), Vec::new());
            workers.set_jobs(vec![Vec::new(); 3]);
            for round in 1..=2000 {
                workers.call_helpers(&control);
                workers.run(round, round % 7 > 0);
            }
            workers.for_each(|log| logs.push(log.clone()));
            assert!(logs == vec![(1..=2000).collect::<Vec<_>>(); 3]);
        };
        check();
        control.install(check);
        control.broadcast(3, check);
    }
}
