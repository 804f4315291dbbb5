//! Fills a ledger from pure or nearly pure profiles, leaving out the leaves that they cannot reach.
//!
//! A player's row of the ledger depends only on what they can reach by deviating alone. Against pure
//! plans that is a sliver of the tree: all of their own actions, and one of everyone else's.
//!
//! Which way a plan goes is too random for a processor to predict. So the walk takes a level of the
//! tree at a time, and sorts its nodes without branching: leaves, nodes with one certain action, and
//! forks, where several actions are followed.
//!
//! The sums are those of `utilities.rs` but for rounding. A stored run of `icfr-precise` can turn on
//! their last bits, so their order is fixed.

use std::sync::OnceLock;

use icfr_control::{Control, Halt, Pace, Reservation};
use icfr_game::compact;
use icfr_game::{Game, InfosetId, Node, NodeId, PlayerTable, Profile, SequenceId};

use crate::ledger::Ledger;

/// The slots of leaves and of chance. Each player's infosets have those after them.
const LEAF: u32 = 0;
const CHANCE: u32 = 1;
/// In a slot, this plus an action means that the action is certain. Twice this or more is a mix.
const CERTAIN: u32 = 1 << 16;
/// A game with more nodes has no routes, which would take many times its own memory.
const MOST_ROUTED: usize = 1 << 20;

/// A node of the tree, as [`Levels`] has it.
#[derive(Clone, Copy, Debug)]
struct Vertex {
    slot: u32,
    /// The place of the first child, or the leaf.
    first: u32,
}

/// What the sparse walks over one game share: its tree, laid out for them when first needed. Where
/// there is no room for that, they go more slowly through the game as it is stored.
#[derive(Debug)]
pub struct Routes {
    room: Option<Reservation>,
    levels: OnceLock<Levels>,
}

impl Routes {
    /// The routes through `game`, for so many `walks` at a time.
    pub fn new(game: &Game, walks: usize, control: &Control) -> Self {
        // The game expands its nodes and payoffs, and a level of a walk is no wider than the leaves.
        let (nodes, leaves) = (game.nodes().len(), game.leaves().len());
        let bytes = 32 * nodes + (8 * game.players() + 3 * size_of::<Visit>() * walks) * leaves;
        let room = (nodes <= MOST_ROUTED).then(|| control.reserve(bytes as u64).ok());
        Self {
            room: room.flatten(),
            levels: OnceLock::new(),
        }
    }
}

/// A game's tree in breadth-first order, so that a node's children are consecutive.
#[derive(Debug)]
struct Levels {
    vertices: Vec<Vertex>,
    nodes: Vec<NodeId>,
    /// The first slot of each player, and the end of the last player's.
    slots: Vec<u32>,
    /// For each player's sequences but the empty one: the slot, and what certainty adds to it.
    actions: Vec<Vec<(u32, u32)>>,
}

impl Levels {
    fn new(game: &Game) -> Self {
        let (mut slots, mut actions) = (vec![CHANCE + 1], Vec::new());
        for player in 0..game.players() {
            let (table, first) = (game.player(player), slots[player]);
            let all = table.sequences().filter_map(|it| table.action_of(it));
            let all = all.map(|(at, action)| (first + at.index() as u32, CERTAIN + action as u32));
            actions.push(all.collect());
            slots.push(first + table.infosets().len() as u32);
        }
        let (mut vertices, mut nodes) =
            (Vec::with_capacity(game.nodes().len()), vec![NodeId::ROOT]);
        while let Some(&node) = nodes.get(vertices.len()) {
            let (slot, first) = match game.node(node) {
                Node::Leaf(leaf) => (LEAF, leaf.index()),
                Node::Chance(_) => (CHANCE, nodes.len()),
                Node::Decision { player, infoset } => {
                    (slots[player] + infoset.index() as u32, nodes.len())
                }
            };
            let first = first as u32;
            vertices.push(Vertex { slot, first });
            nodes.extend(game.children(node));
        }
        Self {
            vertices,
            nodes,
            slots,
            actions,
        }
    }
}

/// A node that the walk has come to, with the player's sequence and the reach of everyone else.
#[derive(Clone, Copy, Debug, Default)]
struct Visit {
    at: u32,
    sequence: u32,
    others: f64,
}

/// Scratch space for adding profiles to a [`Ledger`].
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseWalk {
    /// The profile's choice in each slot.
    choices: Vec<u32>,
    /// Whether some profile has mixed, or has led to many of the infosets.
    plans_are_wide: bool,
    level: Vec<Visit>,
    leaves: Vec<Visit>,
    forks: Vec<Visit>,
    /// The player's infosets that the walk met, parents first.
    met: Vec<InfosetId>,
    is_met: Vec<bool>,
    /// x and û by sequence. Only the entries of the infosets met mean anything.
    reach: Vec<f64>,
    values: Vec<f64>,
}

impl SparseWalk {
    /// Adds `profile` with a positive `weight` to `ledger`. The `routes` are those of `game`.
    pub fn observe(
        &mut self,
        game: &Game,
        routes: &Routes,
        profile: &Profile,
        weight: f64,
        ledger: &mut Ledger,
        control: &Control,
    ) -> Result<(), Halt> {
        let levels =
            (routes.room.as_ref()).map(|_| routes.levels.get_or_init(|| Levels::new(game)));
        levels.inspect(|levels| self.fill_slots(game, levels, profile));
        let mut pace = control.pace(1 << 18);
        for (player, sums) in ledger.players.iter_mut().enumerate() {
            let (table, strategy) = (game.player(player), profile.strategy(player));
            if self.reach.len() < strategy.len() {
                self.is_met.resize(strategy.len(), false);
                self.reach.resize(strategy.len(), 1.0);
                self.values.resize(strategy.len(), 0.0);
            }
            self.values[SequenceId::EMPTY.index()] = 0.0;
            match levels {
                Some(levels) => self.walk_levels(game, levels, profile, player),
                None => self.walk_pieces(game, profile, player, &mut pace)?,
            }
            pace.step(game.nodes().len())?;
            // An infoset that was not met is worth 0 whatever the player does, and adds nothing.
            let weight = weight * sums.scale;
            while let Some(infoset) = self.met.pop() {
                pace.step(table.cells_at(infoset).len())?;
                self.is_met[infoset.index()] = false;
                let (reach, values) = (&self.reach, &mut self.values);
                sums.add_infoset(table, infoset, strategy, reach, values, weight);
            }
            sums.utility += weight * self.values[0];
        }
        ledger.weight += weight;
        Ok(())
    }

    fn fill_slots(&mut self, game: &Game, levels: &Levels, profile: &Profile) {
        if !self.plans_are_wide {
            self.plans_are_wide = self.fill_reached_slots(game, levels, profile).is_none();
        }
        if self.plans_are_wide {
            self.fill_all_slots(levels, profile);
        }
    }

    /// Fills the slots that a player's own choices lead to, which are all that a walk reads. It gives up if those are
    /// many, since they are then quicker filled in order.
    fn fill_reached_slots(
        &mut self,
        game: &Game,
        levels: &Levels,
        profile: &Profile,
    ) -> Option<()> {
        self.choices
            .resize(levels.slots[levels.actions.len()] as usize, 0);
        let mut left = game.total_sequences() / 16;
        for (player, table) in game.tables().iter().enumerate() {
            let mut pending = vec![SequenceId::EMPTY];
            while let Some(sequence) = pending.pop() {
                for infoset in table.children(sequence) {
                    left = left.checked_sub(table.actions(infoset))?;
                    let mut possible = profile
                        .at(game, player, infoset)
                        .iter()
                        .enumerate()
                        .filter(|it| *it.1 > 0.0);
                    let (Some((action, 1.0)), None) = (possible.next(), possible.next()) else {
                        return None;
                    };
                    self.choices[levels.slots[player] as usize + infoset.index()] =
                        CERTAIN + action as u32;
                    pending.push(table.sequence(infoset, action));
                }
            }
        }
        Some(())
    }

    fn fill_all_slots(&mut self, levels: &Levels, profile: &Profile) {
        self.choices.clear();
        (self.choices).resize(levels.slots[levels.actions.len()] as usize, 0);
        for (player, actions) in levels.actions.iter().enumerate() {
            for (&(slot, certain), &p) in actions.iter().zip(&profile.strategy(player)[1..]) {
                let (is_certain, is_possible) = (u32::from(p == 1.0), u32::from(p > 0.0));
                self.choices[slot as usize] +=
                    is_certain * certain + (is_possible - is_certain) * 2 * CERTAIN;
            }
        }
    }

    /// Sums the utilities of `deviator` into `values`.
    fn walk_levels(&mut self, game: &Game, levels: &Levels, profile: &Profile, deviator: usize) {
        let (table, payoffs) = (game.player(deviator), game.payoffs(deviator));
        let own = levels.slots[deviator]..levels.slots[deviator + 1];
        self.level.push(Visit {
            others: 1.0,
            ..Visit::default()
        });
        while !self.level.is_empty() {
            let (leaves, forks) = self.sort_level(levels, &own);
            for leaf in &self.leaves[..leaves] {
                self.values[leaf.sequence as usize] += leaf.others * payoffs[leaf.at as usize];
            }
            for fork in 0..forks {
                let visit = self.forks[fork];
                let Vertex { slot, first } = levels.vertices[visit.at as usize];
                if own.contains(&slot) {
                    let infoset = InfosetId::from(slot - own.start);
                    self.meet(table, profile.strategy(deviator), infoset);
                    let sequences = table.sequences_at(infoset).indices().zip(first..);
                    self.level.extend(sequences.map(|(sequence, at)| Visit {
                        at,
                        sequence: sequence as u32,
                        ..visit
                    }));
                    continue;
                }
                let mix = match game.node(levels.nodes[visit.at as usize]) {
                    Node::Decision { player, infoset } => profile.at(game, player, infoset),
                    Node::Chance(mix) => mix,
                    Node::Leaf(_) => &[],
                };
                let possible = mix.iter().zip(first..).filter(|&(&p, _)| p > 0.0);
                self.level.extend(possible.map(|(p, at)| Visit {
                    at,
                    others: visit.others * p,
                    ..visit
                }));
            }
        }
    }

    /// The same sums, depth-first through the game as it is stored.
    fn walk_pieces(
        &mut self,
        game: &Game,
        profile: &Profile,
        deviator: usize,
        pace: &mut Pace,
    ) -> Result<(), Halt> {
        let table = game.player(deviator);
        let mut open = vec![(game.tree().piece(0), 0, SequenceId::EMPTY, 1.0)];
        while let Some((piece, at, sequence, others)) = open.pop() {
            let (steps, step) = (piece.steps(), piece.steps()[at as usize]);
            let children =
                std::iter::successors(Some(at + 1), |&child| Some(steps.get(child as usize)?.end));
            let mix = match step.mover {
                compact::LEAF => {
                    self.values[sequence.index()] +=
                        others * piece.payoffs(deviator)[step.index as usize];
                    continue;
                }
                compact::EXIT => {
                    let below = game.tree().piece(piece.exits().start + step.index);
                    pace.step(below.steps().len())?;
                    open.push((below, 0, sequence, others));
                    continue;
                }
                compact::CHANCE => piece.probabilities(step),
                player if player as usize == deviator => {
                    self.meet(table, profile.strategy(deviator), piece.infoset(step));
                    let moves = table.sequences_at(piece.infoset(step)).zip(children);
                    open.extend(moves.map(|(own, child)| (piece, child, own, others)));
                    continue;
                }
                player => profile.at(game, player as usize, piece.infoset(step)),
            };
            let possible = mix.iter().zip(children).filter(|&(&p, _)| p > 0.0);
            open.extend(possible.map(|(p, child)| (piece, child, sequence, others * p)));
        }
        Ok(())
    }

    /// Takes the certain actions in `level`, moves its other visits to `leaves` and `forks`, and
    /// counts those. Each visit is written to all three lists, and stays in the one that grows.
    fn sort_level(&mut self, levels: &Levels, own: &std::ops::Range<u32>) -> (usize, usize) {
        let count = self.level.len();
        if self.leaves.len() < count {
            self.leaves.resize(count, Visit::default());
            self.forks.resize(count, Visit::default());
        }
        let level = &mut self.level[..];
        let (leaves, forks) = (&mut self.leaves[..], &mut self.forks[..]);
        let (mut going, mut ended, mut forked) = (0, 0, 0);
        for at in 0..count {
            let visit = level[at];
            let Vertex { slot, first } = levels.vertices[visit.at as usize];
            let action = self.choices[slot as usize].wrapping_sub(CERTAIN);
            let goes = (action < CERTAIN) & (slot.wrapping_sub(own.start) >= own.end - own.start);
            let moved = |at| Visit { at, ..visit };
            (level[going], leaves[ended]) = (moved(first.wrapping_add(action)), moved(first));
            forks[forked] = visit;
            going += usize::from(goes);
            ended += usize::from(slot == LEAF);
            forked = at + 1 - going - ended;
        }
        self.level.truncate(going);
        (ended, forked)
    }

    fn meet(&mut self, table: &PlayerTable, strategy: &[f64], infoset: InfosetId) {
        if !std::mem::replace(&mut self.is_met[infoset.index()], true) {
            self.met.push(infoset);
            let above = self.reach[table.parent(infoset).index()];
            for sequence in table.sequences_at(infoset).indices() {
                self.reach[sequence] = above * strategy[sequence];
                self.values[sequence] = 0.0;
            }
        }
    }
}
