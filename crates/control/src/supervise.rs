//! Work on other threads, while the calling thread shows progress and listens for a reason to stop.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::channel;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::Control;
use crate::threads::STACK_BYTES;

/// How often a person is shown progress, and their Ctrl-C is looked for.
pub const TICK: Duration = Duration::from_millis(100);

/// How long work that is not waited for may take to end, once it has to.
const GRACE: Duration = Duration::from_millis(700);

impl Control {
    /// Runs `work` on another thread, and calls `observe` on this one: first, and then at each
    /// [`TICK`]. If it breaks, this control is stopped and it is not called again.
    #[doc(hidden)]
    pub fn supervise<T: Send>(
        &self,
        work: impl FnOnce() -> T + Send,
        observe: impl FnMut() -> ControlFlow<()>,
    ) -> T {
        self.supervise_all([work], TICK, observe).swap_remove(0)
    }

    /// The same, but work that has not ended soon after a halt is left behind, and gives nothing.
    /// It may be stuck in a system call, as in reading a pipe.
    #[doc(hidden)]
    pub fn supervise_detached<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        mut observe: impl FnMut() -> ControlFlow<()>,
    ) -> std::io::Result<Option<T>> {
        let (sender, receiver) = channel();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)))))?;
        let outcome = loop {
            match receiver.recv_timeout(TICK) {
                Ok(outcome) => break Some(outcome),
                Err(_) if observe().is_break() => self.stop(),
                Err(_) => {}
            }
            if self.is_halted() {
                break receiver.recv_timeout(GRACE).ok();
            }
        };
        Ok(outcome.map(|it| it.unwrap_or_else(|payload| resume_unwind(payload))))
    }

    /// [`Self::supervise`] for several `works`, each on a thread of its own. `observe` is also called when one
    /// ends before the others. A panic in any of them stops this control, and goes on once all have
    /// ended. Where no thread can be started, this one does the works in order.
    #[doc(hidden)]
    pub fn supervise_all<T: Send, W: FnOnce() -> T + Send>(
        &self,
        works: impl IntoIterator<Item = W>,
        tick: Duration,
        mut observe: impl FnMut() -> ControlFlow<()>,
    ) -> Vec<T> {
        let works: Vec<_> = works.into_iter().map(|it| Mutex::new(Some(it))).collect();
        let (sender, receiver) = channel();
        let run = |index: usize| {
            let work = (works[index].lock().unwrap_or_else(PoisonError::into_inner)).take();
            let outcome = catch_unwind(AssertUnwindSafe(work.expect("a work runs once")));
            drop(sender.send((index, outcome.inspect_err(|_| self.stop()))));
        };
        let (mut listening, mut observer_panic) = (true, None);
        let mut listen = || {
            if listening {
                let heard = catch_unwind(AssertUnwindSafe(&mut observe));
                listening = heard.as_ref().is_ok_and(ControlFlow::is_continue);
                observer_panic = heard.err();
            }
            if !listening {
                self.stop();
            }
        };
        let mut outcomes = Vec::new();
        listen();
        std::thread::scope(|scope| {
            for index in 0..works.len() {
                let (run, thread) = (&run, std::thread::Builder::new().stack_size(STACK_BYTES));
                if thread.spawn_scoped(scope, move || run(index)).is_err() {
                    run(index);
                }
            }
            while outcomes.len() < works.len() {
                // This thread holds the sender, so only the tick can end the wait without an outcome.
                outcomes.extend(receiver.recv_timeout(tick));
                if outcomes.len() < works.len() {
                    listen();
                }
            }
        });
        if let Some(payload) = observer_panic {
            resume_unwind(payload);
        }
        outcomes.sort_by_key(|it| it.0);
        let outcomes = outcomes.into_iter().map(|it| it.1);
        (outcomes.map(|it| it.unwrap_or_else(|payload| resume_unwind(payload)))).collect()
    }
}
