//! Runs in progress, each with the evaluator's sums, and what is saved of them.

use icfr_game::compact::Units;
use icfr_game::{Game, Profile};
use icfr_gap::{Evaluator, Gaps, InvalidPlay, Ledger};
use icfr_play::Equilibrium;

use crate::learner::{LearnError, Learner};

/// One or more seeds of an algorithm, which play their rounds together. Members count from 0.
///
/// [`Evaluated`] makes one of any learner. The others are the fast kernels.
pub trait Batch {
    /// Plays one round. After a halt or a lack of memory, all is as it was after the round before.
    fn step(&mut self) -> Result<(), LearnError>;

    /// Writes what `member` plays in the next round, and returns that round's weight. Infosets that
    /// a player's own choices rule out may be left as they were.
    fn next_profile(&mut self, member: usize, profile: &mut Profile) -> Result<f64, LearnError>;

    /// Each player's gaps and utility under the play of `member` so far.
    fn gaps(&mut self, member: usize) -> Result<Vec<Gaps>, LearnError>;

    /// What the gaps are those of, if not the average of the rounds. Such a batch has one member.
    fn chosen_play(&self) -> Option<Equilibrium> {
        None
    }

    /// Whether the gap is as small as floating point can certify, so that more rounds are of no use.
    fn is_at_precision(&self) -> bool {
        false
    }

    /// All that `member` needs to go on after a round, unless it cannot be saved.
    fn snapshot(&mut self, member: usize) -> Option<Snapshot>;
}

/// The state of one seed, in a layout that does not depend on the kernel or the machine.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// How many rounds have been played.
    pub rounds: u64,
    /// The evaluator's sums.
    pub ledger: Ledger,
    /// What [`Learner::save_state`] gives.
    pub state: Vec<Vec<f64>>,
}

impl Snapshot {
    /// A seed in this `state` before its first round, with a ledger in each player's units.
    pub fn blank(game: &Game, state: Vec<Vec<f64>>) -> Self {
        let (rounds, mut ledger) = (0, Ledger::new(game));
        for (player, sums) in ledger.players.iter_mut().enumerate() {
            sums.scale = Units::new(game, player).scale;
        }
        Self {
            rounds,
            ledger,
            state,
        }
    }
}

/// A [`Learner`] with an evaluator beside it, as a batch of one.
pub struct Evaluated<'a> {
    game: &'a Game,
    learner: Box<dyn Learner + 'a>,
    evaluator: Evaluator,
    rounds: u64,
    profile: Profile,
    /// The weight of the next round, once the learner has recommended it.
    next_weight: Option<f64>,
    /// A user's learner may count on what its last round left in the profile.
    is_users: bool,
}

impl<'a> Evaluated<'a> {
    /// Starts `learner`, with the sums in `ledger`.
    pub fn new(
        game: &'a Game,
        learner: Box<dyn Learner + 'a>,
        ledger: Ledger,
        is_users: bool,
    ) -> Self {
        Self {
            game,
            learner,
            evaluator: Evaluator::resume(game, 0, ledger),
            rounds: 0,
            profile: Profile::uniform(game),
            next_weight: None,
            is_users,
        }
    }

    /// Goes on from `snapshot`, whose ledger has to fit the game.
    pub fn restore(&mut self, mut snapshot: Snapshot) -> Result<(), LearnError> {
        if self.is_users {
            for player in (0..self.game.players()).rev() {
                let strategy = self.profile.strategy_mut(player);
                let saved = snapshot.state.pop().filter(|it| it.len() == strategy.len());
                strategy.copy_from_slice(&saved.ok_or(LearnError::State)?);
            }
        }
        self.rounds = snapshot.rounds;
        self.evaluator = Evaluator::resume(self.game, snapshot.rounds, snapshot.ledger);
        self.learner.restore_state(self.game, snapshot.state)
    }

    /// Asks the learner once a round, since it may draw from a generator of its own.
    fn recommend(&mut self) -> f64 {
        *self.next_weight.get_or_insert_with(|| {
            let round = self.rounds + 1;
            self.learner.recommend(self.game, round, &mut self.profile);
            self.learner.weight(round)
        })
    }
}

impl Batch for Evaluated<'_> {
    fn step(&mut self) -> Result<(), LearnError> {
        let (game, weight) = (self.game, self.recommend());
        let (profile, evaluator) = (&self.profile, &mut self.evaluator);
        match self.learner.own_utilities() {
            Some(own) => own.observe(game, profile, weight, evaluator)?,
            None => evaluator.try_observe(game, profile, weight)?,
        }
        (self.rounds, self.next_weight) = (self.rounds + 1, None);
        self.learner.observe(game, self.rounds, profile, evaluator);
        Ok(())
    }

    fn next_profile(&mut self, _: usize, profile: &mut Profile) -> Result<f64, LearnError> {
        let weight = self.recommend();
        let played = InvalidPlay::check(self.game, self.rounds + 1, &self.profile, weight)?;
        profile.clone_from(&played);
        Ok(weight)
    }

    fn gaps(&mut self, _: usize) -> Result<Vec<Gaps>, LearnError> {
        let chosen = self.chosen_play().map(|play| play.evaluate(self.game));
        let evaluator = chosen.as_ref().unwrap_or(&self.evaluator);
        Ok(evaluator.try_gaps(self.game)?)
    }

    fn chosen_play(&self) -> Option<Equilibrium> {
        self.learner.chosen_play(self.game)
    }

    fn snapshot(&mut self, _: usize) -> Option<Snapshot> {
        let mut state = self.learner.save_state()?;
        if self.is_users {
            state.extend((0..self.game.players()).map(|it| self.profile.strategy(it).to_vec()));
        }
        Some(Snapshot {
            rounds: self.rounds,
            ledger: self.evaluator.ledger().clone(),
            state,
        })
    }
}
