//! Why a method gives up, and the memory that it may take before it does.

use icfr_control::{Control, Halt, OverBudget, Reservation};
use icfr_game::Fault;

/// A loop of short steps checks its control once in so many.
pub(crate) const PACE: usize = 1 << 14;

/// None of these is an error of the search: the other methods go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GiveUp {
    /// The search was stopped, or ran out of time.
    Halted,
    /// The method would take too much memory or time on this game.
    TooLarge,
    /// Floats were not precise enough.
    Unstable,
}

pub(crate) type Attempt<T = ()> = Result<T, GiveUp>;

impl From<Halt> for GiveUp {
    fn from(_: Halt) -> Self {
        Self::Halted
    }
}

impl From<OverBudget> for GiveUp {
    fn from(_: OverBudget) -> Self {
        Self::TooLarge
    }
}

impl From<Fault> for GiveUp {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Cancelled => Self::Halted,
            _ => Self::TooLarge,
        }
    }
}

/// Gives up if something `is_too_large`.
pub(crate) fn refuse_if(is_too_large: bool) -> Attempt {
    (!is_too_large).then_some(()).ok_or(GiveUp::TooLarge)
}

/// What `attempt` made, or nothing if that was too large and the caller can do without.
pub(crate) fn if_it_fits<T>(attempt: Attempt<T>) -> Attempt<Option<T>> {
    match attempt {
        Err(GiveUp::TooLarge) => Ok(None),
        made => made.map(Some),
    }
}

/// A reservation with a limit of its own, so that one part of a search leaves room for the others.
pub(crate) struct Allowance {
    /// That of the work which takes the memory.
    pub control: Control,
    held: Reservation,
    most: u64,
}

impl Allowance {
    pub fn new(control: &Control, most: u64) -> Self {
        let (control, held) = (control.clone(), control.reserve_nothing());
        Self {
            control,
            held,
            most,
        }
    }

    /// It also checks the control, since what grows takes time.
    pub fn resize(&mut self, bytes: usize) -> Attempt {
        self.control.check()?;
        refuse_if(bytes as u64 > self.most)?;
        Ok(self.held.resize(bytes as u64)?)
    }

    pub fn grow(&mut self, more: usize) -> Attempt {
        self.resize(self.held.bytes() as usize + more)
    }
}

/// What `attempt` made, or nothing if its floats were not precise enough.
pub(crate) fn unless_unstable<T>(attempt: Attempt<T>) -> Attempt<Option<T>> {
    match attempt {
        Err(GiveUp::Unstable) => Ok(None),
        made => made.map(Some),
    }
}
