//! Lets the caller of a long compilation follow it, and stop it.

use std::ops::ControlFlow;

use crate::Fault;

/// How far compiling has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loading {
    /// Nodes so far.
    pub nodes: u64,
    /// About what share of the tree they are, from 0 to 1, if its size is known.
    pub share: Option<f64>,
}

impl Loading {
    /// So many `nodes`, which are about this `share` of the tree.
    pub fn new(nodes: u64, share: Option<f64>) -> Self {
        Self { nodes, share }
    }
}

/// Called on the compiling thread, every thousand nodes or more. `Break` ends in
/// [`Fault::Cancelled`].
pub type Watcher<'a> = &'a mut dyn FnMut(Loading) -> ControlFlow<()>;

/// A watcher, and when it is next due.
pub(crate) struct Watch<'a> {
    watcher: Watcher<'a>,
    expected: Option<f64>,
    due: u64,
}

impl<'a> Watch<'a> {
    const INTERVAL: u64 = 1024;

    pub fn new(watcher: Watcher<'a>, expected: Option<f64>) -> Self {
        Self {
            watcher,
            expected,
            due: Self::INTERVAL,
        }
    }

    #[inline]
    pub fn reach(&mut self, nodes: u64) -> Result<(), Fault> {
        if nodes < self.due {
            return Ok(());
        }
        self.due = nodes + Self::INTERVAL;
        let share = self.expected.map(|all| (nodes as f64 / all).min(1.0));
        match (self.watcher)(Loading { nodes, share }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Fault::Cancelled),
        }
    }
}

/// A watcher that reports to `control`, and stops with it.
#[doc(hidden)]
pub fn watcher(control: &icfr_control::Control) -> impl FnMut(Loading) -> ControlFlow<()> {
    |loading| {
        control.report(loading.nodes, loading.share);
        (control.check()).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }
}
