//! How the workers of a search are stopped, and how they share fewer threads than they are.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

const NAP: Duration = Duration::from_millis(1);

/// Why a worker gives up. None is an error of the search: the others go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped,
    /// Its method would take too much memory or time on this game.
    TooLarge,
    /// Floats were not precise enough.
    Unstable,
}

#[derive(Default)]
struct Signals {
    stopped: AtomicBool,
    /// A bit for each worker that has work to do.
    busy: AtomicU8,
    /// A bit for each worker that has to wait for its turn.
    paused: AtomicU8,
}

/// One worker's view of the signals of a search.
#[derive(Clone, Default)]
pub(crate) struct Watch {
    signals: Arc<Signals>,
    bit: u8,
}

impl Watch {
    /// The watch of a worker that starts now. It must [`rest`](Self::rest) when it ends.
    pub fn worker(&self, number: usize) -> Self {
        let (signals, bit) = (Arc::clone(&self.signals), 1 << number);
        signals.busy.fetch_or(bit, Relaxed);
        Self { signals, bit }
    }

    /// Waits for this worker's turn, and fails if the search is over. It is cheap enough for any loop.
    #[inline]
    pub fn check(&self) -> Result<(), Halt> {
        while !self.signals.stopped.load(Relaxed) {
            if self.signals.paused.load(Relaxed) & self.bit == 0 {
                return Ok(());
            }
            std::thread::sleep(NAP);
        }
        Err(Halt::Stopped)
    }

    /// [`Self::check`], for code that takes a watcher.
    pub fn go_on(&self) -> ControlFlow<()> {
        (self.check()).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }

    /// Leaves this worker's turns to the others until `ready` gives something.
    pub fn wait<T>(&self, mut ready: impl FnMut() -> Option<T>) -> Result<T, Halt> {
        self.rest();
        loop {
            if let Some(found) = ready() {
                self.signals.busy.fetch_or(self.bit, Relaxed);
                return Ok(found);
            }
            self.check()?;
            std::thread::sleep(NAP);
        }
    }

    pub fn sleep(&self, time: Duration) -> Result<(), Halt> {
        let start = Instant::now();
        self.wait(|| (start.elapsed() >= time).then_some(()))
    }

    pub fn rest(&self) {
        self.signals.busy.fetch_and(!self.bit, Relaxed);
    }

    pub fn stop(&self) {
        self.signals.stopped.store(true, Relaxed);
    }

    /// How many workers have work to do.
    pub fn busy(&self) -> usize {
        self.signals.busy.load(Relaxed).count_ones() as usize
    }

    /// Lets `threads` of the busy workers run, and others on the next `turn`.
    pub fn share(&self, threads: usize, turn: usize) {
        let busy = self.signals.busy.load(Relaxed);
        let bits: Vec<u8> = (0..8)
            .map(|it| 1 << it)
            .filter(|bit| busy & bit != 0)
            .collect();
        let waiting = (threads..bits.len()).map(|at| bits[(at + turn) % bits.len()]);
        self.signals.paused.store(waiting.sum(), Relaxed);
    }
}

/// What `cell` holds, made now if need be. A worker that is stopped leaves it for a later search.
pub(crate) fn once<T>(
    cell: &OnceLock<Option<T>>,
    make: impl FnOnce() -> Result<T, Halt>,
) -> Result<&T, Halt> {
    if cell.get().is_none() {
        let made = make();
        if made.as_ref().is_err_and(|halt| *halt == Halt::Stopped) {
            return Err(Halt::Stopped);
        }
        cell.get_or_init(|| made.ok());
    }
    cell.get().and_then(Option::as_ref).ok_or(Halt::TooLarge)
}
