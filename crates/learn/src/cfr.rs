//! Counterfactual regret minimization (Zinkevich, Johanson, Bowling and Piccione, 2007), with all
//! players moving at once. The mean of its product distributions tends to an NFCCE.

use std::marker::PhantomData;

use icfr_game::{Game, InfosetId, PlayerTable, Profile};
use icfr_gap::Evaluator;

use crate::Learner;
use crate::learner::Saved;
use crate::minimizer::Minimizer;
use crate::schedule::Schedule;
use crate::stationary::dot;

pub(crate) struct Cfr<M> {
    schedule: Schedule,
    /// For each player, a row for each infoset.
    rows: Vec<Vec<f64>>,
    scales: Vec<f64>,
    values: Vec<f64>,
    regrets: Vec<f64>,
    minimizer: PhantomData<M>,
}

impl<M: Minimizer> Cfr<M> {
    pub fn new(schedule: Schedule, scales: Vec<f64>, rows: Vec<Vec<f64>>) -> Self {
        let (values, regrets) = (Vec::new(), Vec::new());
        Self {
            schedule,
            rows,
            scales,
            values,
            regrets,
            minimizer: PhantomData,
        }
    }

    fn row(table: &PlayerTable, infoset: InfosetId) -> std::ops::Range<usize> {
        let own = table.sequences_at(infoset).indices();
        own.start * M::PLANES..own.end * M::PLANES
    }
}

impl<M: Minimizer> Learner for Cfr<M> {
    fn recommend(&mut self, game: &Game, _: u64, profile: &mut Profile) {
        for (player, rows) in self.rows.iter().enumerate() {
            let table = game.player(player);
            for infoset in table.infosets() {
                M::strategy(
                    &rows[Self::row(table, infoset)],
                    profile.at_mut(game, player, infoset),
                );
            }
        }
    }

    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, feedback: &Evaluator) {
        for (player, rows) in self.rows.iter_mut().enumerate() {
            let table = game.player(player);
            let (weight, scale) = (self.schedule.regret_weight::<M>(round), self.scales[player]);
            feedback.utilities(player).clone_into(&mut self.values);
            for infoset in table.infosets().rev() {
                let values = &self.values[table.sequences_at(infoset).indices()];
                let expected = dot(values, profile.at(game, player, infoset));
                self.regrets.clear();
                self.regrets.extend(
                    values
                        .iter()
                        .map(|value| weight * (scale * (value - expected))),
                );
                M::observe(&mut rows[Self::row(table, infoset)], &self.regrets);
                self.values[table.parent(infoset).index()] += expected;
            }
        }
    }

    fn weight(&self, round: u64) -> f64 {
        self.schedule.weight(round)
    }
}

impl<M: Minimizer> Saved for Cfr<M> {
    fn regrets(&self) -> Vec<Vec<f64>> {
        self.rows.clone()
    }
}
