//! An algorithm as a sweep sees it, whether built in or a user's.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use icfr_game::Game;
use icfr_gap::Concept;

use crate::algorithm::Algorithm;
use crate::learner::Learner;

type Start = dyn Fn(&Game, u64) -> Box<dyn Learner> + Send + Sync;

/// A name, and a way to start a [`Learner`] on any game and seed.
///
/// Each learner stays on the thread that started it, so it need not be `Send`.
#[derive(Clone)]
pub struct Entrant {
    name: String,
    concept: Concept,
    sampled: bool,
    built_in: Option<Algorithm>,
    start: Arc<Start>,
}

// `start` is only ever called through a shared reference, and a sweep ends at its first panic.
impl UnwindSafe for Entrant {}
impl RefUnwindSafe for Entrant {}

impl Entrant {
    /// An algorithm that runs once for each seed, and aims at an EFCE. `start` gets the game and the seed.
    pub fn new<L: Learner + 'static>(
        name: &str,
        start: impl Fn(&Game, u64) -> L + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            concept: Concept::Efce,
            sampled: true,
            built_in: None,
            start: Arc::new(move |game, seed| Box::new(start(game, seed))),
        }
    }

    /// The same, with a target gap applying to the gap of `concept`.
    pub fn with_concept(self, concept: Concept) -> Self {
        Self { concept, ..self }
    }

    /// The same, for a learner that ignores its seed: one run then stands for every seed.
    pub fn deterministic(self) -> Self {
        Self {
            sampled: false,
            ..self
        }
    }

    /// Its name in result files and figures.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The gap that it drives to 0.
    pub fn concept(&self) -> Concept {
        self.concept
    }

    /// Whether the seed matters.
    pub fn is_sampled(&self) -> bool {
        self.sampled
    }

    /// The built-in algorithm that it was made from, which may have a fast twin.
    #[doc(hidden)]
    pub fn built_in(&self) -> Option<Algorithm> {
        self.built_in
    }

    /// A new learner.
    #[doc(hidden)]
    pub fn learner(&self, game: &Game, seed: u64) -> Box<dyn Learner> {
        (self.start)(game, seed)
    }
}

impl From<Algorithm> for Entrant {
    fn from(algorithm: Algorithm) -> Self {
        Self {
            name: algorithm.to_string(),
            concept: algorithm.concept(),
            sampled: algorithm.is_sampled(),
            built_in: Some(algorithm),
            start: Arc::new(move |game, seed| algorithm.learner(game, seed)),
        }
    }
}

impl fmt::Debug for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Entrant").field(&self.name).finish()
    }
}
