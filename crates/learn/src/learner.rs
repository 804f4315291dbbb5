//! The trait for dynamics that play behavioural strategies and learn from the evaluator's utilities.

use icfr_game::{Game, Profile};
use icfr_gap::{Evaluator, Gaps, Ledger};

use crate::{Batch, Phase, Snapshot};

/// Dynamics that choose a profile each round and then see each player's utilities.
///
/// Pass one to [`evaluate`] to get the gaps of what it plays.
pub trait Learner {
    /// Changes `profile` to that of round `round`, from 1. It starts as uniform play, and keeps what
    /// the last round left in it.
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile);

    /// Learns from the round. `feedback` has each player's reach vector and utility vector.
    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, feedback: &Evaluator);

    /// The positive weight of round `round` in the average.
    fn weight(&self, _round: u64) -> f64 {
        1.0
    }
}

/// Plays `rounds` rounds of `learner`, and returns each player's gaps under their weighted average.
pub fn evaluate(game: &Game, learner: &mut impl Learner, rounds: u64) -> Vec<Gaps> {
    let (mut profile, mut evaluator) = (Profile::uniform(game), Evaluator::new(game));
    for round in 1..=rounds {
        learner.recommend(game, round, &mut profile);
        evaluator.observe(game, &profile, learner.weight(round));
        learner.observe(game, round, &profile, &evaluator);
    }
    evaluator.gaps(game)
}

/// A learner whose whole state is its regrets, so that `recommend` may be repeated.
pub(crate) trait Saved: Learner + Send {
    fn regrets(&self) -> Vec<Vec<f64>>;
}

/// A [`Learner`] with an evaluator beside it, as a batch of one.
pub(crate) struct Evaluated<'a, L> {
    game: &'a Game,
    learner: L,
    profile: Profile,
    evaluator: Evaluator,
    rounds: u64,
}

impl<'a, L: Saved> Evaluated<'a, L> {
    pub fn new(game: &'a Game, learner: L, rounds: u64, ledger: Ledger) -> Self {
        let (profile, evaluator) = (Profile::uniform(game), Evaluator::resume(game, ledger));
        Self {
            game,
            learner,
            profile,
            evaluator,
            rounds,
        }
    }
}

impl<L: Saved> Batch for Evaluated<'_, L> {
    fn phase(&mut self, phase: Phase) {
        let (game, round) = (self.game, self.rounds + 1);
        match phase {
            Phase::Sample => self.learner.recommend(game, round, &mut self.profile),
            Phase::Utilities => {
                self.evaluator
                    .observe(game, &self.profile, self.learner.weight(round));
            }
            Phase::Update => {
                self.learner
                    .observe(game, round, &self.profile, &self.evaluator);
                self.rounds = round;
            }
        }
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> f64 {
        self.learner.recommend(self.game, self.rounds + 1, profile);
        self.learner.weight(self.rounds + 1)
    }

    fn ledger(&mut self, _: usize) -> &Ledger {
        self.evaluator.ledger()
    }

    fn snapshot(&mut self, _: usize) -> Snapshot {
        Snapshot {
            rounds: self.rounds,
            ledger: self.evaluator.ledger().clone(),
            regrets: self.learner.regrets(),
        }
    }
}
