//! A behavioural strategy for each player.

use crate::{Game, InfosetId};

/// A behavioural strategy for each player; a pure plan is one with probabilities 0 and 1.
///
/// Each strategy is a vector over the player's sequences: the entry of (I, a) is the probability of
/// a at I, and the entry of the empty sequence is 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    strategies: Vec<Vec<f64>>,
}

impl Profile {
    /// Every action of an infoset is as likely as the others.
    pub fn uniform(game: &Game) -> Self {
        let uniform = |player| {
            let table = game.player(player);
            let mut strategy = vec![1.0; table.sequences().len()];
            for infoset in table.infosets() {
                let sequences = table.sequences_at(infoset);
                strategy[sequences.indices()].fill(1.0 / sequences.len() as f64);
            }
            strategy
        };
        Self {
            strategies: (0..game.players()).map(uniform).collect(),
        }
    }

    /// Whether the profile has an entry for each sequence of each player of `game`.
    #[doc(hidden)]
    pub fn fits(&self, game: &Game) -> bool {
        let sequences = (0..game.players()).map(|player| game.player(player).sequences().len());
        self.strategies.iter().map(Vec::len).eq(sequences)
    }

    /// The strategy of `player`, indexed by sequence.
    pub fn strategy(&self, player: usize) -> &[f64] {
        &self.strategies[player]
    }

    /// The strategy of `player`, to change. Each infoset's entries must keep summing to 1.
    pub fn strategy_mut(&mut self, player: usize) -> &mut [f64] {
        &mut self.strategies[player]
    }

    /// The probabilities of the actions at one of `player`'s infosets.
    pub fn at(&self, game: &Game, player: usize, infoset: InfosetId) -> &[f64] {
        &self.strategies[player][game.player(player).sequences_at(infoset).indices()]
    }

    /// The probabilities of the actions at one of `player`'s infosets, to change.
    pub fn at_mut(&mut self, game: &Game, player: usize, infoset: InfosetId) -> &mut [f64] {
        &mut self.strategies[player][game.player(player).sequences_at(infoset).indices()]
    }

    /// Makes `player` take `action` at `infoset` for certain.
    pub fn set_action(&mut self, game: &Game, player: usize, infoset: InfosetId, action: usize) {
        let probabilities = self.at_mut(game, player, infoset);
        probabilities.fill(0.0);
        probabilities[action] = 1.0;
    }

    /// Writes x, the sequence-form reach vector of `player`: for each sequence, the product of the
    /// probabilities of its actions.
    pub fn write_reach(&self, game: &Game, player: usize, reach: &mut Vec<f64>) {
        let (table, strategy) = (game.player(player), &self.strategies[player]);
        reach.resize(strategy.len(), 0.0);
        reach[0] = 1.0;
        for infoset in table.infosets() {
            let above = reach[table.parent(infoset).index()];
            for sequence in table.sequences_at(infoset).indices() {
                reach[sequence] = above * strategy[sequence];
            }
        }
    }
}
