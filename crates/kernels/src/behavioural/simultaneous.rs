//! Players who all move at once, with the average of their rounds as the equilibrium.

use icfr_game::Profile;
use icfr_gap::{Gaps, Ledger};
use icfr_learn::{Batch, LearnError, Snapshot};
use pulp::Simd;

use super::players::{Player, Players};
use super::side::Weights;
use crate::setup::Setup;
use crate::threads::share;

/// A game with fewer cells than this has rounds that are over before another thread could take a player.
const SHARED_CELLS: usize = 100_000;

pub(super) struct Simultaneous<'a, S: Simd> {
    setup: Setup<'a>,
    players: Players<'a, S>,
    rounds: u64,
    /// Its cells are filled in when it is asked for.
    ledger: Ledger,
}

impl<'a, S: Simd> Simultaneous<'a, S> {
    pub fn new(setup: Setup<'a>, mut players: Players<'a, S>, at: Snapshot) -> Self {
        let sums = players.all.iter_mut().zip(&at.ledger.players);
        sums.for_each(|(player, sums)| player.side.read_sums(sums));
        players.restore(&at.state);
        Self {
            setup,
            players,
            rounds: at.rounds,
            ledger: at.ledger,
        }
    }

    fn ledger(&mut self) -> &Ledger {
        let sums = self.players.all.iter().zip(&mut self.ledger.players);
        sums.for_each(|(player, sums)| player.side.write_sums(sums));
        &self.ledger
    }
}

impl<S: Simd> Batch for Simultaneous<'_, S> {
    fn step(&mut self) -> Result<(), LearnError> {
        self.rounds += 1;
        let weights = Weights {
            sums: self.setup.tuning.weight(self.rounds),
            regrets: self.setup.tuning.regret_weight(self.rounds),
            largest_gain: None,
        };
        self.ledger.weight += weights.sums;
        let (all, reach) = (&mut self.players.all, &mut self.players.reach);
        let is_large = self.setup.game.cells() >= SHARED_CELLS;
        let play = |player: &mut Player<S>| player.play(reach, weights);
        share(&self.setup.control, is_large, all.iter_mut(), play);
        all.iter().for_each(|player| player.publish(reach));
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        self.players.write_profile(profile);
        Ok(self.setup.tuning.weight(self.rounds + 1))
    }

    fn gaps(&mut self, _: usize) -> Result<Vec<Gaps>, LearnError> {
        let game = self.setup.game;
        Ok(self.ledger().gaps(game))
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        Some(Snapshot {
            rounds: self.rounds,
            state: self.players.save(),
            ledger: self.ledger().clone(),
        })
    }
}
