//! What an algorithm's file defines: one player's side of it, and its entry in the registry.

use icfr_game::{Game, PlayerTable, Profile};
use icfr_gap::{Concept, Evaluator};

use crate::Units;
use crate::learner::{LearnError, Learner};
use crate::minimizer::{Minimizer, MinimizerKind};
use crate::real::Real;
use crate::regrets::Regrets;
use crate::rounded::Rounded;
use crate::with_minimizer;

/// An algorithm's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tuning {
    /// The local minimizer.
    pub minimizer: MinimizerKind,
    /// Round t has weight t to this power in the average that is the equilibrium.
    pub weight_power: u8,
    /// Which of the algorithm's own variants, by its place in their list.
    pub variant: u8,
}

impl Tuning {
    /// Regret matching, with every round counting alike.
    pub(crate) const PLAIN: Self = Self {
        minimizer: MinimizerKind::Rm,
        weight_power: 0,
        variant: 0,
    };
    /// Predictive regret matching⁺ with quadratic weights (Farina, Kroer and Sandholm, 2021).
    pub(crate) const PREDICTIVE: Self = Self {
        minimizer: MinimizerKind::PredictiveRmPlus,
        weight_power: 2,
        variant: 0,
    };

    /// The weight of `round` in the average. `powi` may round differently from one platform to the next.
    pub fn weight(self, round: u64) -> f64 {
        (0..self.weight_power).map(|_| round as f64).product()
    }

    /// The weight of the round's regrets. Any minimizer keeps its guarantee under the weights of the
    /// average. One that forgets also keeps it with none (Tammelin et al., 2015), and then learns
    /// about ten times faster than when its earlier regrets are discounted.
    pub fn regret_weight(self, round: u64) -> f64 {
        if with_minimizer!(self.minimizer, |M| M::FORGETS) {
            1.0
        } else {
            self.weight(round)
        }
    }
}

/// An algorithm's entry in the registry.
#[derive(Clone, Copy)]
pub(crate) struct Spec {
    pub name: &'static str,
    /// Stored results name an algorithm by how it differs from these, so they never change.
    pub defaults: Tuning,
    pub concept: Concept,
    /// The name of its own setting, and each value with the concept that it reaches.
    pub variants: Option<(&'static str, &'static [(Concept, &'static str)])>,
    pub sampled: bool,
    /// Whether it weighs its minimizers against each other by their regrets.
    pub compares_regrets: bool,
    /// Whether it has nothing to tune, the number of rounds included.
    pub runs_to_target: bool,
    /// How many actions a player's minimizers have in all.
    pub cells: fn(&PlayerTable, Tuning) -> usize,
    pub start: fn(&Game, Tuning, u64) -> Box<dyn Learner>,
}

impl Spec {
    /// Dynamics in which each player is an `A`.
    pub const fn of<A: Agent>(name: &'static str, concept: Concept, defaults: Tuning) -> Self {
        Self {
            name,
            defaults,
            concept,
            variants: None,
            sampled: false,
            compares_regrets: false,
            runs_to_target: false,
            cells: A::cells,
            start: |game, tuning, seed| Box::new(Uncoupled::<A>::new(game, tuning, seed)),
        }
    }
}

/// What an agent knows besides its own state.
pub(crate) struct Seat<'a> {
    pub table: &'a PlayerTable,
    pub player: usize,
    pub seed: u64,
    pub round: u64,
    pub units: Units,
    /// The weight of the round's regrets.
    pub weight: f64,
    /// In units: the most that an action may gain in a round at full weight.
    pub largest_gain: f64,
}

impl Seat<'_> {
    /// The weight of this round's regrets at an infoset whose actions have these `values`, and whose
    /// strategy the `expected` one.
    pub fn weight_at(&self, values: &[Rounded], expected: Rounded) -> f64 {
        let gains = values.iter().map(|it| it.value - expected.value);
        self.weight * (self.largest_gain / gains.fold(self.largest_gain, f64::max))
    }

    /// Writes the evaluator's utilities to `values`, in the player's units. `sizes` are
    /// [`Evaluator::sizes`].
    pub fn count(&self, feedback: &Evaluator, sizes: &[Vec<f64>], values: &mut Vec<Rounded>) {
        let (utilities, scale) = (feedback.utilities(self.player), self.units.scale);
        let sums = utilities.iter().zip(&sizes[self.player]);
        values.clear();
        values.extend(sums.map(|(utility, size)| Rounded::sum(utility * scale, size * scale)));
    }
}

/// One player's side of dynamics in which players learn from their own utilities alone. All that
/// it remembers from one round to the next is in its regrets.
pub(crate) trait Agent: 'static {
    /// What its regrets are kept in.
    type Number: Real + Default + Into<f64>;

    /// How many actions the player's minimizers have in all.
    fn cells(table: &PlayerTable, tuning: Tuning) -> usize;

    fn new(table: &PlayerTable, tuning: Tuning) -> Self;

    /// Writes the round's behavioural strategy, by sequence.
    fn recommend(&mut self, seat: &Seat, regrets: &Regrets<Self::Number>, strategy: &mut [f64]);

    /// Learns from `values`, which start as the round's utilities u[I, a] in units, and may be used up.
    fn observe(
        &mut self,
        seat: &Seat,
        regrets: &mut Regrets<Self::Number>,
        strategy: &[f64],
        values: &mut [Rounded],
    );
}

/// An agent for each player, all moving at once.
pub(crate) struct Uncoupled<A: Agent> {
    tuning: Tuning,
    seed: u64,
    agents: Vec<(A, Units, Regrets<A::Number>)>,
    values: Vec<Rounded>,
}

impl<A: Agent> Uncoupled<A> {
    pub fn new(game: &Game, tuning: Tuning, seed: u64) -> Self {
        let agent = |player| {
            let table = game.player(player);
            let regrets = Regrets::new(tuning.minimizer, A::cells(table, tuning));
            (A::new(table, tuning), Units::new(game, player), regrets)
        };
        Self {
            tuning,
            seed,
            agents: (0..game.players()).map(agent).collect(),
            values: Vec::new(),
        }
    }

    fn seat<'a>(&self, game: &'a Game, player: usize, round: u64) -> Seat<'a> {
        let units = self.agents[player].1;
        Seat {
            table: game.player(player),
            player,
            seed: self.seed,
            round,
            units,
            weight: self.tuning.regret_weight(round),
            largest_gain: f64::MAX,
        }
    }
}

impl<A: Agent> Learner for Uncoupled<A> {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        for player in 0..game.players() {
            let seat = self.seat(game, player, round);
            let (agent, _, regrets) = &mut self.agents[player];
            agent.recommend(&seat, regrets, profile.strategy_mut(player));
        }
    }

    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, feedback: &Evaluator) {
        let sizes = feedback.sizes(game);
        for player in 0..game.players() {
            let seat = self.seat(game, player, round);
            let (agent, _, regrets) = &mut self.agents[player];
            seat.count(feedback, &sizes, &mut self.values);
            agent.observe(&seat, regrets, profile.strategy(player), &mut self.values);
        }
    }

    fn weight(&self, round: u64) -> f64 {
        self.tuning.weight(round)
    }

    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        let widen = |numbers: &[A::Number]| numbers.iter().map(|&it| it.into()).collect();
        let tables = self.agents.iter().map(|(.., it)| widen(&it.numbers));
        Some(tables.collect())
    }

    fn restore_state(&mut self, _: &Game, state: Vec<Vec<f64>>) -> Result<(), LearnError> {
        let lengths = self.agents.iter().map(|(.., it)| it.numbers.len());
        if !lengths.eq(state.iter().map(Vec::len)) {
            return Err(LearnError::State);
        }
        for ((.., regrets), saved) in self.agents.iter_mut().zip(state) {
            for (number, saved) in regrets.numbers.iter_mut().zip(saved) {
                *number = number.constant(saved);
            }
        }
        Ok(())
    }
}
