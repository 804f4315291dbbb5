//! The fast twin of `icfr-precise`: the plain file's schedule, with the rounds of `mixed.rs`.

use icfr_game::{Game, Profile};
use icfr_gap::{Gaps, Ledger};
use icfr_learn::{Batch, LearnError, Learner, Precise, Reach, Snapshot, Turns};
use icfr_play::Equilibrium;
use pulp::Simd;

use super::blocks::Table;
use super::round::Seats;
use super::side::Weights;
use crate::vectors::vectorize;

/// Players who update in turn. Their rounds are not what is evaluated, so they keep no sums.
pub(super) struct InTurn<'a, S: Simd> {
    seats: Seats<'a, S>,
    /// By player and slot: the sum of the reach.
    sums: Vec<Table>,
}

impl<'a, S: Simd> InTurn<'a, S> {
    pub fn new(mut seats: Seats<'a, S>) -> Self {
        let zeros = |player| vec![0.0; 2 * seats.game.player(player).cells()];
        seats.restore(&(0..seats.players.len()).map(zeros).collect::<Vec<_>>());
        let sums = seats
            .players
            .iter()
            .map(|seat| Table::zeros(seat.side.reach.len()));
        Self {
            sums: sums.collect(),
            seats,
        }
    }
}

impl<S: Simd> Turns for InTurn<'_, S> {
    fn play_round(&mut self, _: &Game, largest_gains: &[f64]) {
        let Seats {
            players: seats,
            reach,
            ..
        } = &mut self.seats;
        for ((seat, sums), &largest) in seats.iter_mut().zip(&mut self.sums).zip(largest_gains) {
            seat.play(
                reach,
                Weights {
                    sums: 0.0,
                    regrets: 1.0,
                    largest_gain: Some(largest),
                },
            );
            seat.publish(reach);
            vectorize(
                seat.side.simd,
                #[inline(always)]
                || {
                    for (sum, reach) in sums.iter_mut().zip(seat.side.reach.iter()) {
                        *sum += reach;
                    }
                },
            );
        }
    }

    fn reach(&self) -> Reach {
        let players = self.seats.players.iter().zip(&self.sums);
        players
            .map(|(seat, sums)| {
                seat.side
                    .blocks
                    .by_sequence()
                    .iter()
                    .map(|&it| sums[it as usize])
                    .collect()
            })
            .collect()
    }

    fn set_reach(&mut self, reach: &Reach) {
        for ((seat, sums), reach) in self.seats.players.iter().zip(&mut self.sums).zip(reach) {
            // A slot belongs to the first of its sequences.
            let slots = seat.side.blocks.by_sequence().iter().zip(reach).rev();
            slots.for_each(|(&slot, &sum)| sums[slot as usize] = sum);
        }
    }

    fn write_profile(&self, profile: &mut Profile) {
        self.seats.write_profile(profile);
    }

    fn regrets(&self) -> Vec<Vec<f64>> {
        self.seats.save()
    }

    fn set_regrets(&mut self, _: &Game, regrets: &[Vec<f64>]) {
        self.seats.restore(regrets);
    }
}

pub(super) struct FastPrecise<'a, S: Simd> {
    pub game: &'a Game,
    pub precise: Precise<InTurn<'a, S>>,
    pub rounds: u64,
    /// It stays empty, and only goes into snapshots.
    pub ledger: Ledger,
}

impl<S: Simd> Batch for FastPrecise<'_, S> {
    fn step(&mut self) -> Result<(), LearnError> {
        self.precise.step(self.game);
        self.rounds += 1;
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        self.precise.recommend(self.game, self.rounds + 1, profile);
        Ok(1.0)
    }

    fn gaps(&mut self, _: usize) -> Result<Vec<Gaps>, LearnError> {
        Ok(self.precise.gaps().to_vec())
    }

    fn chosen_play(&self) -> Option<Equilibrium> {
        self.precise.chosen_play(self.game)
    }

    fn is_at_precision(&self) -> bool {
        self.precise.is_at_precision(self.game)
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.ledger.clone(),
            state: self.precise.save_state()?,
        })
    }
}
