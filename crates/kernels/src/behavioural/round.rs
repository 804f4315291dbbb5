//! All players' sides of a round, whether they move at once or in turn.

use icfr_game::{Game, InfosetId, Profile};
use icfr_gap::{Gaps, Ledger};
use icfr_learn::{Batch, LearnError, Snapshot, Tuning, Units};
use pulp::Simd;
use rayon::prelude::*;

use super::bundles::{Bundle, Bundles, Place, WIDTH};
use super::payoffs::Payoffs;
use super::side::{Rule, Side, Weights};
use crate::view::{Against, View, for_each_player};

/// A game with fewer cells than this has rounds that are over before another thread could take a player.
const SHARED_CELLS: usize = 100_000;

pub(super) struct Seat<S: Simd> {
    pub side: Side<S>,
    pub rule: Box<dyn Rule<S>>,
    payoffs: Payoffs,
    bundles: Bundles,
    /// Where the player's bundles start among all players'.
    first_bundle: usize,
}

impl<S: Simd> Seat<S> {
    /// Learns from a round against the others' `reach`.
    pub fn play(&mut self, reach: &[Bundle], weights: Weights) {
        let utilities = self.payoffs.utilities(self.side.simd, reach);
        self.bundles.spread(utilities, &mut self.side.values);
        self.rule.learn(&mut self.side, weights);
    }

    /// Shows the player's new strategy to the others.
    pub fn publish(&self, reach: &mut [Bundle]) {
        self.bundles
            .collect(&self.side.reach, &mut reach[self.first_bundle..]);
    }
}

pub(super) struct Seats<'a, S: Simd> {
    pub game: &'a Game,
    pub players: Vec<Seat<S>>,
    /// What each player sees of the others.
    pub reach: Vec<Bundle>,
}

impl<'a, S: Simd> Seats<'a, S> {
    /// `rule` makes the rule of each player, which has to be restored before the first round.
    pub fn new(
        simd: S,
        (game, units): (&'a Game, &[Units]),
        ledger: Option<&Ledger>,
        rule: impl Fn(&Side<S>, usize) -> Box<dyn Rule<S>>,
    ) -> Self {
        let side = |player| {
            Side::new(
                simd,
                game.player(player),
                ledger.map(|it| &it.players[player]),
            )
        };
        let sides: Vec<_> = (0..game.players()).map(side).collect();
        let mut first_infosets = vec![0];
        for player in 0..game.players() {
            first_infosets
                .push(first_infosets[player] + game.player(player).infosets().len() as u32);
        }
        let number =
            |player: usize, infoset: InfosetId| first_infosets[player] + infoset.index() as u32;
        let blocks: Vec<_> = sides.iter().map(|side| &side.blocks).collect();
        let views = for_each_player(game, |player| {
            let (slots, units) = (blocks[player].by_sequence(), units[player]);
            let view = View::new(game, player, units, Against::Strategies, slots, number);
            (
                Bundles::new(&view, game.player(player), blocks[player]),
                view,
            )
        });
        let mut first_bundles = vec![0];
        for (player, (bundles, _)) in views.iter().enumerate() {
            first_bundles.push(first_bundles[player] + bundles.slots.len());
        }
        let action = |number: u32, action| {
            let player = first_infosets.partition_point(|&first| first <= number) - 1;
            let sequence = game
                .player(player)
                .sequence((number - first_infosets[player]).into(), action);
            let own = views[player].0.places[blocks[player].slot(sequence).index()];
            (
                player,
                Place((first_bundles[player] * WIDTH) as u32 + own.0),
            )
        };
        let all = first_bundles[game.players()];
        let payoffs = for_each_player(game, |player| {
            Payoffs::new(&views[player].1, &views[player].0, all, action)
        });
        let seat = |(player, ((side, payoffs), (bundles, _)))| Seat {
            rule: rule(&side, player),
            side,
            payoffs,
            bundles,
            first_bundle: first_bundles[player],
        };
        Self {
            game,
            players: sides
                .into_iter()
                .zip(payoffs)
                .zip(views)
                .enumerate()
                .map(seat)
                .collect(),
            reach: vec![Bundle::default(); all],
        }
    }

    pub fn restore(&mut self, regrets: &[Vec<f64>]) {
        for (player, seat) in self.players.iter_mut().enumerate() {
            seat.rule
                .restore(&mut seat.side, self.game.player(player), &regrets[player]);
            seat.publish(&mut self.reach);
        }
    }

    pub fn save(&self) -> Vec<Vec<f64>> {
        let save =
            |(player, seat): (_, &Seat<S>)| seat.rule.save(&seat.side, self.game.player(player));
        self.players.iter().enumerate().map(save).collect()
    }

    pub fn write_profile(&self, profile: &mut Profile) {
        for (player, seat) in self.players.iter().enumerate() {
            seat.side
                .write_strategy(self.game.player(player), profile.strategy_mut(player));
        }
    }
}

/// Players who all move at once, with the average of their rounds as the equilibrium.
pub(super) struct AtOnce<'a, S: Simd> {
    seats: Seats<'a, S>,
    tuning: Tuning,
    rounds: u64,
    large: bool,
    /// Its cells are filled in when it is asked for.
    ledger: Ledger,
}

impl<'a, S: Simd> AtOnce<'a, S> {
    pub fn new(mut seats: Seats<'a, S>, tuning: Tuning, snapshot: Snapshot) -> Self {
        seats.restore(&snapshot.state);
        let cells: usize = snapshot
            .ledger
            .players
            .iter()
            .map(|sums| sums.cells.len())
            .sum();
        Self {
            seats,
            tuning,
            rounds: snapshot.rounds,
            large: cells >= SHARED_CELLS,
            ledger: snapshot.ledger,
        }
    }

    fn ledger(&mut self) -> &Ledger {
        for (player, (seat, sums)) in self
            .seats
            .players
            .iter()
            .zip(&mut self.ledger.players)
            .enumerate()
        {
            seat.side.write_sums(self.seats.game.player(player), sums);
        }
        &self.ledger
    }
}

impl<S: Simd> Batch for AtOnce<'_, S> {
    fn step(&mut self) -> Result<(), LearnError> {
        self.rounds += 1;
        let weights = Weights {
            sums: self.tuning.weight(self.rounds),
            regrets: self.tuning.regret_weight(self.rounds),
            largest_gain: None,
        };
        self.ledger.weight += weights.sums;
        let Seats {
            players: seats,
            reach,
            ..
        } = &mut self.seats;
        if self.large && rayon::current_num_threads() > 1 {
            seats
                .par_iter_mut()
                .for_each(|seat| seat.play(reach, weights));
        } else {
            seats.iter_mut().for_each(|seat| seat.play(reach, weights));
        }
        seats.iter().for_each(|seat| seat.publish(reach));
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        self.seats.write_profile(profile);
        Ok(self.tuning.weight(self.rounds + 1))
    }

    fn gaps(&mut self, _: usize) -> Result<Vec<Gaps>, LearnError> {
        let game = self.seats.game;
        Ok(self.ledger().gaps(game))
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        Some(Snapshot {
            rounds: self.rounds,
            state: self.seats.save(),
            ledger: self.ledger().clone(),
        })
    }
}
