//! Fills a ledger from pure or nearly pure profiles, without visiting every leaf.
//!
//! A player's row of the ledger depends only on what they can reach by deviating alone. Against pure
//! plans that is a sliver of the tree: all of their own actions, and one of everyone else's.

use icfr_game::{Game, InfosetId, Node, NodeId, PlayerTable, Profile, SequenceId};

use crate::evaluator::add_infoset;
use crate::{Ledger, PlayerSums};

/// Scratch space for adding profiles to a [`Ledger`]. The sums are those of [`crate::Evaluator`] but
/// for rounding, for any profile; it is the quicker of the two when few choices are mixed.
#[derive(Clone, Debug, Default)]
pub struct SparseWalk {
    /// Nodes to visit, each with the player's sequence there and the reach of the others and chance.
    open: Vec<(NodeId, SequenceId, f64)>,
    /// The player's infosets that the walk met, parents first.
    met: Vec<InfosetId>,
    is_met: Vec<bool>,
    /// x and û by sequence. Only the entries of the infosets met mean anything.
    reach: Vec<f64>,
    values: Vec<f64>,
}

impl SparseWalk {
    /// Adds `profile` with a positive `weight` to `ledger`.
    pub fn observe(&mut self, game: &Game, profile: &Profile, weight: f64, ledger: &mut Ledger) {
        for (player, sums) in ledger.players.iter_mut().enumerate() {
            self.collect_payoffs(game, profile, player);
            self.add_rows(game.player(player), profile.strategy(player), weight, sums);
        }
        ledger.weight += weight;
    }

    fn collect_payoffs(&mut self, game: &Game, profile: &Profile, deviator: usize) {
        let (table, payoffs) = (game.player(deviator), game.payoffs(deviator));
        if self.reach.len() < table.sequences().len() {
            self.is_met.resize(table.sequences().len(), false);
            self.reach.resize(table.sequences().len(), 1.0);
            self.values.resize(table.sequences().len(), 0.0);
        }
        self.values[0] = 0.0;
        self.open.push((NodeId::ROOT, SequenceId::EMPTY, 1.0));
        while let Some((node, sequence, others)) = self.open.pop() {
            let mix = match game.node(node) {
                Node::Leaf(leaf) => {
                    self.values[sequence.index()] += others * payoffs[leaf.index()];
                    continue;
                }
                Node::Decision { player, infoset } if player == deviator => {
                    self.meet(table, profile.strategy(player), infoset);
                    let moves = table.sequences_at(infoset).zip(game.children(node));
                    self.open
                        .extend(moves.map(|(own, child)| (child, own, others)));
                    continue;
                }
                Node::Decision { player, infoset } => profile.at(game, player, infoset),
                Node::Chance(mix) => mix,
            };
            let possible = mix
                .iter()
                .rposition(|&it| it > 0.0)
                .map_or(0, |last| last + 1);
            for (&probability, child) in mix[..possible].iter().zip(game.children(node)) {
                if probability > 0.0 {
                    self.open.push((child, sequence, others * probability));
                }
            }
        }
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

    /// An infoset that was not met is worth 0 whatever the player does, and adds nothing.
    fn add_rows(
        &mut self,
        table: &PlayerTable,
        strategy: &[f64],
        weight: f64,
        sums: &mut PlayerSums,
    ) {
        let weight = weight * sums.scale;
        while let Some(infoset) = self.met.pop() {
            self.is_met[infoset.index()] = false;
            self.values[table.parent(infoset).index()] += add_infoset(
                table,
                infoset,
                (strategy, &self.reach, &self.values),
                weight,
                &mut sums.cells,
            );
        }
        sums.utility += weight * self.values[0];
    }
}

impl Ledger {
    /// Adds the profiles of `other`, a ledger of the same game and scale.
    pub fn absorb(&mut self, other: &Self) {
        for (sums, more) in self.players.iter_mut().zip(&other.players) {
            assert_eq!(sums.scale, more.scale);
            sums.utility += more.utility;
            let cells = sums.cells.iter_mut().zip(&more.cells);
            cells.for_each(|(cell, more)| *cell += more);
        }
        self.weight += other.weight;
    }
}
