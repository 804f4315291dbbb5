//! ICFR without sampling: its regret rows, with a behavioural strategy that balances all of an
//! infoset's rows at once.
//!
//! This is regret matching with time selection (Blum and Mansour, 2007), in the family of Morrill
//! et al.'s extensive-form regret minimization (2021). Each row's trigger weighs its regrets by its
//! probability x[σ]. Players move at once: alternating updates would lose the guarantee.

mod block;
mod layout;
mod player;
mod utilities;

use icfr_game::{Game, Profile};
use icfr_gap::{Gaps, Ledger};
use pulp::Simd;
use rayon::prelude::*;

pub(crate) use layout::padded_cells;
use player::Player;
use utilities::Utilities;

use crate::sharing::Sharing;
use crate::vectors::vectorize;
use crate::view::{Against, View};
use icfr_learn::Tuning;
use icfr_learn::Units;
use icfr_learn::minimizer::Minimizer;
use icfr_learn::{Batch, LearnError, Snapshot};

pub(crate) struct Mixed<'a, S: Simd, M> {
    simd: S,
    game: &'a Game,
    schedule: Tuning,
    rounds: u64,
    players: Vec<(Player<S, M>, Utilities)>,
    /// This round's strategies, one player's slots after another's.
    strategies: Vec<f64>,
    sharing: Sharing,
    /// Whether this round's players go to other threads.
    shared: bool,
    /// Its cells are filled in when it is asked for.
    ledger: Ledger,
}

impl<'a, S: Simd, M: Minimizer> Mixed<'a, S, M> {
    pub fn new(
        simd: S,
        game: &'a Game,
        units: &[Units],
        schedule: Tuning,
        snapshot: Snapshot,
    ) -> Self {
        let Snapshot {
            rounds,
            ledger,
            state: regrets,
        } = snapshot;
        let saved = regrets.into_iter().zip(&ledger.players).enumerate();
        let players: Vec<Player<S, M>> = saved
            .map(|(at, (regrets, sums))| Player::new(simd, game.player(at), &regrets, sums))
            .collect();
        let mut starts = vec![0];
        for player in &players {
            starts.push(starts[starts.len() - 1] + player.strategy().len());
        }
        let strategy = |player: usize, infoset| {
            let slot = players[player].slots()[game.player(player).sequence(infoset, 0).index()];
            starts[player] as u32 + slot
        };
        let walk = |player: usize| {
            Utilities::new(
                &View::new(
                    game,
                    player,
                    units[player],
                    Against::Strategies,
                    players[player].slots(),
                    strategy,
                ),
                players[player].strategy().len(),
                S::F64_LANES,
            )
        };
        let walks: Vec<_> = (0..game.players()).map(walk).collect();
        Self {
            simd,
            game,
            schedule,
            rounds,
            strategies: Vec::with_capacity(starts[game.players()]),
            players: players.into_iter().zip(walks).collect(),
            sharing: Sharing::new(game),
            shared: false,
            ledger,
        }
    }

    /// Publishes the strategies that the last update worked out.
    fn begin_round(&mut self) {
        self.rounds += 1;
        self.shared = self.sharing.next_round();
        self.ledger.weight += self.schedule.weight(self.rounds);
        self.strategies.clear();
        for (player, _) in &self.players {
            self.strategies.extend_from_slice(player.strategy());
        }
    }

    /// Once the strategies are published, no player's work depends on another's.
    fn for_each_player(&mut self, utilities: bool, update: bool) {
        let weights = (
            self.schedule.weight(self.rounds),
            self.schedule.regret_weight(self.rounds),
        );
        let work = |(player, walk): &mut (Player<S, M>, Utilities)| {
            if utilities {
                vectorize(
                    self.simd,
                    #[inline(always)]
                    || walk.write_to(player.values_mut(), &self.strategies),
                );
            }
            if update {
                player.learn(weights);
                player.recommend();
            }
        };
        if self.shared {
            self.players.par_iter_mut().for_each(work);
        } else {
            self.players.iter_mut().for_each(work);
        }
    }

    fn ledger(&mut self, _: usize) -> &Ledger {
        for (index, ((player, _), sums)) in self
            .players
            .iter()
            .zip(&mut self.ledger.players)
            .enumerate()
        {
            player.write_sums(self.game.player(index), sums);
        }
        &self.ledger
    }
}

impl<S: Simd, M: Minimizer> Batch for Mixed<'_, S, M> {
    fn step(&mut self) -> Result<(), LearnError> {
        self.begin_round();
        self.for_each_player(true, true);
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        for (index, (player, _)) in self.players.iter().enumerate() {
            let (table, strategy) = (self.game.player(index), profile.strategy_mut(index));
            for infoset in table
                .infosets()
                .filter(|&infoset| table.actions(infoset) > 1)
            {
                for sequence in table.sequences_at(infoset).indices() {
                    strategy[sequence] = player.strategy()[player.slots()[sequence] as usize];
                }
            }
        }
        Ok(self.schedule.weight(self.rounds + 1))
    }

    fn gaps(&mut self, member: usize) -> Result<Vec<Gaps>, LearnError> {
        let game = self.game;
        Ok(self.ledger(member).gaps(game))
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        let players = self.players.iter().enumerate();
        let regrets = players
            .map(|(index, (player, _))| player.regrets(self.game.player(index)))
            .collect();
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.ledger(0).clone(),
            state: regrets,
        })
    }
}
