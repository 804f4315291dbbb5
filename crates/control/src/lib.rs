//! [`Control`]: the threads, stopping, deadline, memory budget and progress of a long call.
//!
//! This is the only crate that starts threads or names rayon. A pool belongs to a control and ends
//! with it, so none outlives a call, and a forked process never waits for threads that it lacks.

mod memory;
mod progress;
mod stop;
mod stream;
mod supervise;
mod threads;

use std::sync::Arc;

pub use memory::{OverBudget, Reservation};
pub use progress::Advance;
pub use stop::{Halt, Pace};
pub use stream::Checked;
pub use supervise::TICK;

/// What a long call may use, and the way to stop it from another thread.
///
/// A new control allows every core, and any time and memory. Each `with_` method gives a control
/// with a tighter limit, and never loosens one. A clone is the same control: it stops with the
/// original, and draws on the same memory budget.
///
/// ```
/// # use icfr_control::Control;
/// # use std::time::Duration;
/// let control = Control::new()
///     .with_threads(2)
///     .with_memory(500_000_000)
///     .with_time_limit(Duration::from_secs(60));
/// let stopper = control.clone();
/// std::thread::spawn(move || stopper.stop()).join().unwrap();
/// assert!(control.is_halted());
/// ```
#[derive(Clone, Debug)]
pub struct Control {
    signals: Arc<stop::Signals>,
    pool: Arc<threads::Pool>,
    budget: Arc<memory::Budget>,
    memory_limit: u64,
    progress: Arc<progress::Latest>,
}

impl Control {
    /// A control with no limits.
    pub fn new() -> Self {
        Self {
            signals: Arc::default(),
            pool: Arc::default(),
            budget: Arc::default(),
            memory_limit: u64::MAX,
            progress: Arc::default(),
        }
    }
}

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}
