//! What decides a sweep's results, besides its games.

use std::time::Duration;

use icfr_learn::{Algorithm, Entrant};
use icfr_results::{MOST_ITERATIONS, MOST_SEEDS};

use crate::SweepError;
use crate::checks::{check_range, require};

/// What decides a sweep's results, besides its games. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Each runs on each game.
    pub algorithms: Vec<Algorithm>,
    /// Most rounds of one run.
    pub iterations: u64,
    /// Whether `iterations` leaves free an algorithm that is made to run to its target, such as
    /// `icfr-precise`, when there is a target gap or a time limit to end it. A config that has such an
    /// algorithm and no `iterations` sets this.
    pub open_ended: bool,
    /// How many seeds. An algorithm that samples nothing runs once, as the first seed.
    pub seeds: u64,
    /// The seeds count up from this one.
    pub first_seed: u64,
    /// A run stops once the gap that its algorithm minimises is at most this.
    pub target_gap: Option<f64>,
    /// A run stops after this much wall-clock time. Resuming with more goes on from there.
    pub time_limit: Option<Duration>,
    /// Whether each run's equilibrium is written as a play file.
    pub save_play: bool,
    /// How many log-spaced iterations are recorded from one power of ten to the next.
    pub points_per_decade: u32,
    /// Whether to add the best welfare of each game whose linear program is small.
    pub optima: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithms: vec![Algorithm::default()],
            iterations: 10_000,
            open_ended: false,
            seeds: 1,
            first_seed: 0,
            target_gap: None,
            time_limit: None,
            save_play: false,
            points_per_decade: 5,
            optima: false,
        }
    }
}

impl Settings {
    /// Refuses values that are out of range.
    pub fn check(&self) -> Result<(), SweepError> {
        self.check_numbers()?;
        crate::entrants::check(&self.entrants().collect::<Vec<_>>())
    }

    pub(crate) fn entrants(&self) -> impl Iterator<Item = Entrant> {
        self.algorithms.iter().copied().map(Entrant::from)
    }

    /// Whether `iterations` does not bind `entrant`.
    pub(crate) fn leaves_open(&self, entrant: &Entrant) -> bool {
        self.open_ended
            && (self.target_gap.is_some() || self.time_limit.is_some())
            && entrant.built_in().is_some_and(Algorithm::chooses_play)
    }

    pub(crate) fn check_numbers(&self) -> Result<(), SweepError> {
        check_range("seeds", self.seeds, MOST_SEEDS)?;
        check_range("iterations", self.iterations, MOST_ITERATIONS)?;
        check_last_seed(self.first_seed, self.seeds)?;
        check_range("points_per_decade", self.points_per_decade.into(), 100)?;
        let gap = self.target_gap.unwrap_or(0.0);
        let problem = format!("must be a finite number of at least 0, not {gap}");
        require(gap.is_finite() && gap >= 0.0, "target_gap", &problem)?;
        let has_time = self.time_limit != Some(Duration::ZERO);
        require(has_time, "time_limit", "must be more than 0 seconds")
    }
}

/// The paper's second experiment: where ICFR's seeds end among a two-player game's equilibria.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Payoffs<G> {
    /// The game.
    pub game: G,
    /// How many seeds.
    pub seeds: u64,
    /// Rounds of each.
    pub iterations: u64,
}

impl<G> Payoffs<G> {
    pub(crate) fn check(&self, first_seed: u64) -> Result<(), SweepError> {
        check_range("payoffs.seeds", self.seeds, MOST_SEEDS)?;
        check_range("payoffs.iterations", self.iterations, MOST_ITERATIONS)?;
        check_last_seed(first_seed, self.seeds)
    }

    pub(crate) fn on<H>(&self, game: H) -> Payoffs<H> {
        Payoffs {
            game,
            seeds: self.seeds,
            iterations: self.iterations,
        }
    }
}

fn check_last_seed(first: u64, seeds: u64) -> Result<(), SweepError> {
    let fits = first.checked_add(seeds - 1).is_some();
    let problem = "is too large: the last seed must fit in 64 bits";
    require(fits, "first_seed", problem)
}
