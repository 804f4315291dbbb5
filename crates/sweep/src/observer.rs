//! The caller's observer, through all the stages of a sweep.

use std::ops::ControlFlow;
use std::time::Instant;

use icfr_control::{Control, TICK};

use crate::Progress;

pub(crate) struct Observer<'a> {
    control: &'a Control,
    observe: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    /// When it last heard. Stages that are over sooner than a tick go unreported.
    told: Instant,
}

impl<'a> Observer<'a> {
    pub fn new(
        control: &'a Control,
        observe: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Self {
        Self {
            control,
            observe,
            told: Instant::now(),
        }
    }

    /// Runs one `stage` and reports its `progress`. If the observer breaks, the control is stopped.
    pub fn watch<T: Send>(
        &mut self,
        mut progress: impl FnMut() -> Progress,
        stage: impl FnOnce() -> T + Send,
    ) -> T {
        self.control.supervise(stage, || {
            // A round is too short to read the clock in, so a deadline becomes a stop here.
            if self.control.is_halted() {
                return ControlFlow::Break(());
            }
            if self.told.elapsed() < TICK / 2 {
                return ControlFlow::Continue(());
            }
            self.told = Instant::now();
            (self.observe)(progress())
        })
    }
}
