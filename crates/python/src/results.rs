//! Finished result folders.

use std::collections::HashMap;
use std::path::PathBuf;

use icfr::{Concept, Control, Existing, Final, Results, SweepError, gaps_json};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::{Value, json};

use crate::arrays::join;
use crate::error;
use crate::wait::{Limits, Work, on_thread};

/// A row's game, algorithm, seed, round and player.
type Key = (String, String, u64, u64, usize);

fn wait_for<T: Send + 'static>(py: Python<'_>, work: impl Work<T>) -> PyResult<T> {
    on_thread(py, &Limits::default().control()?, None, work)
}

pub fn read<T: Send + 'static>(
    py: Python<'_>,
    dir: PathBuf,
    take: impl FnOnce(Results, &Control) -> Result<T, SweepError> + Send + 'static,
) -> PyResult<T> {
    wait_for(py, move |control| {
        (Results::open(&dir).and_then(|it| take(it, control))).map_err(error::sweep)
    })
}

/// The hash of each game, by its name in the rows. It refuses a folder that is not finished.
#[pyfunction]
pub fn open_results(py: Python<'_>, dir: PathBuf) -> PyResult<HashMap<String, String>> {
    let manifest = read(py, dir, |it, _| Ok(icfr_results::Manifest::read(it.dir())?))?;
    let games = manifest.games.into_iter();
    Ok((games.map(|game| (icfr_text::printable(&game.name).into_owned(), game.hash))).collect())
}

/// The rows' keys; and end to end, each row's gap of each concept and its utility.
#[pyfunction]
pub fn rows(py: Python<'_>, dir: PathBuf) -> PyResult<(Vec<Key>, Bound<'_, PyByteArray>)> {
    let (keys, numbers) = read(py, dir, |results, control| {
        let (mut keys, mut numbers) = (Vec::new(), Vec::new());
        results.rows_with(control, |row| {
            numbers.extend(Concept::ALL.iter().map(|&concept| row.gaps.of(concept)));
            numbers.push(row.gaps.utility);
            keys.push((row.game, row.algorithm, row.seed, row.iteration, row.player));
        })?;
        Ok((keys, numbers))
    })?;
    Ok((keys, join(py, [&numbers[..]].into_iter())?))
}

#[pyfunction]
pub fn summary_cells(py: Python<'_>, dir: PathBuf) -> PyResult<Vec<Vec<String>>> {
    read(py, dir, |it, control| {
        Ok(icfr_results::summary_cells(it.dir(), control)?)
    })
}

/// The fields of each of the package's `Final`s, as JSON.
#[pyfunction]
pub fn finals(py: Python<'_>, dir: PathBuf) -> PyResult<String> {
    let fields = |end: &Final| {
        let mut fields = json!({
            "game": end.game,
            "algorithm": end.algorithm,
            "seeds": end.seeds,
            "iterations": end.iterations.1,
            "short_of_target": end.short_of_target,
            "out_of_time": end.endings.time_limit,
            "welfare": end.welfare.mean,
            "players": end.players.iter().map(gaps_json).collect::<Value>(),
        });
        for &concept in Concept::ALL {
            fields[concept.name()] = end.of(concept).mean.into();
        }
        fields
    };
    let finals = read(py, dir, |results, control| results.finals_with(control))?;
    Ok(finals.iter().map(fields).collect::<Value>().to_string())
}

#[pyfunction]
pub fn convergence_svg(py: Python<'_>, dir: PathBuf) -> PyResult<String> {
    wait_for(py, move |control| {
        icfr_report::convergence_svg_with(&dir, control).map_err(error::report)
    })
}

#[pyfunction]
pub fn plot(py: Python<'_>, dir: PathBuf) -> PyResult<()> {
    wait_for(py, move |control| {
        (icfr::plot_with(&dir, control).map(drop)).map_err(error::report)
    })
}

/// The fields of the package's `Target`.
#[derive(FromPyObject)]
pub struct Target {
    out: PathBuf,
    resume: bool,
    overwrite: bool,
    shard: Option<String>,
    audit: bool,
}

impl Target {
    pub fn options(self) -> PyResult<icfr::Options> {
        let mut options = icfr::Options::new(self.out);
        options.existing = match (self.resume, self.overwrite) {
            (true, true) => return Err(error::invalid("choose resume or overwrite, not both")),
            (true, false) => Existing::Resume,
            (false, true) => Existing::Overwrite,
            (false, false) => Existing::Refuse,
        };
        let shard = self.shard.map(|text| text.parse()).transpose();
        (options.shard, options.audit) = (shard.map_err(error::sweep)?, self.audit);
        Ok(options)
    }
}

#[pyfunction]
pub fn merge(py: Python<'_>, dirs: Vec<PathBuf>, target: Target) -> PyResult<()> {
    let options = target.options()?;
    wait_for(py, move |control| {
        let merged = icfr::merge_with(&dirs, &options.out, options.existing, control);
        merged.map(drop).map_err(error::sweep)
    })
}
