//! Configs, and sweeps that are ready to run.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::PathBuf;

use icfr::{Algorithm, NamedGame, Options, Progress, Settings, Shard};
use pyo3::prelude::*;

use crate::error::{self, invalid};
use crate::game::{Game, limits};
use crate::results::existing;
use crate::wait::{check_signals, guarded, on_thread};

const MOST_CONFIG_BYTES: u64 = 1 << 20;

/// The text of a config file, in whatever encoding it was saved.
#[pyfunction]
pub fn read_config(path: PathBuf) -> PyResult<String> {
    icfr_text::read(&path, MOST_CONFIG_BYTES).map_err(|error| error::sweep(error.into()))
}

#[pyclass(frozen, module = "icfr._native")]
pub struct Config(icfr::Config);

fn sources(config: &mut icfr::Config) -> impl Iterator<Item = &mut PathBuf> {
    let payoffs = config.payoffs.iter_mut().map(|payoffs| &mut payoffs.game);
    config.games.iter_mut().chain(payoffs)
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
        sources(&mut self.0.clone())
            .filter(|source| NamedGame::is_file(source))
            .map(|source| source.clone())
            .collect()
    }

    /// Compiles the games, reading each file of `moved` from its new place.
    fn load(&self, py: Python<'_>, moved: HashMap<PathBuf, PathBuf>) -> PyResult<Sweep> {
        let mut config = self.0.clone();
        for source in sources(&mut config) {
            if let Some(place) = moved.get(source) {
                source.clone_from(place);
            }
        }
        on_thread(py, move |_| config.load().map_err(error::sweep)).map(Sweep)
    }
}

/// The keywords of `icfr.solve` that decide its results.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Keywords {
    algorithm: String,
    minimizer: Option<String>,
    weight_power: Option<u64>,
    iterations: u64,
    seeds: u64,
    first_seed: u64,
    target_gap: Option<f64>,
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
        settings.iterations = self.iterations;
        settings.seeds = self.seeds;
        settings.first_seed = self.first_seed;
        settings.target_gap = self.target_gap;
        settings.save_play = self.save_play;
        settings.check().map_err(error::sweep)?;
        Ok(settings)
    }
}

/// The fields of the package's `Target`.
#[derive(FromPyObject)]
struct Target {
    out: PathBuf,
    resume: bool,
    overwrite: bool,
    shard: Option<String>,
}

impl Target {
    fn options(self) -> PyResult<Options> {
        let shard = self.shard.map(|text| text.parse::<Shard>()).transpose();
        let mut options = Options::new(self.out);
        options.existing = existing(self.resume, self.overwrite)?;
        options.shard = shard.map_err(error::sweep)?;
        Ok(options)
    }
}

#[pyclass(frozen, module = "icfr._native")]
pub struct Sweep(icfr::Sweep);

#[pymethods]
impl Sweep {
    #[new]
    fn new(game: &Game, keywords: Keywords, max_memory: Option<&str>) -> PyResult<Self> {
        let mut sweep = icfr::Sweep::new(vec![game.0.clone()], keywords.settings()?);
        sweep.limits = limits(max_memory)?;
        Ok(Self(sweep))
    }

    #[getter]
    fn games(&self) -> Vec<Game> {
        self.0.games.iter().cloned().map(Game).collect()
    }

    /// Past this many shards, some are sure to be empty: seeds are dealt round, and each pair of a
    /// game and an algorithm starts one shard after the last.
    #[getter]
    fn most_shards(&self) -> u64 {
        let settings = &self.0.settings;
        let seeds = |it: &Algorithm| if it.is_sampled() { settings.seeds } else { 1 };
        let jobs = (self.0.games.iter())
            .flat_map(|_| settings.algorithms.iter().map(seeds))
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
        target: Target,
        threads: Option<usize>,
        observe: Py<PyAny>,
    ) -> PyResult<()> {
        let mut options = target.options()?;
        options.threads = threads;
        let mut raised = None;
        let watch = |progress: Progress| {
            let left = progress.left.map(|left| left.as_secs_f64());
            let state = (progress.fraction, left, progress.gap);
            if raised.is_none() {
                raised = check_signals()
                    .and_then(|()| Python::attach(|py| observe.call1(py, state).map(drop)))
                    .err();
            }
            match raised {
                Some(_) => ControlFlow::Break(()),
                None => ControlFlow::Continue(()),
            }
        };
        let ran = py.detach(|| guarded(|| self.0.run(&options, watch).map_err(error::sweep)));
        raised.map_or(ran.map(drop), Err)
    }
}
