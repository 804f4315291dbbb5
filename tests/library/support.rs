//! Small sweeps, and a learner whose behaviour a test can bend.

use std::ops::ControlFlow;
use std::path::Path;

use icfr::*;

pub fn kuhn() -> NamedGame {
    NamedGame::load("K2.3", Limits::default()).unwrap()
}

/// Two seeds of 100 rounds of `entrant` alone, with their play saved.
pub fn sweep_of(entrant: Entrant) -> Sweep {
    let mut sweep = Sweep::new(vec![kuhn()], Settings::default());
    sweep.settings.algorithms.clear();
    sweep.entrants.push(entrant);
    (sweep.settings.iterations, sweep.settings.seeds) = (100, 2);
    sweep.settings.save_play = true;
    sweep
}

/// One thread, which goes on with whatever `dir` holds.
pub fn options(dir: &Path) -> Options {
    let mut options = Options::new(dir);
    (options.existing, options.threads) = (Existing::Resume, Some(1));
    options
}

pub fn run(sweep: &Sweep, options: &Options) -> Result<Results, SweepError> {
    sweep.run(options, |_| ControlFlow::Continue(()))
}

pub fn rows(results: &Results) -> Vec<Row> {
    let mut rows = Vec::new();
    results.rows(|row| rows.push(row)).unwrap();
    rows
}

/// The rows without their algorithm's name, and the text of each play file.
pub fn outcome(results: &Results) -> (Vec<(u64, u64, Gaps)>, Vec<String>) {
    let rows = rows(results).into_iter();
    let plays = results.play_files().unwrap().into_iter();
    (
        rows.map(|it| (it.seed, it.iteration, it.gaps)).collect(),
        (plays.map(|it| std::fs::read_to_string(it.3).unwrap())).collect(),
    )
}

/// Checks that the first play file has the gaps of its seed's last rows.
pub fn assert_play_is_what_was_measured(results: &Results) {
    let (game, (.., seed, path)) = (kuhn().game, results.play_files().unwrap().remove(0));
    let rows: Vec<_> = (rows(results).into_iter().filter(|it| it.seed == seed)).collect();
    let certificate = verify(&game, &path).unwrap();
    for (row, gaps) in rows[rows.len() - 2..].iter().zip(certificate.gaps()) {
        assert!((row.gaps.efce - gaps.efce).abs() < 1e-12);
        assert!((row.gaps.utility - gaps.utility).abs() < 1e-12);
    }
}

/// How a learner departs from the built-in one that it wraps.
#[derive(Clone, Copy)]
pub struct Bend {
    pub algorithm: &'static str,
    pub saves: bool,
    /// Whether it offers its last profile.
    pub chooses: bool,
    pub weight: fn(u64) -> f64,
}

impl Bend {
    pub const NONE: Self = Self {
        algorithm: "icfr",
        saves: true,
        chooses: false,
        weight: |_| 1.0,
    };

    pub fn entrant(self) -> Entrant {
        self.meddling(|_, _, _| {})
    }

    /// `meddle` gets the seed, the round and the profile after each recommendation.
    pub fn meddling(
        self,
        meddle: impl Fn(u64, u64, &mut Profile) + Clone + Send + Sync + 'static,
    ) -> Entrant {
        let algorithm: Algorithm = self.algorithm.parse().unwrap();
        Entrant::new("mine", move |game, seed| Bent {
            bend: self,
            inner: algorithm.learner(game, seed),
            seed,
            meddle: meddle.clone(),
            last: None,
        })
    }
}

struct Bent<F> {
    bend: Bend,
    inner: Box<dyn Learner>,
    seed: u64,
    meddle: F,
    last: Option<Profile>,
}

impl<F: Fn(u64, u64, &mut Profile)> Learner for Bent<F> {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        self.inner.recommend(game, round, profile);
        (self.meddle)(self.seed, round, profile);
    }

    fn observe(&mut self, game: &Game, round: u64, profile: &Profile, feedback: &Evaluator) {
        self.inner.observe(game, round, profile, feedback);
        self.last = self.bend.chooses.then(|| profile.clone());
    }

    fn weight(&self, round: u64) -> f64 {
        (self.bend.weight)(round)
    }

    fn chosen_play(&self, game: &Game) -> Option<Equilibrium> {
        let mut play = Equilibrium::new();
        play.push(game, self.last.as_ref()?, 1.0);
        Some(play)
    }

    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        let mut state = self.inner.save_state().filter(|_| self.bend.saves)?;
        let last = self.last.iter();
        state.extend(last.flat_map(|last| [0, 1].map(|player| last.strategy(player).to_vec())));
        Some(state)
    }

    fn restore_state(&mut self, game: &Game, mut state: Vec<Vec<f64>>) -> Result<(), LearnError> {
        if self.bend.chooses {
            let last = self.last.insert(Profile::uniform(game));
            for player in [1, 0] {
                last.strategy_mut(player)
                    .copy_from_slice(&state.pop().unwrap());
            }
        }
        self.inner.restore_state(game, state)
    }
}
