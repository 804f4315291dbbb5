//! What an algorithm's file defines: one player's side of it.

use icfr_game::{Game, PlayerTable, Profile};
use icfr_gap::{Concept, Evaluator};

use crate::draw::{Draws, Stream};
use crate::feedback::{Feedback, Utilities};
use crate::learner::{LearnError, Learner};
use crate::real::Real;
use crate::regrets::Regrets;
use crate::spec::{Kind, Spec, Tuning};

/// One player's side of dynamics in which players learn from their own utilities alone. All that
/// it remembers from one round to the next is in its regrets.
pub(crate) trait Agent: 'static {
    /// What its regrets are kept in.
    type Number: Real + Default + Into<f64>;

    /// How many actions the player's minimizers have in all. By default they have the ledger's rows.
    fn cells(table: &PlayerTable, _: Tuning) -> usize {
        table.cells()
    }

    fn new(table: &PlayerTable, tuning: Tuning) -> Self;

    /// Takes the random draws of the next round, if it samples.
    fn set_draws(&mut self, _: Draws) {}

    /// Writes the round's behavioural strategy, by sequence.
    fn recommend(&mut self, table: &PlayerTable, regrets: &Regrets<Self::Number>, out: &mut [f64]);

    fn observe(&mut self, table: &PlayerTable, regrets: &mut Regrets<Self::Number>, _: Feedback);
}

impl Spec {
    /// Deterministic dynamics in which each player is an `A`.
    pub const fn of<A: Agent>(name: &'static str, concept: Concept, defaults: Tuning) -> Self {
        Self {
            name,
            defaults,
            concept,
            variants: None,
            kind: Kind::Deterministic,
            kernel: None,
            compares_regrets: false,
            cells: A::cells,
            start: |game, tuning, seed| Box::new(Uncoupled::<A>::new(game, tuning, seed)),
        }
    }
}

/// An agent for each player, all moving at once.
struct Uncoupled<A: Agent> {
    tuning: Tuning,
    stream: Stream,
    agents: Vec<(A, Regrets<A::Number>)>,
    utilities: Utilities,
}

impl<A: Agent> Uncoupled<A> {
    fn new(game: &Game, tuning: Tuning, seed: u64) -> Self {
        let agent = |player| {
            let table = game.player(player);
            let regrets = Regrets::new(tuning.minimizer, A::cells(table, tuning));
            (A::new(table, tuning), regrets)
        };
        Self {
            tuning,
            stream: Stream::new(seed),
            agents: (0..game.players()).map(agent).collect(),
            utilities: Utilities::default(),
        }
    }
}

impl<A: Agent> Learner for Uncoupled<A> {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        for (player, (agent, regrets)) in self.agents.iter_mut().enumerate() {
            agent.set_draws(self.stream.draws(round, player));
            agent.recommend(game.player(player), regrets, profile.strategy_mut(player));
        }
    }

    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, evaluator: &Evaluator) {
        if !self.utilities.are_current {
            let reach = (0..game.players()).map(|player| evaluator.reach(player).to_vec());
            self.utilities.find(game, &reach.collect::<Vec<_>>());
        }
        for (player, (agent, regrets)) in self.agents.iter_mut().enumerate() {
            let mut feedback = self.utilities.take(game, player, profile);
            feedback.weight = self.tuning.regret_weight(round);
            agent.observe(game.player(player), regrets, feedback);
        }
    }

    fn own_utilities(&mut self) -> Option<&mut Utilities> {
        Some(&mut self.utilities)
    }

    fn weight(&self, round: u64) -> f64 {
        self.tuning.weight(round)
    }

    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        let widen = |numbers: &[A::Number]| numbers.iter().map(|&it| it.into()).collect();
        let tables = self.agents.iter().map(|(_, it)| widen(&it.numbers));
        Some(tables.collect())
    }

    fn restore_state(&mut self, _: &Game, state: Vec<Vec<f64>>) -> Result<(), LearnError> {
        let lengths = self.agents.iter().map(|(_, it)| it.numbers.len());
        if !lengths.eq(state.iter().map(Vec::len)) {
            return Err(LearnError::State);
        }
        for ((_, regrets), saved) in self.agents.iter_mut().zip(state) {
            for (number, saved) in regrets.numbers.iter_mut().zip(saved) {
                *number = number.constant(saved);
            }
        }
        Ok(())
    }
}
