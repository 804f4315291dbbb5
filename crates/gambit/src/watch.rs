//! Tells a watcher how far reading has come.

use icfr_game::{Fault, GameError, Loading, Watcher};

use crate::error::Refusal;

/// How many nodes or numbers are read between reports.
const STEPS: u32 = 4096;

pub(crate) struct Watch<'w> {
    watcher: Watcher<'w>,
    steps: u32,
}

impl<'w> Watch<'w> {
    pub fn new(watcher: Watcher<'w>) -> Self {
        Self { watcher, steps: 0 }
    }

    /// One more step is done; `state` gives the nodes so far and the share of the work.
    #[inline]
    pub fn step(&mut self, state: impl FnOnce() -> (u64, f64)) -> Result<(), Refusal> {
        self.steps = (self.steps + 1) % STEPS;
        if self.steps == 0 {
            let (nodes, share) = state();
            if (self.watcher)(Loading::new(nodes, Some(share))).is_break() {
                return Err(GameError::from(Fault::Cancelled).into());
            }
        }
        Ok(())
    }
}
