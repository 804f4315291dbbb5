//! A copy of a game in which floats show every gain: its numbers are the nearest to those that were
//! meant, and each player's payoffs count from their median.
//!
//! The game's own tables will not do. Payoffs near 10¹³, or widened from 32 bits, have errors as large as
//! the gains that matter.

use std::collections::HashMap;

use icfr_game::numbers::nearest;
use icfr_game::{Builder, Game, Limits, Node};

use super::payoffs::{FRACTION_PACE, Meant};
use crate::give_up::{Allowance, Attempt};

/// A game with more nodes is not copied.
pub(super) const MOST_NODES: usize = 2_000_000;
/// What remembering a converted payoff or draw takes.
const ENTRY_BYTES: usize = 80;

/// The copy has the infosets and sequences of the original, so a play fits both.
pub(super) fn copy(game: &Game, meant: &Meant, room: &mut Allowance) -> Attempt<Game> {
    let (mut payoffs, mut draws) = (HashMap::new(), HashMap::new());
    let names = vec![String::new(); game.players()];
    let mut copy =
        Builder::new("", names, Limits::with_memory(u64::MAX)).map_err(|it| *it.fault)?;
    let tables = game.table_bytes() as usize;
    for node in game.nodes() {
        if node.index().is_multiple_of(FRACTION_PACE) {
            room.resize(tables + ENTRY_BYTES * (payoffs.len() + draws.len()))?;
        }
        let added = match game.node(node) {
            Node::Leaf(leaf) => {
                let payoff = |player| {
                    let given = game.given_payoff(player, leaf.index());
                    let centred = || nearest(&meant.centred(player, given));
                    *payoffs.entry((player, given)).or_insert_with(centred)
                };
                copy.leaf(&(0..game.players()).map(payoff).collect::<Vec<_>>(), "")
            }
            Node::Chance(floats) => {
                let draw = game.sources().draw(node.index(), floats);
                let near: &mut Vec<_> = draws.entry(draw).or_default();
                if near.is_empty() {
                    let exact = meant.fractions.distribution_with(draw, &room.control)?;
                    near.extend(exact.iter().map(nearest));
                }
                copy.chance(near, |_| "")
            }
            Node::Decision { player, infoset } => {
                let table = game.player(player);
                let (number, actions) = (table.number(infoset), table.actions(infoset));
                copy.decision(player, number, "", actions, |_| "")
            }
        };
        added.map_err(|it| *it.fault)?;
    }
    Ok(copy.finish().map_err(|it| *it.fault)?)
}
