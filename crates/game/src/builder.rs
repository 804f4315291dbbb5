//! Checks a tree node by node, in preorder.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use crate::game::{CHANCE, LEAF, StoredNode, Tree};
use crate::labels::{LabelId, Labels, name_action, name_infoset};
use crate::limits::cost;
use crate::player::{Draft, DraftInfoset};
use crate::{Fault, Game, GameError, Limits, Place};

/// How far chance probabilities may sum from 1.
const PROBABILITY_TOLERANCE: f64 = 1e-9;
/// How many of the last moves an error shows.
const MOVES_SHOWN: usize = 24;

/// A move whose children are still arriving.
struct Open {
    node: u32,
    action: u32,
    actions: u32,
    /// The mover's sequence before the move.
    sequence: u32,
    /// The product of the chance probabilities before the move.
    chance: f64,
}

/// Builds a [`Game`] from its nodes in preorder: a move, then the subtree of each of its actions.
///
/// Players and actions count from 0. After an error the builder is of no further use.
pub struct Builder {
    title: String,
    names: Vec<String>,
    limits: Limits,
    tree: Tree,
    labels: Labels,
    drafts: Vec<Draft>,
    by_number: Vec<HashMap<u64, u32, RandomState>>,
    open: Vec<Open>,
    sequences: Vec<u32>,
    chance: f64,
    line: Option<u64>,
    bytes: u64,
}

impl Builder {
    /// Starts a game between the players of these `names`.
    pub fn new(title: &str, names: Vec<String>, limits: Limits) -> Result<Self, GameError> {
        let players = names.len();
        if !(1..=Limits::PLAYERS).contains(&players) {
            return Err(Fault::PlayerCount { players }.into());
        }
        Ok(Self {
            title: title.to_owned(),
            names,
            limits,
            tree: Tree::new(players),
            labels: Labels::default(),
            drafts: (0..players).map(|_| Draft::default()).collect(),
            by_number: vec![HashMap::default(); players],
            open: Vec::new(),
            sequences: vec![0; players],
            chance: 1.0,
            line: None,
            bytes: 0,
        })
    }

    /// Says which line of a file the next node comes from. Without it, errors give the moves so far.
    pub fn at_line(&mut self, line: u64) {
        self.line = Some(line);
    }

    /// How many moves lead to the next node.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// How many nodes have been added.
    #[doc(hidden)]
    pub fn nodes(&self) -> u64 {
        self.tree.nodes.len() as u64
    }

    /// Whether the tree has all of its nodes.
    pub fn is_complete(&self) -> bool {
        self.open.is_empty() && !self.tree.nodes.is_empty()
    }

    /// Adds a chance move.
    pub fn chance<L: AsRef<str>>(
        &mut self,
        probabilities: &[f64],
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
        self.reserve(12 * actions as u64)?;
        let tree = &mut self.tree;
        let index = tree.chance_starts.len() as u32 - 1;
        tree.probabilities.extend(probabilities);
        let labels = (0..actions).map(|action| self.labels.intern(action_label(action).as_ref()));
        tree.chance_labels.extend(labels);
        tree.chance_starts.push(tree.probabilities.len());
        self.open_move(CHANCE, index, actions, 0);
        Ok(())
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
        let parent = self.sequences[player];
        let copies = cost::decision(self.names.len(), actions);
        let index = if let Some(index) = self.find(player, number) {
            self.reserve(copies)?;
            self.check_repeat(player, index, actions)?;
            index
        } else {
            self.reserve(copies + cost::INFOSET + cost::SEQUENCE * actions as u64)?;
            let draft = &mut self.drafts[player];
            let index = draft.infosets.len() as u32;
            draft.infosets.push(DraftInfoset {
                number,
                label: self.labels.intern(label),
                parent,
                first_sequence: draft.action_labels.len() as u32 + 1,
                actions: actions as u32,
                origin: self.line.unwrap_or(self.tree.nodes.len() as u64),
            });
            let labels = (0..actions).map(|a| self.labels.intern(action_label(a).as_ref()));
            draft.action_labels.extend(labels);
            if number != u64::from(index) + 1 {
                self.by_number[player].insert(number, index);
            }
            index
        };
        self.open_move(player as u32, index, actions, parent);
        Ok(())
    }

    /// Adds a terminal node, with a payoff for each player and the name of its outcome.
    pub fn leaf(&mut self, payoffs: &[f64], label: &str) -> Result<(), GameError> {
        let players = self.names.len();
        if payoffs.len() != players {
            let payoffs = payoffs.len();
            return Err(self.error(Fault::PayoffCount { payoffs, players }));
        }
        for (player, &payoff) in (1..).zip(payoffs) {
            if payoff.is_nan() || payoff.abs() > Limits::PAYOFF {
                return Err(self.error(Fault::Payoff { player, payoff }));
            }
        }
        self.reserve(cost::leaf(players))?;
        let tree = &mut self.tree;
        tree.nodes.push(StoredNode {
            mover: LEAF,
            index: tree.leaf_chances.len() as u32,
            end: tree.nodes.len() as u32 + 1,
        });
        tree.leaf_chances.push(self.chance);
        tree.leaf_labels.push(self.labels.intern(label));
        for (player, payoff) in payoffs.iter().enumerate() {
            // Adding zero turns -0 into 0, so that equal games have equal fingerprints.
            tree.payoffs[player].push(payoff + 0.0);
            tree.leaf_sequences[player].push(self.sequences[player].into());
        }
        self.close_finished_moves();
        Ok(())
    }

    /// Compiles the tables.
    pub fn finish(self) -> Result<Game, GameError> {
        if !self.is_complete() {
            return Err(self.error(Fault::Unfinished));
        }
        drop(self.by_number);
        let mut needed = self.bytes + self.labels.bytes();
        let mut most_cells = 0;
        for draft in &self.drafts {
            let (cells, blockers) = draft.count_cells_and_blockers();
            most_cells = most_cells.max(cells);
            needed = needed.saturating_add(cells.saturating_mul(cost::CELL) + 4 * blockers);
        }
        if needed > self.limits.memory {
            return Err(Fault::Memory {
                what: "its tables and one seed's regrets, which grow with depth and actions",
                needed,
                limit: self.limits.memory,
            }
            .into());
        }
        if most_cells > Limits::CELLS {
            let (what, limit) = ("regrets for one player", Limits::CELLS);
            return Err(Fault::TooMany { what, limit }.into());
        }
        let bytes = self.bytes + self.labels.bytes();
        Ok(Game::new(
            self.title,
            self.names,
            self.tree,
            self.labels,
            self.drafts,
            bytes,
        ))
    }

    pub(crate) fn intern(&mut self, label: &str) -> LabelId {
        self.labels.intern(label)
    }

    /// Infosets are mostly numbered from 1 as they appear, and only the others need the hash table.
    fn find(&self, player: usize, number: u64) -> Option<u32> {
        let index = number.wrapping_sub(1) as usize;
        match self.drafts[player].infosets.get(index) {
            Some(infoset) if infoset.number == number => Some(index as u32),
            _ => self.by_number[player].get(&number).copied(),
        }
    }

    pub(crate) fn check_player(&self, player: usize) -> Result<(), GameError> {
        let players = self.names.len();
        if player >= players {
            let player = player.saturating_add(1);
            return Err(self.error(Fault::UnknownPlayer { player, players }));
        }
        Ok(())
    }

    fn check_move(&self, actions: usize, limit: usize) -> Result<(), GameError> {
        Err(self.error(match actions {
            0 => Fault::NoActions,
            _ if actions > limit => Fault::TooManyActions { actions, limit },
            _ if self.open.len() >= Limits::DEPTH => Fault::TooDeep,
            _ => return Ok(()),
        }))
    }

    /// Checks that a later node of an infoset agrees with its first.
    fn check_repeat(&self, player: usize, index: u32, actions: usize) -> Result<(), GameError> {
        let first = &self.drafts[player].infosets[index as usize];
        if first.actions as usize == actions && first.parent == self.sequences[player] {
            return Ok(());
        }
        let infoset = name_infoset(first.number, self.labels.get(first.label));
        let place = match self.line {
            Some(_) => Place::Line(first.origin),
            None => self.moves_to(first.origin as u32),
        };
        Err(self.error(if first.actions as usize == actions {
            Fault::ImperfectRecall {
                player: player + 1,
                infoset,
                follows: self.name_sequence(player, self.sequences[player]),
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

    /// Accounts for one more node, with `extra` bytes besides.
    fn reserve(&mut self, extra: u64) -> Result<(), GameError> {
        if self.is_complete() {
            return Err(self.error(Fault::Finished));
        }
        self.bytes += cost::NODE + extra;
        let (needed, limit) = (self.bytes + self.labels.bytes(), self.limits.memory);
        if needed > limit {
            let what = "its tree";
            return Err(Fault::Memory {
                what,
                needed,
                limit,
            }
            .into());
        }
        if self.tree.nodes.len() as u64 >= Limits::NODES {
            let (what, limit) = ("nodes", Limits::NODES);
            return Err(Fault::TooMany { what, limit }.into());
        }
        Ok(())
    }

    fn open_move(&mut self, mover: u32, index: u32, actions: usize, sequence: u32) {
        self.open.push(Open {
            node: self.tree.nodes.len() as u32,
            action: 0,
            actions: actions as u32,
            sequence,
            chance: self.chance,
        });
        let end = u32::MAX;
        self.tree.nodes.push(StoredNode { mover, index, end });
        self.enter_action();
    }

    /// Sets the sequences and chance probability of the next child of the innermost open move.
    fn enter_action(&mut self) {
        let open = self.open.last().expect("a move is open");
        let node = self.tree.nodes[open.node as usize];
        self.chance = open.chance;
        if node.mover == CHANCE {
            let first = self.tree.chance_starts[node.index as usize];
            self.chance *= self.tree.probabilities[first + open.action as usize];
        } else {
            let infoset = &self.drafts[node.mover as usize].infosets[node.index as usize];
            self.sequences[node.mover as usize] = infoset.first_sequence + open.action;
        }
    }

    fn close_finished_moves(&mut self) {
        while let Some(open) = self.open.last_mut() {
            open.action += 1;
            if open.action < open.actions {
                return self.enter_action();
            }
            let end = self.tree.nodes.len() as u32;
            let node = &mut self.tree.nodes[open.node as usize];
            node.end = end;
            if node.mover != CHANCE {
                self.sequences[node.mover as usize] = open.sequence;
            }
            self.open.pop();
        }
    }

    fn error(&self, fault: Fault) -> GameError {
        let place = match self.line {
            Some(line) => Place::Line(line),
            None => self.moves_to(self.tree.nodes.len() as u32),
        };
        let fault = Box::new(fault);
        GameError { place, fault }
    }

    /// The moves that lead to `target`, a node already added or the next one.
    fn moves_to(&self, target: u32) -> Place {
        let nodes = &self.tree.nodes;
        let mut moves = Vec::new();
        let mut at = 0;
        while at < target && !self.is_complete() {
            let (node, mut action) = (nodes[at as usize], 0);
            at += 1;
            while at < target && nodes[at as usize].end <= target {
                at = nodes[at as usize].end;
                action += 1;
            }
            let label = if node.mover == CHANCE {
                self.tree.chance_labels[self.tree.chance_starts[node.index as usize] + action]
            } else {
                let draft = &self.drafts[node.mover as usize];
                let first = draft.infosets[node.index as usize].first_sequence as usize;
                draft.action_labels[first - 1 + action]
            };
            moves.push((action, label));
        }
        let hidden = moves.len().saturating_sub(MOVES_SHOWN);
        let names = moves[hidden..]
            .iter()
            .map(|&(a, label)| name_action(a, self.labels.get(label)));
        let earlier = (hidden > 0).then(|| format!("{hidden} moves and then"));
        Place::Moves(
            earlier
                .into_iter()
                .chain(names)
                .collect::<Vec<_>>()
                .join(", "),
        )
    }

    fn name_sequence(&self, player: usize, sequence: u32) -> String {
        let draft = &self.drafts[player];
        let later = draft
            .infosets
            .partition_point(|set| set.first_sequence <= sequence);
        let Some(infoset) = draft.infosets[..later].last() else {
            return "no move of theirs".to_owned();
        };
        let label = self.labels.get(draft.action_labels[sequence as usize - 1]);
        let action = name_action((sequence - infoset.first_sequence) as usize, label);
        format!("{action} at infoset {}", infoset.number)
    }
}
