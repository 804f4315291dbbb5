//! Finished result folders.

use std::collections::HashMap;
use std::path::PathBuf;

use icfr::{Existing, Final, Gaps, Results, SweepError};
use pyo3::prelude::*;

use crate::error;
use crate::game::Game;
use crate::wait::on_thread;

type Row = (String, String, u64, u64, usize, f64, f64, f64, f64);
/// The game, the algorithm, the seeds, the most rounds, the seeds short of the target and those out of
/// time, the mean gaps and welfare, and each player's means.
type End = (String, String, u64, u64, [u64; 2], [f64; 4], Vec<[f64; 4]>);

fn read<T: Send + 'static>(
    py: Python<'_>,
    dir: PathBuf,
    take: impl FnOnce(Results) -> Result<T, SweepError> + Send + 'static,
) -> PyResult<T> {
    on_thread(py, move |_| {
        Results::open(&dir).and_then(take).map_err(error::sweep)
    })
}

/// Refuses a folder that does not hold finished results.
#[pyfunction]
pub fn open_results(py: Python<'_>, dir: PathBuf) -> PyResult<()> {
    read(py, dir, |_| Ok(()))
}

#[pyfunction]
pub fn rows(py: Python<'_>, dir: PathBuf) -> PyResult<Vec<Row>> {
    read(py, dir, |results| {
        let mut rows = Vec::new();
        results.rows(|row| {
            let [efce, efcce, nfcce, utility] = numbers(&row.gaps);
            rows.push((
                row.game,
                row.algorithm,
                row.seed,
                row.iteration,
                row.player,
                efce,
                efcce,
                nfcce,
                utility,
            ));
        })?;
        Ok(rows)
    })
}

#[pyfunction]
pub fn summary_cells(py: Python<'_>, dir: PathBuf) -> PyResult<Vec<Vec<String>>> {
    read(py, dir, |it| Ok(icfr_results::summary_cells(it.dir())?))
}

/// The version of icfr that made the folder, and the hash of each game by its name in the rows.
#[pyfunction]
pub fn made_from(dir: PathBuf) -> PyResult<(String, HashMap<String, String>)> {
    let manifest = icfr_results::Manifest::read(&dir).map_err(|it| error::sweep(it.into()))?;
    let games = manifest.games.into_iter();
    let hashes = games.map(|game| (icfr_text::printable(&game.name).into_owned(), game.hash));
    Ok((manifest.program, hashes.collect()))
}

fn numbers(gaps: &Gaps) -> [f64; 4] {
    [gaps.efce, gaps.efcce, gaps.nfcce, gaps.utility]
}

#[pyfunction]
pub fn finals(py: Python<'_>, dir: PathBuf) -> PyResult<Vec<End>> {
    let end = |end: Final| {
        (
            end.game,
            end.algorithm,
            end.seeds,
            end.iterations.1,
            [end.short_of_target, end.endings.time_limit],
            [end.efce, end.efcce, end.nfcce, end.welfare].map(|spread| spread.mean),
            end.players.iter().map(numbers).collect(),
        )
    };
    read(py, dir, move |results| {
        Ok(results.finals()?.into_iter().map(end).collect())
    })
}

#[pyfunction]
pub fn play_files(py: Python<'_>, dir: PathBuf) -> PyResult<Vec<(String, String, u64, PathBuf)>> {
    read(py, dir, |results| results.play_files())
}

/// Refuses one of the folder's play files if it was cut short or changed.
#[pyfunction]
pub fn check_play_file(py: Python<'_>, dir: PathBuf, play: PathBuf, game: &Game) -> PyResult<()> {
    let game = game.0.game.clone();
    read(py, dir, move |it| {
        Ok(icfr_results::check_play_file(it.dir(), &play, &game)?)
    })
}

#[pyfunction]
pub fn convergence_svg(py: Python<'_>, dir: PathBuf) -> PyResult<String> {
    on_thread(py, move |_| {
        icfr_report::convergence_svg(&dir).map_err(error::report)
    })
}

#[pyfunction]
pub fn plot(py: Python<'_>, dir: PathBuf) -> PyResult<()> {
    on_thread(py, move |_| {
        icfr::plot(&dir).map(drop).map_err(error::report)
    })
}

pub fn existing(resume: bool, overwrite: bool) -> PyResult<Existing> {
    match (resume, overwrite) {
        (true, true) => Err(error::invalid("choose resume or overwrite, not both")),
        (true, false) => Ok(Existing::Resume),
        (false, true) => Ok(Existing::Overwrite),
        (false, false) => Ok(Existing::Refuse),
    }
}

#[pyfunction]
pub fn merge(
    py: Python<'_>,
    dirs: Vec<PathBuf>,
    out: PathBuf,
    resume: bool,
    overwrite: bool,
) -> PyResult<()> {
    let existing = existing(resume, overwrite)?;
    on_thread(py, move |_| {
        icfr::merge(&dirs, &out, existing)
            .map(drop)
            .map_err(error::sweep)
    })
}
