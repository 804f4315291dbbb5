//! The fast twin of the rounds of `icfr-precise`: those of `mixed.rs`, with players who update in turn.

use icfr_game::{Game, Profile};
use icfr_learn::precise::{Alternating, Reach};
use pulp::Simd;

use super::blocks::Table;
use super::players::{Player, Players};
use super::side::Weights;
use crate::vectors::vectorize;

/// Their rounds are not what is evaluated, so they keep none of the ledger's sums.
pub(super) struct InTurn<'a, S: Simd> {
    players: Players<'a, S>,
    /// By player and slot: the sum of the reach.
    sums: Vec<Table>,
}

impl<'a, S: Simd> InTurn<'a, S> {
    /// Players with no regrets yet.
    pub fn new(mut players: Players<'a, S>) -> Self {
        let blank = |player: &Player<S>| vec![0.0; 2 * player.side.table.cells()];
        players.restore(&players.all.iter().map(blank).collect::<Vec<_>>());
        let zeros = |player: &Player<S>| Table::zeros(player.side.reach.len());
        let sums = players.all.iter().map(zeros).collect();
        Self { players, sums }
    }
}

impl<S: Simd> Alternating for InTurn<'_, S> {
    fn play_round(&mut self, _: &Game, largest_gains: &[f64]) {
        let (all, reach) = (&mut self.players.all, &mut self.players.reach);
        for ((player, sums), &largest) in all.iter_mut().zip(&mut self.sums).zip(largest_gains) {
            let weights = Weights {
                sums: 0.0,
                regrets: 1.0,
                largest_gain: Some(largest),
            };
            player.play(reach, weights);
            player.publish(reach);
            vectorize(
                player.side.simd,
                #[inline(always)]
                || (sums.iter_mut().zip(&*player.side.reach)).for_each(|(sum, it)| *sum += it),
            );
        }
    }

    fn reach(&self) -> Reach {
        let by_sequence = |(player, sums): (&Player<S>, &Table)| {
            let slots = player.side.blocks.by_sequence.iter();
            slots.map(|&slot| sums[slot as usize]).collect()
        };
        let players = self.players.all.iter().zip(&self.sums);
        players.map(by_sequence).collect()
    }

    fn set_reach(&mut self, reach: &Reach) {
        for ((player, sums), reach) in self.players.all.iter().zip(&mut self.sums).zip(reach) {
            // A slot belongs to the first of its sequences.
            let slots = player.side.blocks.by_sequence.iter().zip(reach).rev();
            slots.for_each(|(&slot, &sum)| sums[slot as usize] = sum);
        }
    }

    fn write_profile(&self, profile: &mut Profile) {
        self.players.write_profile(profile);
    }

    fn regrets(&self) -> Vec<Vec<f64>> {
        self.players.save()
    }

    fn set_regrets(&mut self, _: &Game, regrets: &[Vec<f64>]) {
        self.players.restore(regrets);
    }
}
