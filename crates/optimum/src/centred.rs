//! A copy of a game in which floats show every gain: its numbers are the nearest to those that were
//! meant, and each player's payoffs count from their median.
//!
//! The game's own tables will not do. Payoffs near 10¹³, or widened from 32 bits, have errors as large as
//! the gains that matter.

use std::collections::HashMap;
use std::sync::OnceLock;

use icfr_game::numbers::{Fractions, nearest};
use icfr_game::{Builder, Game, Limits, Node};
use num_rational::BigRational;

use crate::program::median;
use crate::watch::{Halt, Watch, once};

/// A game with more nodes is not copied.
const MOST_NODES: usize = 2_000_000;

pub(crate) struct Centred {
    /// It has the infosets and sequences of the original, so a play fits both.
    pub game: Game,
    /// What was taken from each player's payoffs.
    pub origins: Vec<BigRational>,
}

/// Makes the copy when it is first needed.
pub(crate) struct Centring {
    /// The most bytes that it may take.
    memory: u64,
    copy: OnceLock<Option<Centred>>,
}

impl Centring {
    pub fn new(memory: u64) -> Self {
        let copy = OnceLock::new();
        Self { memory, copy }
    }

    /// The copy of `game`, unless it is too large.
    pub fn of(&self, game: &Game, watch: &Watch) -> Result<Option<&Centred>, Halt> {
        match once(&self.copy, || Centred::new(game, self.memory, watch)) {
            Err(Halt::TooLarge) => Ok(None),
            made => made.map(Some),
        }
    }
}

impl Centred {
    fn new(game: &Game, memory: u64, watch: &Watch) -> Result<Self, Halt> {
        if game.nodes().len() > MOST_NODES || game.table_bytes() > memory {
            return Err(Halt::TooLarge);
        }
        let fractions = Fractions::watched(game, || watch.go_on()).ok_or(Halt::Stopped)?;
        let players = 0..game.players();
        let origin = |player| fractions.payoff(player, median(game, player));
        let origins: Vec<_> = players.clone().map(origin).collect();
        let (mut payoffs, mut draws) = (HashMap::new(), HashMap::new());
        let names = vec![String::new(); game.players()];
        let copy = Builder::new("", names, Limits::with_memory(u64::MAX));
        let mut copy = copy.map_err(|_| Halt::TooLarge)?;
        for node in game.nodes() {
            watch.check()?;
            let added = match game.node(node) {
                Node::Leaf(leaf) => {
                    let payoff = |player| {
                        let given = game.given_payoff(player, leaf.index());
                        *payoffs.entry((player, given)).or_insert_with(|| {
                            nearest(&(fractions.payoff(player, given) - &origins[player]))
                        })
                    };
                    copy.leaf(&players.clone().map(payoff).collect::<Vec<_>>(), "")
                }
                Node::Chance(floats) => {
                    let draw = game.sources().draw(node.index(), floats);
                    let near = || fractions.distribution(draw).iter().map(nearest).collect();
                    let floats: &Vec<_> = draws.entry(draw).or_insert_with(near);
                    copy.chance(floats, |_| "")
                }
                Node::Decision { player, infoset } => {
                    let table = game.player(player);
                    let (number, actions) = (table.number(infoset), table.actions(infoset));
                    copy.decision(player, number, "", actions, |_| "")
                }
            };
            added.map_err(|_| Halt::TooLarge)?;
        }
        Ok(Self {
            game: copy.finish().map_err(|_| Halt::TooLarge)?,
            origins,
        })
    }
}
