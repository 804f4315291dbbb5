//! What a game costs in memory: in its own tables, in those that `icfr` derives from them, and for
//! one seed.

use crate::recorder::field;
use crate::{Fault, Limits};

pub(crate) const WITH_REGRETS: &str =
    "its tables and one seed's regrets, which grow with depth and actions";

/// In a game with fewer payoffs, the bound on the views is too small to be worth an estimate.
pub(crate) const FEW_PAYOFFS: f64 = 1e5;

/// The size of one player's infosets and sequences.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TableSize {
    pub infosets: f64,
    pub sequences: f64,
    /// Entries in the stored lists Σᶜ(I).
    pub blockers: f64,
    pub cells: f64,
}

impl TableSize {
    pub fn table_bytes(&self) -> u64 {
        (64.0 * self.infosets + 16.0 * self.sequences + 4.0 * self.blockers) as u64
    }

    /// A cell has a regret and an evaluator's sum, and the copies that measuring and saving take.
    pub fn seed_bytes(&self) -> u64 {
        self.seed_bytes_of(self.cells)
    }

    /// The same for a minimizer that keeps so many `regrets`.
    pub fn seed_bytes_of(&self, regrets: f64) -> u64 {
        (12.0 * regrets + 24.0 * self.cells + 160.0 * (self.sequences - self.infosets)) as u64
    }

    pub fn check_cells(&self) -> Result<(), Fault> {
        if self.cells > Limits::CELLS as f64 {
            let (what, limit) = ("regrets for one player", Limits::CELLS);
            return Err(Fault::TooMany { what, limit });
        }
        Ok(())
    }
}

/// About how large the tree of the other players' choices is, as it pays one player.
#[derive(Clone, Copy, Debug, Default)]
pub struct ViewSize {
    /// The others' infosets, once for each set of their earlier choices that leads there.
    pub forks: f64,
    /// Their actions.
    pub branches: f64,
    /// The sequences that the branches pay.
    pub payoffs: f64,
}

impl ViewSize {
    /// A bound for a tree with these many `nodes` and `leaves`.
    pub(crate) fn at_most(nodes: f64, leaves: f64) -> Self {
        Self {
            forks: nodes - leaves,
            branches: nodes,
            payoffs: leaves,
        }
    }

    /// Its bytes, if its distinct lists of payoffs have up to `listed` entries.
    pub(crate) fn bytes(&self, listed: f64) -> u64 {
        (16.0 * self.forks + 24.0 * self.branches + 12.0 * self.payoffs.min(listed)) as u64
    }
}

/// The bytes of a piece, without its lists.
pub(crate) fn piece(players: usize) -> f64 {
    (4 * field::infosets(players) + 8) as f64
}

/// Most bytes that a node takes in the tree.
pub(crate) fn most_for_node(players: usize) -> u64 {
    256 + 96 * players as u64
}

pub(crate) fn check_nodes(nodes: f64) -> Result<(), Fault> {
    if nodes > Limits::NODES as f64 {
        let (what, limit) = ("nodes", Limits::NODES);
        return Err(Fault::TooMany { what, limit });
    }
    Ok(())
}

impl Limits {
    /// The bytes left once `needed` are taken for `what`.
    pub(crate) fn spare(self, what: &'static str, needed: u64) -> Result<u64, Fault> {
        let limit = self.memory;
        limit.checked_sub(needed).ok_or(Fault::Memory {
            what,
            needed,
            limit,
        })
    }
}
