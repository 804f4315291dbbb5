//! Configs, and sweeps that are ready to run.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use icfr::{Algorithm, Control, Entrant, NamedGame, Progress, Settings};
use pyo3::prelude::*;

use crate::error::{self, invalid};
use crate::game::Game;
use crate::learner::{Entry, Raised};
use crate::results::Target;
use crate::wait::{Limits, Listener, guarded, on_thread};

const MOST_CONFIG_BYTES: u64 = 1 << 20;

/// The text of a config file, in whatever encoding it was saved.
#[pyfunction]
pub fn read_config(path: PathBuf) -> PyResult<String> {
    icfr_text::read(&path, MOST_CONFIG_BYTES).map_err(|error| error::sweep(error.into()))
}

#[pyclass(frozen, module = "icfr._native")]
pub struct Config(icfr::Config);

/// What stands for a game file of a config.
#[derive(FromPyObject)]
enum Source {
    Loaded(Game),
    Moved(PathBuf),
}

#[pymethods]
impl Config {
    #[new]
    fn new(text: &str, path: PathBuf) -> PyResult<Self> {
        guarded(|| icfr::Config::parse(text, &path).map_err(error::sweep)).map(Self)
    }

    /// The paper's experiments, with other numbers of rounds and seeds if they are given.
    #[staticmethod]
    fn paper(iterations: Option<u64>, seeds: Option<u64>) -> PyResult<Self> {
        let mut config = icfr::paper_config().map_err(error::sweep)?;
        let settings = &mut config.settings;
        settings.iterations = iterations.unwrap_or(settings.iterations);
        settings.seeds = seeds.unwrap_or(settings.seeds);
        Ok(Self(config))
    }

    /// The game files that it names, in order, with repeats.
    #[getter]
    fn files(&self) -> Vec<PathBuf> {
        let payoffs = self.0.payoffs.iter().map(|payoffs| &payoffs.game);
        let sources = self.0.games.iter().chain(payoffs);
        sources
            .filter(|it| NamedGame::is_file(it))
            .cloned()
            .collect()
    }

    /// Compiles the games, taking each of its `files` from the source in the same place.
    fn load(&self, py: Python<'_>, sources: Vec<Source>, observe: Py<PyAny>) -> PyResult<Sweep> {
        let config = self.0.clone();
        let sources: HashMap<_, _> = self.files().into_iter().zip(sources).collect();
        on_thread(py, &Control::new(), Some(observe), move |control| {
            let load = |path: &Path, control: &Control| match sources.get(path) {
                Some(Source::Loaded(game)) => Ok(game.named.clone()),
                Some(Source::Moved(place)) => NamedGame::load_with(place, control),
                None => NamedGame::load_with(path, control),
            };
            let sweep = config.load_from(control, load).map_err(error::sweep)?;
            Ok(Sweep(sweep, Raised::default()))
        })
    }
}

/// The keywords of `icfr.solve` that decide its results.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Keywords {
    algorithm: String,
    minimizer: Option<String>,
    weight_power: Option<u64>,
    iterations: Option<u64>,
    seeds: u64,
    first_seed: u64,
    target_gap: Option<f64>,
    time_limit: Option<Duration>,
    save_play: bool,
}

impl Keywords {
    fn settings(self) -> PyResult<Settings> {
        let mut algorithm: Algorithm = self.algorithm.parse().map_err(invalid)?;
        if let Some(name) = &self.minimizer {
            algorithm = algorithm.with_minimizer(name).map_err(invalid)?;
        }
        if let Some(power) = self.weight_power {
            let power = power.try_into().unwrap_or(u32::MAX);
            algorithm = algorithm.with_weight_power(power).map_err(invalid)?;
        }
        let mut settings = Settings::default();
        settings.algorithms = vec![algorithm];
        settings.iterations = self.iterations.unwrap_or(settings.iterations);
        settings.open_ended = self.iterations.is_none() && algorithm.chooses_play();
        settings.time_limit = self.time_limit;
        settings.seeds = self.seeds;
        settings.first_seed = self.first_seed;
        settings.target_gap = self.target_gap;
        settings.save_play = self.save_play;
        settings.check().map_err(error::sweep)?;
        Ok(settings)
    }
}

/// One of a sweep's built-in algorithms by its place among them, or a user's.
#[derive(FromPyObject)]
enum Place {
    BuiltIn(usize),
    Own(Entry),
}

#[pyclass(frozen, module = "icfr._native")]
pub struct Sweep(icfr::Sweep, Raised);

#[pymethods]
impl Sweep {
    #[new]
    fn new(game: &Game, keywords: Keywords, limits: Limits) -> PyResult<Self> {
        let mut sweep = icfr::Sweep::new(vec![game.named.clone()], keywords.settings()?);
        sweep.limits = icfr::Limits::with_memory(limits.control()?.memory_limit());
        Ok(Self(sweep, Raised::default()))
    }

    /// The same sweep with these `algorithms`.
    fn with_algorithms(&self, algorithms: Vec<Place>) -> PyResult<Self> {
        let (mut sweep, raised) = (self.0.clone(), Raised::default());
        let built_in = std::mem::take(&mut sweep.settings.algorithms);
        let games: Vec<_> = sweep.games.iter().map(|it| it.game.clone()).collect();
        let entrant = |place| match place {
            Place::BuiltIn(at) => Ok(built_in[at].into()),
            Place::Own(entry) => entry.entrant(games.clone(), &raised),
        };
        sweep.entrants = algorithms
            .into_iter()
            .map(entrant)
            .collect::<PyResult<_>>()?;
        Ok(Self(sweep, raised))
    }

    /// What the user should know before it runs.
    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes()
    }

    #[getter]
    fn games(&self) -> Vec<Game> {
        let game = |named: &NamedGame| Game::new(named.clone(), &self.0.limits.control());
        self.0.games.iter().map(game).collect()
    }

    /// Past this many shards, some are sure to be empty: seeds are dealt round, and each pair of a
    /// game and an algorithm starts one shard after the last.
    #[getter]
    fn most_shards(&self) -> u64 {
        let settings = &self.0.settings;
        let built_in = settings.algorithms.iter().map(|it| it.is_sampled());
        let sampled = built_in.chain(self.0.entrants.iter().map(Entrant::is_sampled));
        let seeds = sampled.map(|sampled| if sampled { settings.seeds } else { 1 });
        let jobs = (self.0.games.iter())
            .flat_map(|_| seeds.clone())
            .chain(self.0.payoffs.iter().map(|payoffs| payoffs.seeds));
        jobs.zip(0..)
            .map(|(seeds, job)| job + seeds)
            .fold(1, u64::max)
    }

    /// Whether the target already holds these results. It refuses one that `run` would.
    fn is_done(&self, target: Target) -> PyResult<bool> {
        guarded(|| icfr_sweep::is_done(&self.0, &target.options()?).map_err(error::sweep))
    }

    /// Calls `observe` with the share that is done, the seconds left and the gap, ten times a second.
    /// An exception from it or from a signal handler is raised once the seeds in progress are saved.
    fn run(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        target: Target,
        observe: Py<PyAny>,
    ) -> PyResult<()> {
        let (options, control) = (target.options()?, &Control::new().with_threads(threads));
        let (mut listener, mut warned) = (Listener::new(control), false);
        let watch = |progress: Progress| {
            let left = progress.left.map(|left| left.as_secs_f64());
            listener.tell(|py| {
                if let Some(warning) = progress.warning().filter(|_| !warned) {
                    warned = true;
                    (py.import("icfr._arguments")?).call_method1("warn", (warning,))?;
                }
                (observe.call1(py, (progress.fraction, left, progress.gap))).map(drop)
            })
        };
        let run = || self.0.run_with(&options, control, watch);
        let ran = py.detach(|| guarded(|| run().map_err(error::sweep)));
        self.1.or(listener.raised.map_or(ran.map(drop), Err))
    }
}
