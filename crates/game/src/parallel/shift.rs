//! One thread's work in one wave.

use std::collections::HashMap;
use std::sync::Mutex;

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;
use foldhash::fast::RandomState;

use super::{Counts, Key, Tables};
use crate::fast::{FAST_PLAYERS, FastRules, FastTurn, Label, Numbers};
use crate::labels::{LabelId, Labels};
use crate::recorder::{Columns, Mark, Recorder};

/// A piece that has a number and is yet to be recorded.
pub(super) struct Task<State> {
    state: State,
    pub piece: u32,
    /// Each player's last sequence on the way to it.
    pub sequences: [u32; FAST_PLAYERS],
}

impl<State> Task<State> {
    pub fn root(rules: &impl FastRules<State = State>) -> Self {
        Self {
            state: rules.root(),
            piece: 0,
            sequences: [0; FAST_PLAYERS],
        }
    }
}

/// An infoset that the tables did not have.
pub(super) struct Found<'a, R: FastRules> {
    pub player: usize,
    pub key: Key<R>,
    pub label: &'a str,
    pub actions: &'a [LabelId],
}

/// What a shift leaves to be merged.
pub(super) struct Work<'a, R: FastRules> {
    /// Parents first.
    pub infosets: &'a [Found<'a, R>],
    /// Those of actions.
    pub labels: Labels,
    pub columns: Columns,
    /// The pieces recorded, and the row of each.
    pub pieces: Vec<u32>,
    pub rows: Vec<u32>,
    /// How many pieces got a number.
    pub exits: u32,
    pub tasks: Vec<Task<R::State>>,
    pub nodes: u64,
}

pub(super) struct Shift<'a, 't, R: FastRules> {
    rules: &'t R,
    tables: &'t Tables<R>,
    arena: &'a Bump,
    /// The tables' counts, with what this shift has found.
    counts: Counts,
    found: BumpVec<'a, Found<'a, R>>,
    /// For each player: the infoset and first sequence of each key found.
    new_keys: Vec<HashMap<Key<R>, (u32, u32), RandomState>>,
    /// For each player: the infoset that was found after their last one. A later deal mostly meets
    /// infosets in the order of an earlier one, so this saves hashing.
    guesses: [usize; FAST_PLAYERS],
    recorder: Recorder,
    labels: Labels,
    label: Label<'a>,
    outcomes: BumpVec<'a, LabelId>,
    numbers: Numbers,
    sequences: [u32; FAST_PLAYERS],
    tasks: Vec<Task<R::State>>,
    nodes: u64,
}

impl<'a, 't, R: FastRules> Shift<'a, 't, R> {
    /// Records pieces from `queue`, and those below them, until they have `budget` nodes.
    pub fn work(
        rules: &'t R,
        tables: &'t Tables<R>,
        queue: &Mutex<Vec<Task<R::State>>>,
        budget: u64,
        arena: &'a mut Bump,
    ) -> Work<'a, R> {
        arena.reset();
        let (arena, players) = (&*arena, rules.players());
        let mut shift = Self {
            rules,
            tables,
            arena,
            counts: tables.counts(),
            found: BumpVec::new_in(arena),
            new_keys: (0..players).map(|_| HashMap::default()).collect(),
            guesses: [0; FAST_PLAYERS],
            recorder: Recorder::new(players),
            labels: Labels::default(),
            label: Label::new_in(arena),
            outcomes: BumpVec::new_in(arena),
            numbers: Numbers::default(),
            sequences: [0; FAST_PLAYERS],
            tasks: Vec::new(),
            nodes: 0,
        };
        let (mut pieces, mut rows, known) = (Vec::new(), Vec::new(), shift.counts.pieces);
        let take = || queue.lock().expect("no thread panicked").pop();
        while shift.nodes < budget {
            let Some(task) = shift.tasks.pop().or_else(take) else {
                break;
            };
            let (first_exit, waiting) = (shift.counts.pieces, shift.tasks.len());
            shift.sequences = task.sequences;
            shift.record(task.state);
            shift.recorder.close(Mark::default(), first_exit, &mut rows);
            pieces.push(task.piece);
            shift.tasks[waiting..].reverse();
        }
        Work {
            infosets: shift.found.into_bump_slice(),
            labels: shift.labels,
            columns: shift.recorder.columns,
            pieces,
            rows,
            exits: shift.counts.pieces - known,
            tasks: shift.tasks,
            nodes: shift.nodes,
        }
    }

    /// The size of a piece bounds the depth of the recursion.
    fn record(&mut self, state: R::State) {
        match self.rules.turn(&state, &mut self.numbers) {
            FastTurn::Terminal(payoffs) => {
                self.recorder.leaf(payoffs, &self.sequences, Labels::EMPTY);
            }
            _ if self.recorder.is_full(Mark::default()) => return self.exit(state),
            FastTurn::Chance(probabilities) => {
                self.outcomes.clear();
                for outcome in 0..probabilities.len() {
                    self.label.clear();
                    self.rules.action_label(&state, outcome, &mut self.label);
                    self.outcomes.push(self.labels.intern(&self.label));
                }
                self.recorder.chance(probabilities, &self.outcomes);
                for outcome in 0..self.outcomes.len() {
                    self.exit(self.rules.next(&state, outcome));
                }
            }
            FastTurn::Decision { player, actions } => {
                let parent = self.sequences[player];
                let (infoset, first) = self.look_up(&state, player, actions);
                self.recorder.decision(player, infoset, actions);
                for action in 0..actions {
                    self.sequences[player] = first + action as u32;
                    self.record(self.rules.next(&state, action));
                }
                self.sequences[player] = parent;
            }
        }
        self.nodes += 1;
    }

    fn exit(&mut self, state: R::State) {
        self.recorder.exit();
        self.tasks.push(Task {
            state,
            piece: self.counts.pieces,
            sequences: self.sequences,
        });
        self.counts.pieces += 1;
    }

    /// The infoset of `state`, and its first sequence.
    #[inline]
    fn look_up(&mut self, state: &R::State, player: usize, actions: usize) -> (u32, u32) {
        let key = (self.sequences[player], self.rules.news(state));
        let (keys, guess) = (&self.tables.keys[player], self.guesses[player]);
        let draft = &self.tables.parts.drafts[player];
        let known = if keys.get_index(guess) == Some(&key) {
            Some(guess)
        } else if key.0 < draft.sequences() {
            keys.get_index_of(&key)
        } else {
            None
        };
        let Some(infoset) = known else {
            return self.look_up_new(state, player, actions, key);
        };
        self.guesses[player] = infoset + 1;
        (infoset as u32, draft.infosets[infoset].first_sequence)
    }

    #[inline(never)]
    fn look_up_new(
        &mut self,
        state: &R::State,
        player: usize,
        actions: usize,
        key: Key<R>,
    ) -> (u32, u32) {
        *self.new_keys[player].entry(key).or_insert_with(|| {
            let action_labels = self.arena.alloc_slice_fill_with(actions, |action| {
                self.label.clear();
                self.rules.action_label(state, action, &mut self.label);
                self.labels.intern(&self.label)
            });
            self.label.clear();
            self.rules.infoset(state, &mut self.label);
            self.found.push(Found {
                player,
                key,
                label: self.arena.alloc_str(&self.label),
                actions: action_labels,
            });
            let ids = (self.counts.infosets[player], self.counts.sequences[player]);
            self.counts.infosets[player] += 1;
            self.counts.sequences[player] += actions as u32;
            ids
        })
    }
}
