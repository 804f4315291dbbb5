//! Checks a tree node by node, in preorder.

use foldhash::HashMap;
use icfr_control::Control;

use super::draft::GameDraft;
use super::path::{Move, Path};
use super::recorder::{Mark, Recorder};
use crate::numbers::{Source, Sources};
use crate::size::cost;
use crate::storage::columns::{CHANCE, field};
use crate::storage::labels::{LabelId, name_action, name_infoset};
use crate::{Fault, Game, GameError, Limits, Place, check};

/// How far chance probabilities may sum from 1.
pub const PROBABILITY_TOLERANCE: f64 = 1e-9;

/// The most bytes that are added between looks at the control and its budget.
const UNCHECKED_BYTES: u64 = 1 << 20;

/// A piece whose steps are still arriving.
struct OpenPiece {
    mark: Mark,
    /// How many moves lead to it.
    depth: usize,
    /// Where the rows of the pieces below it start among those that wait.
    first_waiting: usize,
}

/// Builds a [`Game`] from its nodes in preorder: a move, then the subtree of each of its actions.
///
/// Players and actions count from 0. After an error the builder is of no further use.
pub struct Builder {
    pub(super) draft: GameDraft,
    by_number: Vec<HashMap<u64, u32>>,
    recorder: Recorder,
    path: Path,
    pieces: Vec<OpenPiece>,
    /// The rows of the finished pieces whose parents are open.
    waiting: Vec<u32>,
    /// The other rows, in reverse: the root's will be last.
    rows: Vec<u32>,
    outcomes: Vec<LabelId>,
    nodes: u64,
    leaves: u32,
    line: Option<u64>,
    /// Bytes that may be added before the next look. Most nodes take far less than is subtracted for them.
    spare: u64,
    /// The bytes of the labels and the sources that `spare` allows for.
    listed: u64,
}

impl Builder {
    /// Starts a game between the players of these `names`.
    pub fn new(title: &str, names: Vec<String>, limits: Limits) -> Result<Self, GameError> {
        Self::new_with(title, names, &limits.control())
    }

    /// The same, within the memory budget of `control`. Adding a node ends in [`Fault::Cancelled`]
    /// soon after that is stopped or runs out of time.
    pub fn new_with(title: &str, names: Vec<String>, control: &Control) -> Result<Self, GameError> {
        let players = names.len();
        check::players(players)?;
        Ok(Self {
            draft: GameDraft::new(title, names, control),
            by_number: vec![HashMap::default(); players],
            recorder: Recorder::new(players),
            path: Path::new(players),
            pieces: Vec::new(),
            waiting: Vec::new(),
            rows: Vec::new(),
            outcomes: Vec::new(),
            nodes: 0,
            leaves: 0,
            line: None,
            spare: 0,
            listed: 0,
        })
    }

    /// Says which line of a file the next node comes from. Without it, errors give the moves so far.
    pub fn at_line(&mut self, line: u64) {
        self.line = Some(line);
    }

    /// How many moves lead to the next node.
    pub fn depth(&self) -> usize {
        self.path.depth()
    }

    /// How many nodes have been added.
    #[doc(hidden)]
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Whether the tree has all of its nodes.
    pub fn is_complete(&self) -> bool {
        self.depth() == 0 && self.nodes > 0
    }

    /// Keeps the numbers that floats do not say.
    #[doc(hidden)]
    pub fn sources(&mut self) -> &mut Sources {
        &mut self.draft.sources
    }

    /// Adds a chance move.
    pub fn chance<L: AsRef<str>>(
        &mut self,
        probabilities: &[f64],
        action_label: impl Fn(usize) -> L,
    ) -> Result<(), GameError> {
        self.chance_from(probabilities, &[], action_label)
    }

    /// The same, with the source of each probability, or of none.
    #[doc(hidden)]
    pub fn chance_from<L: AsRef<str>>(
        &mut self,
        probabilities: &[f64],
        sources: &[Source],
        action_label: impl Fn(usize) -> L,
    ) -> Result<(), GameError> {
        let actions = probabilities.len();
        self.check_move(actions, Limits::CHANCE_OUTCOMES)?;
        let range = 0.0..=1.0 + PROBABILITY_TOLERANCE;
        if let Some(&probability) = probabilities.iter().find(|p| !range.contains(p)) {
            return Err(self.error(Fault::Probability { probability }));
        }
        let sum: f64 = probabilities.iter().sum();
        if (sum - 1.0).abs() > PROBABILITY_TOLERANCE {
            return Err(self.error(Fault::ProbabilitySum { sum }));
        }
        self.begin_node(true)?;
        self.draft.sources.add_draw(self.nodes as u32 - 1, sources);
        let labels = &mut self.draft.labels;
        self.outcomes.clear();
        self.outcomes
            .extend((0..actions).map(|action| labels.intern(action_label(action).as_ref())));
        let [_, labels] = self.recorder.chance(probabilities, &self.outcomes);
        self.path.enter(CHANCE, labels, actions);
        self.account(24 * actions as u64)
    }

    /// Adds a move of `player` in the infoset with this `number`. The labels of an infoset's first
    /// node are kept.
    pub fn decision<L: AsRef<str>>(
        &mut self,
        player: usize,
        number: u64,
        label: &str,
        actions: usize,
        action_label: impl Fn(usize) -> L,
    ) -> Result<(), GameError> {
        self.check_player(player)?;
        self.check_move(actions, Limits::ACTIONS)?;
        self.begin_node(true)?;
        let mut extra = 0;
        let index = if let Some(index) = self.find(player, number) {
            self.check_repeat(player, index, actions)?;
            index
        } else {
            let (draft, labels) = (&mut self.draft.players[player], &mut self.draft.labels);
            let (index, label) = (draft.infosets.len() as u32, labels.intern(label));
            let names = (0..actions).map(|action| labels.intern(action_label(action).as_ref()));
            let infoset = draft.push(self.path.sequences()[player], label, names);
            infoset.number = number;
            infoset.origin = self.line.unwrap_or_else(|| self.path.remember());
            if number != u64::from(index) + 1 {
                self.by_number[player].insert(number, index);
            }
            extra = 32 * actions as u64;
            index
        };
        self.recorder.decision(player, index, actions);
        let first = self.draft.players[player].infosets[index as usize].first_sequence;
        self.path.enter(player as u32, first, actions);
        self.account(extra)
    }

    /// Adds a terminal node, with a payoff for each player and the name of its outcome.
    pub fn leaf(&mut self, payoffs: &[f64], label: &str) -> Result<(), GameError> {
        self.leaf_from(payoffs, &[], label)
    }

    /// The same, with the source of each payoff, or of none.
    #[doc(hidden)]
    pub fn leaf_from(
        &mut self,
        payoffs: &[f64],
        sources: &[Source],
        label: &str,
    ) -> Result<(), GameError> {
        let players = self.by_number.len();
        if payoffs.len() != players {
            let payoffs = payoffs.len();
            return Err(self.error(Fault::PayoffCount { payoffs, players }));
        }
        for (player, &payoff) in payoffs.iter().enumerate() {
            check::payoff(player, payoff).map_err(|fault| self.error(fault))?;
        }
        self.begin_node(false)?;
        self.draft.sources.add_leaf(self.leaves, sources);
        self.leaves += 1;
        let label = self.draft.labels.intern(label);
        self.recorder.leaf(payoffs, self.path.sequences(), label);
        self.path.advance();
        // A piece is finished once the path has left the action that leads to it.
        while let Some(piece) = self.pieces.pop_if(|piece| piece.depth >= self.path.depth()) {
            self.close(&piece);
        }
        self.account(0)
    }

    /// Compiles the tables.
    pub fn finish(mut self) -> Result<Game, GameError> {
        if !self.is_complete() {
            return Err(self.error(Fault::Unfinished));
        }
        drop((self.by_number, self.path, self.pieces));
        let (columns, mut rows) = ({ self.recorder }.columns, self.rows);
        rows.extend(self.waiting);
        let (width, pieces) = (columns.width(), (rows.len() / columns.width()) as u32);
        rows.reverse();
        for row in rows.chunks_exact_mut(width) {
            row.reverse();
            row[field::FIRST_EXIT] = pieces - row[field::FIRST_EXIT];
        }
        let tree = self.draft.build_tree(columns, rows)?;
        Ok(self.draft.finish(tree, None)?)
    }

    /// The place of the next node, by its first moves.
    pub(crate) fn long_path(&self) -> Place {
        self.path.start(|it| self.name_move(it))
    }

    /// Infosets are mostly numbered from 1 as they appear, and only the others need the hash table.
    fn find(&self, player: usize, number: u64) -> Option<u32> {
        let index = number.wrapping_sub(1) as usize;
        match self.draft.players[player].infosets.get(index) {
            Some(infoset) if infoset.number == number => Some(index as u32),
            _ => self.by_number[player].get(&number).copied(),
        }
    }

    pub(crate) fn check_player(&self, player: usize) -> Result<(), GameError> {
        let players = self.by_number.len();
        if player >= players {
            let player = player.saturating_add(1);
            return Err(self.error(Fault::UnknownPlayer { player, players }));
        }
        Ok(())
    }

    fn check_move(&self, actions: usize, limit: usize) -> Result<(), GameError> {
        check::actions(actions, limit).map_err(|fault| self.error(fault))?;
        if self.depth() >= Limits::DEPTH {
            return Err(self.error(Fault::TooDeep));
        }
        Ok(())
    }

    /// Checks that a later node of an infoset agrees with its first.
    fn check_repeat(&self, player: usize, index: u32, actions: usize) -> Result<(), GameError> {
        let first = &self.draft.players[player].infosets[index as usize];
        if first.actions as usize == actions && first.parent == self.path.sequences()[player] {
            return Ok(());
        }
        let infoset = name_infoset(first.number, self.draft.labels.get(first.label));
        let place = match self.line {
            Some(_) => Place::Line(first.origin),
            None => self.path.remembered(first.origin, |it| self.name_move(it)),
        };
        Err(self.error(if first.actions as usize == actions {
            Fault::ImperfectRecall {
                player: player + 1,
                infoset,
                follows: self.name_sequence(player, self.path.sequences()[player]),
                first_follows: self.name_sequence(player, first.parent),
                first: place,
            }
        } else {
            Fault::ActionCount {
                player: player + 1,
                infoset,
                actions,
                first_actions: first.actions as usize,
                first: place,
            }
        }))
    }

    /// Starts a piece if the next node does.
    #[inline]
    fn begin_node(&mut self, is_move: bool) -> Result<(), GameError> {
        if self.is_complete() {
            return Err(self.error(Fault::Finished));
        }
        self.nodes += 1;
        if let Some(piece) = self.pieces.last() {
            if !(self.path.follows_chance() || is_move && self.recorder.is_full(piece.mark)) {
                return Ok(());
            }
            self.recorder.exit();
        }
        self.pieces.push(OpenPiece {
            mark: self.recorder.mark(),
            depth: self.depth(),
            first_waiting: self.waiting.len(),
        });
        Ok(())
    }

    fn close(&mut self, piece: &OpenPiece) {
        let width = self.recorder.columns.width();
        let below = self.waiting[piece.first_waiting..].chunks_exact(width);
        for row in below.rev() {
            self.rows.extend_from_slice(row);
        }
        self.waiting.truncate(piece.first_waiting);
        let from_the_end = (self.rows.len() / width) as u32;
        self.recorder
            .close(piece.mark, from_the_end, &mut self.waiting);
    }

    /// Checks the limits after a node that took up to `extra` bytes for its actions, or after
    /// [`Self::sources`] have grown.
    #[doc(hidden)]
    #[inline]
    pub fn account(&mut self, extra: u64) -> Result<(), GameError> {
        let before = std::mem::replace(&mut self.listed, self.draft.listed_bytes());
        let most = cost::most_for_node(self.by_number.len()) + extra + (self.listed - before);
        self.spare = match self.spare.checked_sub(most) {
            Some(spare) if self.nodes <= Limits::NODES => spare,
            _ => {
                let rows = 4 * (self.rows.len() + self.waiting.len()) as u64;
                let open = size_of_val(&self.pieces[..]) as u64 + self.path.bytes();
                self.draft.reserve(self.recorder.bytes() + open + rows)?;
                check::nodes(self.nodes as f64)?;
                self.draft.control.spare().min(UNCHECKED_BYTES)
            }
        };
        Ok(())
    }

    fn error(&self, fault: Fault) -> GameError {
        let place = match self.line {
            Some(line) => Place::Line(line),
            None => self.path.place(|it| self.name_move(it)),
        };
        let fault = Box::new(fault);
        GameError { place, fault }
    }

    fn name_move(&self, Move { mover, at, action }: Move) -> String {
        let label = if mover == CHANCE {
            self.recorder.columns.outcome_labels.get(at)[action as usize]
        } else {
            self.draft.players[mover as usize].action_label(at + action)
        };
        name_action(action as usize, self.draft.labels.get(label))
    }

    fn name_sequence(&self, player: usize, sequence: u32) -> String {
        let mut infosets = self.draft.players[player].infosets.iter();
        let Some(infoset) = infosets.find(|it| it.sequences().contains(&sequence)) else {
            return "no move of theirs".to_owned();
        };
        let (mover, at) = (player as u32, infoset.first_sequence);
        let action = sequence - at;
        let action = self.name_move(Move { mover, at, action });
        format!("{action} at infoset {}", infoset.number)
    }
}
