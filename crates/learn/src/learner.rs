//! The trait that all dynamics implement.

use icfr_control::{Halt, OverBudget};
use icfr_game::{Fault, Game, Profile};
use icfr_gap::{Evaluator, Gaps, InvalidPlay};
use icfr_play::Equilibrium;

use crate::feedback::Utilities;

/// Dynamics that choose a profile each round and then see each player's utilities. The built-in
/// algorithms are learners too.
///
/// [`evaluate`] gives the gaps of what one plays, and an [`Entrant`](crate::Entrant) takes it into
/// a sweep. A learner never reports a gap: the evaluator checks and measures its profiles.
pub trait Learner {
    /// Changes `profile` to that of round `round`, from 1. It starts as uniform play, and keeps what
    /// the last round left in it. An infoset's probabilities must sum to 1 to within 1e-5, and what is
    /// played is a copy in which they are scaled so that they do.
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile);

    /// Learns from the round. `feedback` has each player's reach vector and utility vector.
    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, feedback: &Evaluator);

    /// The positive weight of round `round` in the average.
    fn weight(&self, _round: u64) -> f64 {
        1.0
    }

    /// The play that the learner offers in place of the average of its rounds, such as its last
    /// profile. A run then measures and saves that. It has to give one always, or never.
    fn chosen_play(&self, _game: &Game) -> Option<Equilibrium> {
        None
    }

    /// All that the learner remembers between two rounds, as any number of tables. With `None`, an
    /// interrupted seed starts again when its sweep resumes.
    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        None
    }

    /// Puts a new learner where one with its game and seed was when it saved `state`.
    fn restore_state(&mut self, _game: &Game, _state: Vec<Vec<f64>>) -> Result<(), LearnError> {
        Err(LearnError::State)
    }

    /// Where a built-in learner sums its utilities, so that the evaluator can share that pass.
    #[doc(hidden)]
    fn own_utilities(&mut self) -> Option<&mut Utilities> {
        None
    }
}

impl Learner for Box<dyn Learner + '_> {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        (**self).recommend(game, round, profile);
    }

    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, feedback: &Evaluator) {
        (**self).observe(game, round, profile, feedback);
    }

    fn weight(&self, round: u64) -> f64 {
        (**self).weight(round)
    }

    fn chosen_play(&self, game: &Game) -> Option<Equilibrium> {
        (**self).chosen_play(game)
    }

    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        (**self).save_state()
    }

    fn restore_state(&mut self, game: &Game, state: Vec<Vec<f64>>) -> Result<(), LearnError> {
        (**self).restore_state(game, state)
    }

    fn own_utilities(&mut self) -> Option<&mut Utilities> {
        (**self).own_utilities()
    }
}

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// The learner played something that is no profile, or gave it no valid weight.
    #[error(transparent)]
    Invalid(#[from] InvalidPlay),
    /// The state was not saved by this algorithm on this game.
    #[error("the saved state does not fit this game and algorithm")]
    State,
    /// The run's `Control` was stopped, or its deadline passed.
    #[error("the run did not finish: {0}")]
    Halted(#[from] Halt),
    /// The run needs more memory than its `Control` allows.
    #[error("{}", Fault::memory("its tables and one seed", *.0))]
    Memory(#[from] OverBudget),
}

/// Plays `rounds` rounds of `learner`, and returns each player's gaps under their weighted average.
///
/// The gaps are infinite if a profile or weight is invalid. A `Run` says where.
pub fn evaluate(game: &Game, learner: &mut impl Learner, rounds: u64) -> Vec<Gaps> {
    let (mut profile, mut evaluator) = (Profile::uniform(game), Evaluator::new(game));
    for round in 1..=rounds {
        learner.recommend(game, round, &mut profile);
        evaluator.observe(game, &profile, learner.weight(round));
        learner.observe(game, round, &profile, &evaluator);
    }
    let chosen = learner.chosen_play(game);
    chosen
        .map_or(evaluator, |play| play.evaluate(game))
        .gaps(game)
}
