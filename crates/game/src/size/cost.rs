//! What a game costs in memory: in its own tables, in those that `icfr` derives from them, and for
//! one seed.

use crate::storage::columns::field;

pub(crate) const WITH_REGRETS: &str =
    "its tables and one seed's regrets, which grow with depth and actions";

/// In a game with fewer payoffs, the bound on the views is too small to be worth an estimate.
pub(crate) const FEW_PAYOFFS: f64 = 1e5;

/// The size of one player's infosets and sequences.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TableSize {
    pub infosets: f64,
    /// Without the empty one.
    pub sequences: f64,
    /// Entries in the stored lists Σᶜ(I).
    pub blockers: f64,
    pub cells: f64,
}

impl TableSize {
    pub fn table_bytes(&self) -> u64 {
        (64.0 * self.infosets + 16.0 * self.sequences + 4.0 * self.blockers) as u64
    }

    /// The bytes of a seed of `icfr` with regret matching, which keeps a regret in each cell.
    pub fn seed_bytes(&self) -> u64 {
        seed_bytes(self.cells, self.cells, 1.0 + self.sequences - self.infosets)
    }
}

/// The bytes of one player in a seed of `icfr`: their `regrets`, the evaluator's sums in their `cells`,
/// the copies of both that measuring and saving take, and what the kernel keeps for their `choices`,
/// which are their sequences less one for each infoset.
pub(crate) fn seed_bytes(regrets: f64, cells: f64, choices: f64) -> u64 {
    (12.0 * regrets + 24.0 * cells + 160.0 * choices) as u64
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

/// The bytes of the array of `nodes`. Only a small game counts them: a large one is read by its pieces.
pub(crate) fn node_array(nodes: f64) -> u64 {
    12 * nodes as u64 * u64::from(nodes <= f64::from(1 << 18))
}

/// Most bytes that a node takes in the tree.
pub(crate) fn most_for_node(players: usize) -> u64 {
    256 + 96 * players as u64
}
