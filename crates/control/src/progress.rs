//! How far a call has come. Work reports it, and whoever waits reads it when they like.

use std::sync::{Mutex, PoisonError};

use crate::Control;

/// How far the present stage of a call has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Advance {
    /// Nodes compiled, profiles read or rounds played.
    pub steps: u64,
    /// About what share of the stage they are, from 0 to 1, if that is known.
    pub share: Option<f64>,
}

pub(crate) type Latest = Mutex<Advance>;

impl Control {
    /// Says that so many `steps` are done, which are about this `share` of all.
    #[doc(hidden)]
    pub fn report(&self, steps: u64, share: Option<f64>) {
        let share = share.map(|it| it.clamp(0.0, 1.0));
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = Advance { steps, share };
    }

    /// What was last [reported](Self::report).
    #[doc(hidden)]
    pub fn progress(&self) -> Advance {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
