//! One seed, played a round at a time.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use icfr_control::{Control, Reservation};
use icfr_game::{Game, Profile};
use icfr_gap::{Gaps, Ledger};
use icfr_learn::{Batch, Entrant, Evaluated, LearnError, Learner};
use icfr_play::Equilibrium;

use crate::engine::Engine;
use crate::vectors::Vectors;

/// One seed of an algorithm on one game, played a round at a time, with the evaluator beside it.
///
/// ```
/// # use {icfr_game::Limits, icfr_kernels::Run, icfr_learn::Algorithm};
/// # let game = icfr_catalog::load("K2.3", Limits::default())?;
/// let mut run = Run::new(&game, Algorithm::default(), 7);
/// while run.rounds() < 1000 {
///     run.step()?;
/// }
/// assert!(run.gaps()?[0].efce < 0.02);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Run<'a> {
    game: &'a Game,
    chooses: Option<bool>,
    batch: Box<dyn Batch + 'a>,
    profile: Profile,
    rounds: u64,
    control: Control,
    /// The memory of the game and of the seed.
    held: Vec<Arc<Reservation>>,
}

impl<'a> Run<'a> {
    /// Starts an `Algorithm` or an [`Entrant`]. It plays the rounds that it would in a sweep, as fast.
    pub fn new(game: &'a Game, algorithm: impl Into<Entrant>, seed: u64) -> Self {
        let control = Control::new();
        let engine = Engine::new(game, algorithm, Vectors::widest());
        let batch = engine.start_with(&[seed], &control);
        Self::of(game, batch.expect("nothing limits it"), control)
    }

    /// The same, on the threads and within the memory of `control`. Once that is stopped or its deadline
    /// has passed, playing fails with [`LearnError::Halted`], and the gaps stay those of the last round.
    pub fn new_with(
        game: &'a Game,
        algorithm: impl Into<Entrant>,
        seed: u64,
        control: &Control,
    ) -> Result<Self, LearnError> {
        game.prepare(control)?;
        let held = game.hold(control)?;
        let engine = Engine::new(game, algorithm, Vectors::widest());
        let own = control.reserve(engine.table_bytes() + engine.seed_bytes())?;
        let mut run = Self::of(game, engine.start_with(&[seed], control)?, control.clone());
        run.held = vec![held, Arc::new(own)];
        Ok(run)
    }

    /// Starts a learner of your own.
    pub fn of_learner(game: &'a Game, learner: impl Learner + 'a) -> Self {
        let evaluated = Evaluated::new(game, Box::new(learner), Ledger::new(game), false);
        Self::of(game, Box::new(evaluated), Control::new())
    }

    fn of(game: &'a Game, batch: Box<dyn Batch + 'a>, control: Control) -> Self {
        Self {
            game,
            chooses: None,
            batch,
            profile: Profile::uniform(game),
            rounds: 0,
            control,
            held: Vec::new(),
        }
    }

    /// How many rounds have been played.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// Plays one round. An invalid profile or weight is refused with its round, player and infoset.
    pub fn step(&mut self) -> Result<(), LearnError> {
        self.control.check()?;
        self.batch.step()?;
        self.rounds += 1;
        Ok(())
    }

    /// Plays one round, and returns its profile and weight. What the profile holds at infosets that
    /// a player's own choices rule out has no meaning.
    pub fn step_and_show(&mut self) -> Result<(&Profile, f64), LearnError> {
        let weight = self.batch.next_profile(0, &mut self.profile)?;
        self.step()?;
        Ok((&self.profile, weight))
    }

    /// Each player's gaps and utility under the play so far.
    pub fn gaps(&mut self) -> Result<Vec<Gaps>, LearnError> {
        self.batch.gaps(0)
    }

    /// The play that the gaps are those of, if the algorithm chooses one in place of the average of
    /// its rounds.
    pub fn chosen_play(&self) -> Option<Equilibrium> {
        self.batch.chosen_play()
    }

    /// Plays on to round `last`, and gives `visit` what a play file would get: each round's profile
    /// of positive weight, or else each profile of the chosen play at the end. A new run does again
    /// what its seed did in a sweep, so this recovers a play that was not saved.
    ///
    /// `wanted` is asked before each round whether to visit it, and may break off the replay.
    pub fn replay(
        &mut self,
        last: u64,
        mut wanted: impl FnMut(u64) -> ControlFlow<(), bool>,
        mut visit: impl FnMut(&Profile, f64),
    ) -> Result<ControlFlow<()>, LearnError> {
        while self.rounds < last {
            let ControlFlow::Continue(is_wanted) = wanted(self.rounds + 1) else {
                return Ok(ControlFlow::Break(()));
            };
            if is_wanted && self.chooses != Some(true) {
                let (_, weight) = self.step_and_show()?;
                if weight > 0.0 && !self.chooses_play() {
                    visit(&self.profile, weight);
                }
            } else {
                self.step()?;
            }
        }
        if let Some(play) = self.chosen_play() {
            let visit = |it: &_, weight| self.control.check().map(|()| visit(it, weight));
            play.try_visit(self.game, visit)?;
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Whether there is a [`Self::chosen_play`]. A learner need not say before its first round.
    #[doc(hidden)]
    pub fn chooses_play(&mut self) -> bool {
        let ask = || self.batch.chosen_play().is_some();
        self.rounds > 0 && *self.chooses.get_or_insert_with(ask)
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("rounds", &self.rounds)
            .finish_non_exhaustive()
    }
}
