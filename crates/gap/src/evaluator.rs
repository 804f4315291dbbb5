//! Fills a ledger from strategy profiles alone.

use icfr_game::{Game, PlayerTable, Profile};

use crate::{Gaps, Ledger};

/// Accumulates a distribution over pure or behavioural profiles, one weighted profile at a time.
#[derive(Clone, Debug)]
pub struct Evaluator {
    ledger: Ledger,
    reach: Vec<Vec<f64>>,
    utilities: Vec<Vec<f64>>,
    /// For each leaf, the probability that chance and a player's opponents play towards it.
    others: Vec<f64>,
    values: Vec<f64>,
}

impl Evaluator {
    /// An evaluator that has seen nothing.
    pub fn new(game: &Game) -> Self {
        Self::resume(game, Ledger::new(game))
    }

    /// An evaluator that goes on from `ledger`.
    #[doc(hidden)]
    pub fn resume(game: &Game, ledger: Ledger) -> Self {
        let zeros = |player| vec![0.0; game.player(player).sequences().len()];
        let by_sequence: Vec<_> = (0..game.players()).map(zeros).collect();
        Self {
            ledger,
            reach: by_sequence.clone(),
            utilities: by_sequence,
            others: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Adds `profile` with a positive `weight`. Weights need not sum to 1.
    pub fn observe(&mut self, game: &Game, profile: &Profile, weight: f64) {
        for (player, reach) in self.reach.iter_mut().enumerate() {
            profile.write_reach(game, player, reach);
        }
        for player in 0..game.players() {
            self.compute_utilities(game, player);
            self.add_rows(
                game.player(player),
                player,
                profile.strategy(player),
                weight,
            );
        }
        self.ledger.weight += weight;
    }

    /// x: the reach vector of `player` in the last profile, indexed by sequence.
    pub fn reach(&self, player: usize) -> &[f64] {
        &self.reach[player]
    }

    /// v, the paper's u[I, a]: what `player` collects right after each sequence against the last
    /// profile, weighted by the probabilities of chance and the other players.
    pub fn utilities(&self, player: usize) -> &[f64] {
        &self.utilities[player]
    }

    /// The sums so far.
    #[doc(hidden)]
    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// The gaps and utility of each player under the profiles so far.
    pub fn gaps(&self, game: &Game) -> Vec<Gaps> {
        self.ledger.gaps(game)
    }

    fn compute_utilities(&mut self, game: &Game, player: usize) {
        self.others.clear();
        self.others.extend(game.leaf_chances());
        for other in (0..game.players()).filter(|&other| other != player) {
            let reach = &self.reach[other];
            for (product, sequence) in self.others.iter_mut().zip(game.leaf_sequences(other)) {
                *product *= reach[sequence.index()];
            }
        }
        let utilities = &mut self.utilities[player];
        utilities.fill(0.0);
        let leaves = game.leaf_sequences(player).iter().zip(game.payoffs(player));
        for ((sequence, payoff), product) in leaves.zip(&self.others) {
            utilities[sequence.index()] += product * payoff;
        }
    }

    fn add_rows(&mut self, table: &PlayerTable, player: usize, strategy: &[f64], weight: f64) {
        let (reach, sums) = (&self.reach[player], &mut self.ledger.players[player]);
        let weight = weight * sums.scale;
        self.values.clone_from(&self.utilities[player]);
        for infoset in table.infosets().rev() {
            let own = table.sequences_at(infoset).indices();
            let values = &self.values[own.clone()];
            let followed: f64 = values
                .iter()
                .zip(&strategy[own.clone()])
                .map(|(v, p)| v * p)
                .sum();
            let on_path = reach[own].iter().zip(values);
            let blocking = table.blocking_sequences(infoset).iter();
            let triggers =
                on_path.chain(blocking.map(|trigger| (&reach[trigger.index()], &followed)));
            let rows = sums.cells[table.cells_at(infoset)].chunks_exact_mut(values.len());
            for (row, (&share, obeyed)) in rows.zip(triggers) {
                if share > 0.0 {
                    for (cell, value) in row.iter_mut().zip(values) {
                        *cell += weight * share * (value - obeyed);
                    }
                }
            }
            self.values[table.parent(infoset).index()] += followed;
        }
        sums.utility += weight * self.values[0];
    }
}
