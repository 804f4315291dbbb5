//! Takes down the pieces of a [`Tree`](crate::tree::Tree) step by step, and finds what repeats.

use crate::labels::{LabelId, Labels};
use crate::pool::Pool;
use crate::tree::{CHANCE, EXIT, LEAF};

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
    const LEAF: u32 = 0;
    const EXIT: u32 = 1 << 30;
    const CHANCE: u32 = 1 << 31;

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
    pub infosets: Pool<u32>,
    pub sequences: Pool<u32>,
    pub payoffs: Pool<f64>,
}

/// The lists that pieces name.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub shapes: Pool<u32>,
    /// Without the empty labels at the end.
    pub leaf_labels: Pool<LabelId>,
    /// For each step of chance, its list of `probabilities` and then that of `outcome_labels`.
    pub draws: Pool<u32>,
    pub probabilities: Pool<f64>,
    pub outcome_labels: Pool<LabelId>,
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
        for pool in [
            &mut self.shapes,
            &mut self.leaf_labels,
            &mut self.draws,
            &mut self.outcome_labels,
        ] {
            pool.seal();
        }
        self.probabilities.seal();
        for own in &mut self.players {
            own.infosets.seal();
            own.sequences.seal();
            own.payoffs.seal();
        }
    }

    pub fn bytes(&self) -> u64 {
        let shared = [
            &self.shapes,
            &self.leaf_labels,
            &self.draws,
            &self.outcome_labels,
        ];
        let own = |own: &PlayerColumns| {
            own.infosets.bytes() + own.sequences.bytes() + own.payoffs.bytes()
        };
        shared.map(Pool::bytes).iter().sum::<u64>()
            + self.probabilities.bytes()
            + self.players.iter().map(own).sum::<u64>()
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
        let label = |_, label: LabelId| labels[label as usize];
        let draws = [
            self.probabilities
                .absorb(&other.probabilities, |_, same| same),
            self.outcome_labels.absorb(&other.outcome_labels, label),
        ];
        let mut fields = vec![
            (
                field::SHAPE,
                self.shapes.absorb(&other.shapes, |_, same| same),
            ),
            (
                field::LEAF_LABELS,
                self.leaf_labels.absorb(&other.leaf_labels, label),
            ),
            (
                field::DRAWS,
                self.draws
                    .absorb(&other.draws, |at, id| draws[at % 2][id as usize]),
            ),
        ];
        for (player, (own, other)) in self.players.iter_mut().zip(&other.players).enumerate() {
            let infosets = own
                .infosets
                .absorb(&other.infosets, |_, id| infoset(player, id));
            let sequences = own
                .sequences
                .absorb(&other.sequences, |_, id| sequence(player, id));
            let payoffs = own.payoffs.absorb(&other.payoffs, |_, same| same);
            fields.extend([
                (field::infosets(player), infosets),
                (field::sequences(player), sequences),
                (field::payoffs(player), payoffs),
            ]);
        }
        for row in rows.chunks_exact_mut(self.width()) {
            for (field, moved) in &fields {
                row[*field] = moved[row[*field] as usize];
            }
        }
    }
}

#[derive(Clone, Default)]
struct PlayerLists {
    infosets: Vec<u32>,
    sequences: Vec<u32>,
    payoffs: Vec<f64>,
}

/// Where a piece starts in the lists of a [`Recorder`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    steps: u32,
    leaves: u32,
    draws: u32,
}

/// The lists of the pieces in progress, each after those of the piece above it.
pub(crate) struct Recorder {
    pub columns: Columns,
    codes: Vec<u32>,
    leaf_labels: Vec<LabelId>,
    draws: Vec<u32>,
    players: Vec<PlayerLists>,
    /// By player: their steps in the piece being closed, and otherwise 0.
    moves: Vec<usize>,
}

impl Recorder {
    pub fn new(players: usize) -> Self {
        Self {
            columns: Columns::new(players),
            codes: Vec::new(),
            leaf_labels: Vec::new(),
            draws: Vec::new(),
            players: vec![PlayerLists::default(); players],
            moves: vec![0; players],
        }
    }

    /// Where a piece that starts now does.
    pub fn mark(&self) -> Mark {
        Mark {
            steps: self.codes.len() as u32,
            leaves: self.leaf_labels.len() as u32,
            draws: self.draws.len() as u32,
        }
    }

    /// Whether the piece that started at `mark` takes only leaves and exits from now on.
    #[inline]
    pub fn is_full(&self, mark: Mark) -> bool {
        self.codes.len() - mark.steps as usize >= LARGEST_PIECE
    }

    /// An exit must follow for each outcome. Gives the numbers of the two lists.
    pub fn chance(&mut self, probabilities: &[f64], labels: &[LabelId]) -> [u32; 2] {
        let draw = [
            self.columns.probabilities.intern(probabilities),
            self.columns.outcome_labels.intern(labels),
        ];
        self.codes.push(Code::CHANCE + probabilities.len() as u32);
        self.draws.extend(draw);
        draw
    }

    #[inline]
    pub fn decision(&mut self, player: usize, infoset: u32, actions: usize) {
        self.codes.push((player << 16 | actions) as u32);
        self.players[player].infosets.push(infoset);
    }

    #[inline]
    pub fn leaf(&mut self, payoffs: &[f64], sequences: &[u32], label: LabelId) {
        self.codes.push(Code::LEAF);
        self.leaf_labels.push(label);
        for ((own, payoff), &sequence) in self.players.iter_mut().zip(payoffs).zip(sequences) {
            // Adding zero turns -0 into 0, so that equal games have equal fingerprints.
            own.payoffs.push(payoff + 0.0);
            own.sequences.push(sequence);
        }
    }

    #[inline]
    pub fn exit(&mut self) {
        self.codes.push(Code::EXIT);
    }

    /// Ends the piece that started at `mark`, and appends its row.
    pub fn close(&mut self, mark: Mark, first_exit: u32, rows: &mut Vec<u32>) {
        fn take<T: bytemuck::Pod>(pool: &mut Pool<T>, list: &mut Vec<T>, from: usize) -> u32 {
            let id = pool.intern(&list[from..]);
            list.truncate(from);
            id
        }
        let (steps, leaves) = (mark.steps as usize, mark.leaves as usize);
        if steps > 0 {
            let movers = self.codes[steps..].iter().map(|&code| Code(code).read().0);
            movers
                .filter(|&mover| mover < EXIT)
                .for_each(|player| self.moves[player as usize] += 1);
        }
        let named = self.leaf_labels[leaves..]
            .iter()
            .rposition(|&label| label != Labels::EMPTY);
        self.leaf_labels
            .truncate(leaves + named.map_or(0, |last| last + 1));
        let columns = &mut self.columns;
        rows.extend([
            take(&mut columns.shapes, &mut self.codes, steps),
            take(&mut columns.leaf_labels, &mut self.leaf_labels, leaves),
            take(&mut columns.draws, &mut self.draws, mark.draws as usize),
            first_exit,
            0,
        ]);
        for ((pools, own), moves) in columns
            .players
            .iter_mut()
            .zip(&mut self.players)
            .zip(&mut self.moves)
        {
            let first = if steps > 0 {
                own.infosets.len() - std::mem::take(moves)
            } else {
                0
            };
            rows.extend([
                take(&mut pools.infosets, &mut own.infosets, first),
                take(&mut pools.sequences, &mut own.sequences, leaves),
                take(&mut pools.payoffs, &mut own.payoffs, leaves),
            ]);
        }
    }

    /// The memory in use.
    pub fn bytes(&self) -> u64 {
        let open = 8 * self.codes.len() + (4 + 12 * self.players.len()) * self.leaf_labels.len();
        open as u64 + self.columns.bytes()
    }
}
