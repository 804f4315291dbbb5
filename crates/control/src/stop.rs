//! Stopping, pausing and deadlines.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::Control;

const NAP: Duration = Duration::from_millis(1);

/// Why work has to end early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    /// [`Control::stop`] was called.
    #[error("it was stopped")]
    Stopped,
    /// The deadline has passed.
    #[error("it ran out of time")]
    OutOfTime,
}

#[derive(Debug, Default)]
pub(crate) struct Signals {
    stopped: Arc<AtomicBool>,
    paused: AtomicBool,
    deadline: OnceLock<Instant>,
    parent: Option<Arc<Signals>>,
}

impl Signals {
    /// These, and those of each control that this one came from.
    #[inline]
    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| it.parent.as_deref())
    }

    #[inline]
    fn deadline(&self) -> Option<Instant> {
        let deadlines = self.lineage().filter_map(|it| it.deadline.get());
        deadlines.min().copied()
    }
}

impl Control {
    /// This control, with a deadline no later than `limit` from now.
    pub fn with_time_limit(&self, limit: impl Into<Option<Duration>>) -> Self {
        let Some(deadline) = limit.into().and_then(|it| Instant::now().checked_add(it)) else {
            return self.clone();
        };
        let control = self.stopped_by(Arc::clone(&self.signals.stopped));
        control.set_deadline(deadline);
        control
    }

    /// Asks every call under this control to end. It stays stopped.
    pub fn stop(&self) {
        self.signals.stopped.store(true, Relaxed);
    }

    /// Whether it has been stopped, or its deadline has passed.
    #[inline]
    pub fn is_halted(&self) -> bool {
        self.halt().is_some()
    }

    /// Whether it has been stopped. This reads no clock.
    #[doc(hidden)]
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.signals.lineage().any(|it| it.stopped.load(Relaxed))
    }

    /// A control that stops with this one, and can be stopped or paused without it.
    #[doc(hidden)]
    pub fn child(&self) -> Self {
        self.stopped_by(Arc::default())
    }

    /// A [child](Self::child) that stops when `flag` is set, as a signal handler can do.
    #[doc(hidden)]
    pub fn stopped_by(&self, flag: Arc<AtomicBool>) -> Self {
        let signals = Signals {
            stopped: flag,
            parent: Some(Arc::clone(&self.signals)),
            ..Signals::default()
        };
        Self {
            signals: Arc::new(signals),
            ..self.clone()
        }
    }

    /// Gives a new [child](Self::child) a deadline, after work has begun under it.
    #[doc(hidden)]
    pub fn set_deadline(&self, deadline: Instant) {
        self.signals.deadline.get_or_init(|| deadline);
    }

    /// Makes [`Self::check`] wait, so that more workers than threads can take turns.
    #[doc(hidden)]
    pub fn set_paused(&self, paused: bool) {
        self.signals.paused.store(paused, Relaxed);
    }

    /// The time until the deadline, if there is one.
    #[doc(hidden)]
    pub fn time_left(&self) -> Option<Duration> {
        (self.signals.deadline()).map(|it| it.saturating_duration_since(Instant::now()))
    }

    /// Waits while paused, and fails if the work has to end. Under a deadline it reads the clock, so
    /// a loop of very short steps takes a [`Pace`].
    #[doc(hidden)]
    #[inline]
    pub fn check(&self) -> Result<(), Halt> {
        loop {
            match self.halt() {
                Some(halt) => return Err(halt),
                None if self.signals.lineage().any(|it| it.paused.load(Relaxed)) => {
                    std::thread::sleep(NAP);
                }
                None => return Ok(()),
            }
        }
    }

    /// Sleeps until `ready` gives something, unless the work has to end first.
    #[doc(hidden)]
    pub fn wait_for<T>(&self, mut ready: impl FnMut() -> Option<T>) -> Result<T, Halt> {
        loop {
            if let Some(found) = ready() {
                return Ok(found);
            }
            self.check()?;
            std::thread::sleep(NAP);
        }
    }

    /// A way to [check](Self::check) once in so many `steps`.
    #[doc(hidden)]
    pub fn pace(&self, steps: usize) -> Pace<'_> {
        Pace {
            control: self,
            interval: steps,
            left: steps,
        }
    }

    #[inline]
    fn halt(&self) -> Option<Halt> {
        if self.is_stopped() {
            return Some(Halt::Stopped);
        }
        let is_late = (self.signals.deadline()).is_some_and(|it| Instant::now() >= it);
        is_late.then_some(Halt::OutOfTime)
    }
}

/// Counts the steps of a loop, and checks a control at intervals.
#[derive(Debug)]
pub struct Pace<'a> {
    control: &'a Control,
    interval: usize,
    left: usize,
}

impl Pace<'_> {
    /// Counts so many more `steps`.
    #[inline]
    pub fn step(&mut self, steps: usize) -> Result<(), Halt> {
        self.step_and(steps, |_| ())
    }

    /// The same, and at each check lets `report` [say how far the work is](Control::report).
    #[inline]
    pub fn step_and(&mut self, steps: usize, report: impl FnOnce(&Control)) -> Result<(), Halt> {
        self.left = self.left.saturating_sub(steps);
        if self.left > 0 {
            return Ok(());
        }
        self.left = self.interval;
        report(self.control);
        self.control.check()
    }
}
