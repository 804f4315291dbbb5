//! The pool of threads. With one thread, or where none can be started, the caller does the work.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Control;

/// Enough for the deepest recursion of any work. Only what is used takes memory.
pub(crate) const STACK_BYTES: usize = 16 << 20;
/// More threads than this only take time from each other.
const MOST_THREADS_A_CORE: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Pool {
    asked: Option<usize>,
    cores: OnceLock<usize>,
    /// The threads, and the process that started them.
    started: OnceLock<Option<(ThreadPool, u32)>>,
}

// A panic in a job is handed to its caller, and leaves the pool as it was.
impl UnwindSafe for Pool {}
impl RefUnwindSafe for Pool {}

impl Pool {
    /// A program that calls from a rayon pool of its own, and names no number, lends that pool.
    fn is_lent(&self) -> bool {
        self.asked.is_none() && rayon::current_thread_index().is_some()
    }

    fn size(&self) -> usize {
        if self.is_lent() {
            return rayon::current_num_threads();
        }
        let count = || std::thread::available_parallelism().map_or(1, usize::from);
        let cores = *self.cores.get_or_init(count);
        (self.asked.unwrap_or(cores)).min(MOST_THREADS_A_CORE * cores)
    }

    /// The threads, started now if need be. A forked process has none of its parent's.
    fn threads(&self) -> Option<&ThreadPool> {
        let start = || {
            let builder = ThreadPoolBuilder::new().stack_size(STACK_BYTES);
            let pool = (self.size() > 1).then(|| builder.num_threads(self.size()).build());
            Some((pool?.ok()?, std::process::id()))
        };
        let (pool, process) = self.started.get_or_init(start).as_ref()?;
        (pool.current_thread_index().is_some() || *process == std::process::id()).then_some(pool)
    }

    /// Calls `work`, and tells it whether it is in a pool and so may use rayon.
    fn enter<T: Send>(&self, work: impl FnOnce(bool) -> T + Send) -> T {
        if self.is_lent() {
            return work(true);
        }
        match self.threads() {
            Some(pool) => pool.install(|| work(true)),
            None => work(false),
        }
    }
}

impl Control {
    /// This control, on at most so many `threads`. It never starts more than four for each core.
    pub fn with_threads(&self, threads: impl Into<Option<usize>>) -> Self {
        let is_fewer = |&threads: &usize| self.pool.asked.is_none_or(|asked| threads < asked);
        let own = |threads: usize| Pool {
            asked: Some(threads.max(1)),
            ..Pool::default()
        };
        let pool = threads.into().filter(is_fewer).map(own);
        Self {
            pool: pool.map_or_else(|| Arc::clone(&self.pool), Arc::new),
            ..self.clone()
        }
    }

    /// How many threads may work at once.
    #[doc(hidden)]
    pub fn threads(&self) -> usize {
        self.pool.size()
    }

    /// Runs `work` on a thread of the pool. Handing over costs microseconds, and nothing from
    /// within the pool, so a loop that shares out short steps belongs in here.
    #[doc(hidden)]
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.enter(|_| work())
    }

    /// Runs both, side by side if a thread is free.
    #[doc(hidden)]
    pub fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        (self.pool).enter(|pooled| {
            if pooled {
                rayon::join(a, b)
            } else {
                (a(), b())
            }
        })
    }

    /// What `work` makes of each of the `items`, in their order, shared among the free threads.
    #[doc(hidden)]
    pub fn map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> T + Send + Sync,
    ) -> Vec<T> {
        let items: Vec<I> = items.into_iter().collect();
        if items.len() < 2 {
            return items.into_iter().map(work).collect();
        }
        self.pool.enter(|pooled| {
            if pooled {
                items.into_par_iter().map(work).collect()
            } else {
                items.into_iter().map(work).collect()
            }
        })
    }

    /// Runs `work` once on each of up to so many `threads`. The others are free to help with what it
    /// shares out, as is each of these once its own call returns.
    #[doc(hidden)]
    pub fn broadcast(&self, threads: usize, work: impl Fn() + Sync) {
        self.pool.enter(|pooled| {
            if pooled {
                rayon::broadcast(|thread| (thread.index() < threads).then(&work));
            } else {
                work();
            }
        });
    }

    /// Leaves `help` for the next free thread of the pool. Without a pool it is never run.
    #[doc(hidden)]
    pub fn ask_for_help(&self, help: impl FnOnce() + Send + 'static) {
        if self.pool.is_lent() {
            rayon::spawn(help);
        } else if let Some(pool) = self.pool.threads() {
            pool.spawn(help);
        }
    }
}
