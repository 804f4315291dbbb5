//! How large a game may be.

use std::fmt;

use icfr_control::Control;

/// The limits that compiling enforces. Only memory can be changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes for the game's tables and the seeds being learned on it.
    pub memory: u64,
}

impl Limits {
    /// Most players.
    pub const PLAYERS: usize = 1_000;
    /// Most actions at one infoset.
    pub const ACTIONS: usize = 10_000;
    /// Most outcomes of one chance move.
    pub const CHANCE_OUTCOMES: usize = 10_000_000;
    /// Most moves on one path from the root.
    pub const DEPTH: usize = 1_000_000;
    /// Most nodes in the tree.
    pub const NODES: u64 = 1_000_000_000;
    /// Most regrets of one player, so that 32 bits index every table that a learner derives.
    pub const CELLS: u64 = 500_000_000;
    /// Largest magnitude of a payoff, so that weighted sums and their squares stay finite.
    pub const PAYOFF: f64 = 1e100;

    /// Limits with `memory` bytes.
    pub fn with_memory(memory: u64) -> Self {
        Self { memory }
    }

    /// A new control with this limit on memory.
    #[doc(hidden)]
    pub fn control(self) -> Control {
        Control::new().with_memory(self.memory)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::with_memory(4_000_000_000)
    }
}

/// A number of bytes, shown in decimal units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes(pub u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut size = self.0 as f64;
        if size < 1e3 {
            return write!(f, "{size} B");
        }
        for unit in ["kB", "MB", "GB", "TB", "PB"] {
            size /= 1e3;
            if size < 1e3 {
                return write!(f, "{size:.1} {unit}");
            }
        }
        write!(f, "{:.1} EB", size / 1e3)
    }
}
