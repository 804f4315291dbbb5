//! Algorithm 1 as printed: every infoset, every round. The tests' reference and the benchmarks' baseline.

use std::marker::PhantomData;

use icfr_game::{Game, InfosetId, PlayerTable, Profile};
use icfr_gap::Evaluator;

use super::draw::{Stream, salt};
use super::local::{observe_internal, pick, recommend_internal};
use crate::Learner;
use crate::learner::Saved;
use crate::minimizer::Minimizer;
use crate::number::scratch_len;
use crate::units::Units;

pub(crate) struct Dense<M> {
    stream: Stream,
    units: Vec<Units>,
    regrets: Vec<Vec<f32>>,
    /// πᵢ: the action of each player at each infoset.
    plans: Vec<Vec<usize>>,
    minimizer: PhantomData<M>,
}

impl<M: Minimizer> Dense<M> {
    pub fn new(game: &Game, seed: u64, units: Vec<Units>, regrets: &[Vec<f64>]) -> Self {
        Self {
            stream: Stream::new(seed),
            units,
            regrets: regrets
                .iter()
                .map(|rows| rows.iter().map(|&regret| regret as f32).collect())
                .collect(),
            plans: (0..game.players())
                .map(|player| vec![0; game.player(player).infosets().len()])
                .collect(),
            minimizer: PhantomData,
        }
    }

    /// Where the rows of the minimizer that acts at `infoset` start, and whether it is the internal
    /// one. If the plan does not reach the infoset, it is the external one of `σ_I^t`, the blocking
    /// sequence that the plan prescribes.
    fn minimizer_at(table: &PlayerTable, plan: &[usize], infoset: InfosetId) -> (usize, bool) {
        let prescribed = |&sequence: &_| {
            table
                .action_of(sequence)
                .is_some_and(|(at, a)| plan[at.index()] == a)
        };
        let blocker = table
            .blocking_sequences(infoset)
            .iter()
            .position(prescribed);
        let (n, first) = (table.actions(infoset), table.cells_at(infoset).start);
        (
            (first + blocker.map_or(0, |blocker| (n + blocker) * n)) * M::PLANES,
            blocker.is_none(),
        )
    }
}

impl<M: Minimizer> Learner for Dense<M> {
    /// `SampleInternal`, for each player.
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        let (mut mix, mut scratch) = (Vec::new(), Vec::new());
        for (player, plan) in self.plans.iter_mut().enumerate() {
            let table = game.player(player);
            for infoset in table
                .infosets()
                .filter(|&infoset| table.actions(infoset) > 1)
            {
                let n = table.actions(infoset);
                mix.resize(n, 0.0);
                scratch.resize(scratch_len(n), 0.0);
                let (start, internal) = Self::minimizer_at(table, plan, infoset);
                let rows = &self.regrets[player][start..];
                let total = if internal {
                    recommend_internal::<M, _>(n, rows, &mut scratch, &mut mix);
                    1.0
                } else {
                    M::recommend(rows, &mut mix)
                };
                let draw = self.stream.key(round).unit(salt(player, infoset));
                plan[infoset.index()] = pick(0, &mix, draw * total) as usize;
                profile.set_action(game, player, infoset, plan[infoset.index()]);
            }
        }
    }

    /// `UpdateInternal`, for each player.
    fn observe(&mut self, game: &Game, _: u64, _: &Profile, feedback: &Evaluator) {
        let (mut gains, mut mix, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        for (player, plan) in self.plans.iter().enumerate() {
            let table = game.player(player);
            // û, once the infosets below have been added in.
            let mut values = feedback.utilities(player).to_vec();
            for infoset in table.infosets().rev() {
                let n = table.actions(infoset);
                let played = values[table.sequence(infoset, plan[infoset.index()]).index()];
                values[table.parent(infoset).index()] += played;
                // Regrets are blind to a shift of the utilities, and this one saves precision.
                let own = values[table.sequences_at(infoset).indices()].iter();
                gains.clear();
                gains.extend(own.map(|value| self.units[player].count(value - played) as f32));
                if gains.iter().all(|&gain| gain == 0.0) {
                    continue;
                }
                mix.resize(n, 0.0);
                scratch.resize(scratch_len(n), 0.0);
                let (start, internal) = Self::minimizer_at(table, plan, infoset);
                let rows = &mut self.regrets[player][start..];
                if internal {
                    recommend_internal::<M, _>(n, rows, &mut scratch, &mut mix);
                    observe_internal::<M, _>(n, rows, &mix, &gains, &mut scratch);
                } else {
                    let total = M::recommend(rows, &mut mix);
                    M::learn(rows, &mut mix, total, &gains, 1.0);
                }
            }
        }
    }
}

impl<M: Minimizer> Saved for Dense<M> {
    fn regrets(&self) -> Vec<Vec<f64>> {
        self.regrets
            .iter()
            .map(|rows| rows.iter().map(|&regret| regret.into()).collect())
            .collect()
    }
}
