//! What the driver asks of a method, and what it gives one.

use std::sync::atomic::AtomicBool;

use icfr_control::Control;

use crate::give_up::Attempt;
use crate::incumbent::Incumbent;

/// Exact arithmetic is sure to end in a game of up to so many leaves, and is worth a try up to the second.
pub(crate) const TINY_LEAVES: usize = 200;
pub(crate) const SMALL_LEAVES: usize = 2_000;

/// One value serves all the searches of a model, so it may keep what gives the next a better start.
pub(crate) trait Method: Send {
    /// Offers plays and bounds to the incumbent, until it has no more or the task's control halts.
    fn run(&mut self, task: &Task<'_>) -> Attempt;

    /// Whether it works on the linear program. If not, it takes no notice of the goal.
    fn uses_program(&self) -> bool {
        true
    }

    /// Where methods outnumber the threads, those whose turns have cost least so far go on.
    fn turn_cost(&self) -> u32 {
        3
    }
}

pub(crate) struct Task<'a> {
    pub incumbent: &'a Incumbent<'a>,
    /// The method's own. It pauses while other methods have the threads.
    pub control: &'a Control,
    /// Whether to confirm the optimum in rational arithmetic.
    pub exact: bool,
    /// The method sets it once it is unlikely to help much. Where methods outnumber the threads, it then gets
    /// fewer turns.
    pub is_minor: &'a AtomicBool,
    /// The method sets it once an exact result is in reach.
    pub is_confirming: &'a AtomicBool,
    /// Whether the other methods have ended, and left it all the threads.
    pub is_alone: &'a (dyn Fn() -> bool + Sync),
}
