//! The lists that the pieces of a tree share, and the row of numbers by which a piece names them.

use super::interner::Interner;
use super::labels::LabelId;

/// The mover of a step where chance moves. Fingerprints depend on this value and that of [`LEAF`].
pub const CHANCE: u32 = u32::MAX - 1;
/// The mover of a step that stands for another piece.
pub const EXIT: u32 = u32::MAX - 2;
/// The mover of a step that ends the game.
pub const LEAF: u32 = u32::MAX;

/// Once a piece has this many steps, each further move starts a piece of its own. That bounds the
/// scratch, lets games without chance share lists too, and splits them among threads.
pub(crate) const LARGEST_PIECE: usize = 2048;

/// Where each number is in a piece's row.
pub(crate) mod field {
    pub const SHAPE: usize = 0;
    pub const LEAF_LABELS: usize = 1;
    pub const DRAWS: usize = 2;
    /// The pieces below one piece have consecutive numbers.
    pub const FIRST_EXIT: usize = 3;
    /// The nodes, less one for each piece, under this piece and those of its parent's earlier exits.
    pub const HIDDEN: usize = 4;

    #[inline]
    pub const fn infosets(player: usize) -> usize {
        5 + 3 * player
    }

    #[inline]
    pub const fn sequences(player: usize) -> usize {
        infosets(player) + 1
    }

    #[inline]
    pub const fn payoffs(player: usize) -> usize {
        infosets(player) + 2
    }
}

/// A step's mover and number of actions in one word, which is all that tells shapes apart.
#[derive(Clone, Copy)]
pub(crate) struct Code(pub u32);

impl Code {
    pub const LEAF: u32 = 0;
    pub const EXIT: u32 = 1 << 30;
    pub const CHANCE: u32 = 1 << 31;

    pub fn read(self) -> (u32, u32) {
        match self.0 {
            Self::LEAF => (LEAF, 0),
            Self::EXIT => (EXIT, 0),
            code @ Self::CHANCE.. => (CHANCE, code - Self::CHANCE),
            code => (code >> 16, code & 0xffff),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PlayerColumns {
    pub infosets: Interner<u32>,
    pub sequences: Interner<u32>,
    pub payoffs: Interner<f64>,
}

/// The lists that pieces name.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub shapes: Interner<u32>,
    /// Without the empty labels at the end.
    pub leaf_labels: Interner<LabelId>,
    /// For each step of chance, its list of `probabilities` and then that of `outcome_labels`.
    pub draws: Interner<u32>,
    pub probabilities: Interner<f64>,
    pub outcome_labels: Interner<LabelId>,
    pub players: Vec<PlayerColumns>,
}

impl Columns {
    pub fn new(players: usize) -> Self {
        Self {
            players: vec![PlayerColumns::default(); players],
            ..Self::default()
        }
    }

    /// The length of a row.
    pub fn width(&self) -> usize {
        field::infosets(self.players.len())
    }

    pub fn seal(&mut self) {
        self.shapes.seal();
        self.leaf_labels.seal();
        self.draws.seal();
        self.outcome_labels.seal();
        self.probabilities.seal();
        for own in &mut self.players {
            own.infosets.seal();
            own.sequences.seal();
            own.payoffs.seal();
        }
    }

    pub fn bytes(&self) -> u64 {
        let own =
            |it: &PlayerColumns| it.infosets.bytes() + it.sequences.bytes() + it.payoffs.bytes();
        let chance = self.draws.bytes() + self.probabilities.bytes() + self.outcome_labels.bytes();
        let players: u64 = self.players.iter().map(own).sum();
        self.shapes.bytes() + self.leaf_labels.bytes() + chance + players
    }

    /// Adds the lists of `other`, given the number here of each of its labels and of each player's
    /// infosets and sequences, and makes its `rows` name them.
    pub fn absorb(
        &mut self,
        other: &Self,
        rows: &mut [u32],
        labels: &[LabelId],
        infoset: impl Fn(usize, u32) -> u32,
        sequence: impl Fn(usize, u32) -> u32,
    ) {
        let width = self.width();
        let mut rename = |field: usize, moved: Vec<u32>| {
            for row in rows.chunks_exact_mut(width) {
                row[field] = moved[row[field] as usize];
            }
        };
        let label = |_, label: LabelId| labels[label as usize];
        rename(field::SHAPE, self.shapes.absorb(&other.shapes, |_, it| it));
        let leaf_labels = self.leaf_labels.absorb(&other.leaf_labels, label);
        rename(field::LEAF_LABELS, leaf_labels);
        let lists = [
            self.probabilities.absorb(&other.probabilities, |_, it| it),
            self.outcome_labels.absorb(&other.outcome_labels, label),
        ];
        let list = |at: usize, id: u32| lists[at % 2][id as usize];
        rename(field::DRAWS, self.draws.absorb(&other.draws, list));
        for (player, (own, other)) in self.players.iter_mut().zip(&other.players).enumerate() {
            let (infoset, sequence) = (|_, id| infoset(player, id), |_, id| sequence(player, id));
            let infosets = own.infosets.absorb(&other.infosets, infoset);
            let sequences = own.sequences.absorb(&other.sequences, sequence);
            let payoffs = own.payoffs.absorb(&other.payoffs, |_, it| it);
            rename(field::infosets(player), infosets);
            rename(field::sequences(player), sequences);
            rename(field::payoffs(player), payoffs);
        }
    }
}
