//! Takes down the pieces of a [`Tree`](crate::storage::tree::Tree) step by step, and finds what repeats.

use crate::storage::columns::{Code, Columns, EXIT, LARGEST_PIECE};
use crate::storage::interner::Interner;
use crate::storage::labels::{LabelId, Labels};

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
        fn take<T: bytemuck::Pod>(all: &mut Interner<T>, list: &mut Vec<T>, from: usize) -> u32 {
            let id = all.intern(&list[from..]);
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
        for (player, own) in self.players.iter_mut().enumerate() {
            let (all, moves) = (&mut columns.players[player], &mut self.moves[player]);
            // A piece at the bottom has all the moves, so they were not counted.
            let first = usize::from(steps > 0) * (own.infosets.len() - std::mem::take(moves));
            rows.extend([
                take(&mut all.infosets, &mut own.infosets, first),
                take(&mut all.sequences, &mut own.sequences, leaves),
                take(&mut all.payoffs, &mut own.payoffs, leaves),
            ]);
        }
    }

    /// The memory in use.
    pub fn bytes(&self) -> u64 {
        let open = 8 * self.codes.len() + (4 + 12 * self.players.len()) * self.leaf_labels.len();
        open as u64 + self.columns.bytes()
    }
}
