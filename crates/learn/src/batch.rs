//! Seeds that advance together, and what is saved of each.

use icfr_game::Profile;
use icfr_gap::Ledger;

/// A part of a round, for benchmarks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Choosing what to play.
    Sample,
    /// Working out each player's utilities.
    Utilities,
    /// Updating the regrets and the evaluator's sums.
    Update,
}

/// One or more seeds of an algorithm, which play their rounds together. Members count from 0.
pub trait Batch: Send {
    /// Does one part of a round. A round is all three, in order; nothing else may be called
    /// between them.
    fn phase(&mut self, phase: Phase);

    /// Plays one round.
    fn step(&mut self) {
        self.phase(Phase::Sample);
        self.phase(Phase::Utilities);
        self.phase(Phase::Update);
    }

    /// Writes what `member` plays in the next round, and returns that round's weight. Infosets that
    /// a player's own choices rule out may be left as they were.
    fn next_profile(&mut self, member: usize, profile: &mut Profile) -> f64;

    /// The evaluator's sums over the rounds that `member` has played.
    fn ledger(&mut self, member: usize) -> &Ledger;

    /// All that `member` needs to go on.
    fn snapshot(&mut self, member: usize) -> Snapshot;
}

/// The state of one seed, in a layout that does not depend on the kernel or the machine.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// How many rounds have been played.
    pub rounds: u64,
    /// The evaluator's sums.
    pub ledger: Ledger,
    /// For each player, the rows of their minimizers, infoset by infoset.
    pub regrets: Vec<Vec<f64>>,
}

/// Snapshots that were not taken from this game and algorithm at one round.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the saved state does not fit this game and algorithm")]
pub struct SnapshotError;
