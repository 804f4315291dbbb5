//! One thread's work in one wave.

use std::sync::Mutex;

use bumpalo::Bump;
use foldhash::HashMap;

use super::known::{Counts, InfosetKey, Known};
use crate::compile::recorder::{Mark, Recorder};
use crate::rules::fast::{FAST_PLAYERS, FastRules, FastTurn, Label, Numbers};
use crate::storage::labels::{LabelId, Labels};

/// A piece that has a number and is yet to be recorded.
pub(super) struct Pending<State> {
    pub state: State,
    pub piece: u32,
    /// Each player's last sequence on the way to it.
    pub sequences: [u32; FAST_PLAYERS],
}

/// An infoset that the tables did not have.
pub(super) struct Found<'a, R: FastRules> {
    pub player: usize,
    pub key: InfosetKey<R>,
    pub label: &'a str,
    pub actions: &'a [LabelId],
}

/// What a worker leaves to be merged.
pub(super) struct Findings<'a, R: FastRules> {
    /// Parents first.
    pub infosets: Vec<Found<'a, R>>,
    /// Those of actions.
    pub labels: Labels,
    pub recorder: Recorder,
    /// The pieces recorded, and the row of each.
    pub pieces: Vec<u32>,
    pub rows: Vec<u32>,
    /// How many pieces got a number.
    pub exits: u32,
    pub pending: Vec<Pending<R::State>>,
    pub nodes: u64,
}

pub(super) struct Worker<'a, 't, R: FastRules> {
    rules: &'t R,
    known: &'t Known<R>,
    arena: &'a Bump,
    /// The tables' counts, with what this worker has found.
    counts: Counts,
    found: Findings<'a, R>,
    /// For each player: the infoset and first sequence of each key found.
    new_keys: Vec<HashMap<InfosetKey<R>, (u32, u32)>>,
    /// For each player: the infoset that was found after their last one. A later deal mostly meets
    /// infosets in the order of an earlier one, so this saves hashing.
    guesses: [usize; FAST_PLAYERS],
    label: Label<'a>,
    outcomes: Vec<LabelId>,
    numbers: Numbers,
    sequences: [u32; FAST_PLAYERS],
}

impl<'a, 't, R: FastRules> Worker<'a, 't, R> {
    /// Records pieces from `queue`, and those below them, until they have `quota` nodes.
    pub fn work(
        rules: &'t R,
        known: &'t Known<R>,
        queue: &Mutex<Vec<Pending<R::State>>>,
        quota: u64,
        arena: &'a mut Bump,
    ) -> Findings<'a, R> {
        arena.reset();
        let (arena, players) = (&*arena, rules.players());
        let found = Findings {
            infosets: Vec::new(),
            labels: Labels::default(),
            recorder: Recorder::new(players),
            pieces: Vec::new(),
            rows: Vec::new(),
            exits: 0,
            pending: Vec::new(),
            nodes: 0,
        };
        let mut worker = Self {
            rules,
            known,
            arena,
            found,
            counts: known.counts(),
            new_keys: vec![HashMap::default(); players],
            guesses: [0; FAST_PLAYERS],
            label: Label::new_in(arena),
            outcomes: Vec::new(),
            numbers: Numbers::default(),
            sequences: [0; FAST_PLAYERS],
        };
        let take = || queue.lock().expect("no thread panicked").pop();
        while worker.found.nodes < quota
            && let Some(next) = worker.found.pending.pop().or_else(take)
        {
            let (first_exit, waiting) = (worker.counts.pieces, worker.found.pending.len());
            worker.sequences = next.sequences;
            worker.record(next.state);
            let found = &mut worker.found;
            (found.recorder).close(Mark::default(), first_exit, &mut found.rows);
            found.pieces.push(next.piece);
            found.pending[waiting..].reverse();
        }
        worker.found
    }

    /// The size of a piece bounds the depth of the recursion.
    fn record(&mut self, state: R::State) {
        match self.rules.turn(&state, &mut self.numbers) {
            FastTurn::Terminal(payoffs) => {
                self.found
                    .recorder
                    .leaf(payoffs, &self.sequences, Labels::EMPTY);
            }
            _ if self.found.recorder.is_full(Mark::default()) => return self.exit(state),
            FastTurn::Chance(probabilities) => {
                self.outcomes.clear();
                for outcome in 0..probabilities.len() {
                    self.label.clear();
                    self.rules.action_label(&state, outcome, &mut self.label);
                    self.outcomes.push(self.found.labels.intern(&self.label));
                }
                self.found.recorder.chance(probabilities, &self.outcomes);
                for outcome in 0..self.outcomes.len() {
                    self.exit(self.rules.next(&state, outcome));
                }
            }
            FastTurn::Decision { player, actions } => {
                let parent = self.sequences[player];
                let (infoset, first) = self.look_up(&state, player, actions);
                self.found.recorder.decision(player, infoset, actions);
                for action in 0..actions {
                    self.sequences[player] = first + action as u32;
                    self.record(self.rules.next(&state, action));
                }
                self.sequences[player] = parent;
            }
        }
        self.found.nodes += 1;
    }

    fn exit(&mut self, state: R::State) {
        self.found.recorder.exit();
        self.found.pending.push(Pending {
            state,
            piece: self.counts.pieces,
            sequences: self.sequences,
        });
        self.counts.pieces += 1;
        self.found.exits += 1;
    }

    /// The infoset of `state`, and its first sequence.
    #[inline]
    fn look_up(&mut self, state: &R::State, player: usize, actions: usize) -> (u32, u32) {
        let key = (self.sequences[player], self.rules.observation(state));
        let (keys, guess) = (&self.known.keys[player], self.guesses[player]);
        let draft = &self.known.draft.players[player];
        let found = if keys.get_index(guess) == Some(&key) {
            Some(guess)
        } else if key.0 < draft.sequences() {
            keys.get_index_of(&key)
        } else {
            None
        };
        let Some(infoset) = found else {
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
        key: InfosetKey<R>,
    ) -> (u32, u32) {
        *self.new_keys[player].entry(key).or_insert_with(|| {
            let action_labels = self.arena.alloc_slice_fill_with(actions, |action| {
                self.label.clear();
                self.rules.action_label(state, action, &mut self.label);
                self.found.labels.intern(&self.label)
            });
            self.label.clear();
            self.rules.infoset(state, &mut self.label);
            self.found.infosets.push(Found {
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
