//! The game as it pays one player: a tree of the *other* players' choices.
//!
//! A player's utilities depend on which leaves the others play towards, so chance and the player's
//! own moves need no nodes here. All the nodes of one of the others' infosets that the same choices
//! lead to merge into one *fork*, and each action at a fork opens a *branch*: some payoffs, and some
//! more forks. Branches, forks and payoffs are stored in the breadth-first order in which a walk
//! visits them.
//!
//! Moves with one action and leaves that pay nothing are left out. Where sums are exact, a subtree
//! that pays the player the same whatever anyone chooses, as after a fold in poker, counts as one
//! leaf. That takes the same from every action of the player's infosets in it, which changes no
//! regret and no gap. Where sums round it would split ties between equally good actions, and regret
//! matching plays on the smallest difference.

use std::collections::VecDeque;

use icfr_game::{Game, InfosetId, Node, NodeId, PlayerTable, SequenceId};

use icfr_learn::Units;

/// Where a branch's forks and payoffs start; they end where those of the next branch start.
#[derive(Clone, Copy)]
pub(crate) struct Branch {
    pub forks: u32,
    pub payoffs: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Fork {
    /// Where the kernel keeps the strategy of the fork's infoset.
    pub strategy: u32,
    /// The branch of its first action.
    pub branches: u32,
}

/// The sum of `p_c(z)·u(z)` over a branch's leaves that follow one sequence of the player.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Payoff {
    pub units: f64,
    /// Where the kernel keeps the utility of that sequence.
    pub slot: u32,
}

pub(crate) struct View {
    /// The root first; the last only marks the end.
    pub branches: Vec<Branch>,
    /// The last only marks the end.
    pub forks: Vec<Fork>,
    pub payoffs: Vec<Payoff>,
}

/// What the others play.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Against {
    Plans,
    Strategies,
}

impl View {
    /// `slots` says where each of the player's sequences is kept, and `strategy` where each of the
    /// others' infosets is.
    pub fn new(
        game: &Game,
        player: usize,
        units: Units,
        against: Against,
        slots: &[u32],
        strategy: impl Fn(usize, InfosetId) -> u32,
    ) -> Self {
        let exact = against == Against::Plans && units.whole_up_to.is_some();
        let settled = settled_units(game, player, units, exact);
        let mut view = Self {
            branches: Vec::new(),
            forks: Vec::new(),
            payoffs: Vec::new(),
        };
        // The nodes of the waiting branches, and how many each has.
        let (mut waiting, mut sizes) = (VecDeque::from([NodeId::ROOT]), VecDeque::from([1]));
        let (mut moves, mut leaves, mut cursors) = (Vec::new(), Vec::new(), Vec::new());
        let mut branches = 1;
        while let Some(size) = sizes.pop_front() {
            view.start_branch();
            for top in waiting.drain(..size) {
                let below = game.subtree(top).indices();
                let mut at = below.start;
                while at < below.end {
                    let node = NodeId::from(at as u32);
                    let end = game.subtree(node).indices().end;
                    at = match game.node(node) {
                        _ if settled[at] == 0.0 => end,
                        _ if !settled[at].is_nan() => {
                            let sequence = sequence_above(game, player, node);
                            leaves.push((slots[sequence.index()], settled[at]));
                            end
                        }
                        Node::Decision {
                            player: other,
                            infoset,
                        } if other != player && game.player(other).actions(infoset) > 1 => {
                            moves.push((other, infoset, node));
                            end
                        }
                        _ => at + 1,
                    };
                }
            }
            leaves.sort_by_key(|&(slot, _)| slot);
            for alike in leaves.chunk_by(|a, b| a.0 == b.0) {
                let (slot, units) = (alike[0].0, alike.iter().map(|leaf| leaf.1).sum());
                if units != 0.0 {
                    view.payoffs.push(Payoff { units, slot });
                }
            }
            moves.sort_unstable();
            for alike in moves.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let (other, infoset, _) = alike[0];
                view.forks.push(Fork {
                    strategy: strategy(other, infoset),
                    branches,
                });
                cursors.clear();
                cursors.extend(alike.iter().map(|&(.., node)| game.children(node)));
                for _ in 0..game.player(other).actions(infoset) {
                    waiting.extend(cursors.iter_mut().filter_map(Iterator::next));
                    sizes.push_back(alike.len());
                    branches += 1;
                }
            }
            leaves.clear();
            moves.clear();
        }
        view.start_branch();
        view.forks.push(Fork {
            strategy: 0,
            branches,
        });
        view
    }

    fn start_branch(&mut self) {
        let (forks, payoffs) = (self.forks.len() as u32, self.payoffs.len() as u32);
        self.branches.push(Branch { forks, payoffs });
    }
}

/// By node: the sum of `p_c(z)·u(z)` that any plans get below it, or NaN if that depends on the plans.
/// Unless sums are `exact`, only leaves and subtrees that pay nothing are settled.
fn settled_units(game: &Game, player: usize, units: Units, exact: bool) -> Vec<f64> {
    let (chances, payoffs) = (game.leaf_chances(), game.payoffs(player));
    let mut settled = vec![0.0; game.nodes().len()];
    for node in game.nodes().rev() {
        let mut below = game.children(node).map(|child| settled[child.index()]);
        settled[node.index()] = match game.node(node) {
            Node::Leaf(z) => units.count(chances[z.index()] * payoffs[z.index()]),
            _ if !exact && below.any(|units| units != 0.0) => f64::NAN,
            _ if !exact => 0.0,
            Node::Chance(_) => below.sum(),
            Node::Decision { .. } => {
                let same = |a: f64, b| if a == b { a } else { f64::NAN };
                below.reduce(same).unwrap_or(f64::NAN)
            }
        };
    }
    settled
}

/// The last sequence of `player` on the way to `node`.
fn sequence_above(game: &Game, player: usize, mut node: NodeId) -> SequenceId {
    loop {
        match game.node(node) {
            Node::Leaf(z) => return game.leaf_sequences(player)[z.index()],
            Node::Decision {
                player: mover,
                infoset,
            } if mover == player => return game.player(player).parent(infoset),
            _ => node = NodeId::from(node.index() as u32 + 1),
        }
    }
}

/// Gives each sequence that ends at an infoset with one action the slot of the sequence before it.
/// `slot` places the others, and the empty sequence has slot 0.
pub(crate) fn slots_by_sequence(
    table: &PlayerTable,
    slot: impl Fn(InfosetId, usize) -> u32,
) -> Vec<u32> {
    let mut slots = vec![0; table.sequences().len()];
    for infoset in table.infosets() {
        let parent = table.parent(infoset);
        for (action, sequence) in table.sequences_at(infoset).enumerate() {
            let forced = table.actions(infoset) == 1;
            slots[sequence.index()] = if forced {
                slots[parent.index()]
            } else {
                slot(infoset, action)
            };
        }
    }
    slots
}

/// For each infoset, the most choices that the player can still have after the one there.
pub(crate) fn heights(table: &PlayerTable) -> Vec<u32> {
    let mut heights = vec![0; table.infosets().len()];
    for infoset in table.infosets().rev() {
        if let Some((above, _)) = table.action_of(table.parent(infoset)) {
            let through = heights[infoset.index()] + u32::from(table.actions(infoset) > 1);
            heights[above.index()] = through.max(heights[above.index()]);
        }
    }
    heights
}
