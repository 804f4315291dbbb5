//! A result folder, read and checked.

mod json;
mod records;
mod run;
mod seeds;

use std::collections::HashMap;
use std::path::Path;

pub use json::{Manifest, Optimum};
pub use run::{CONCEPTS, EFCE, NFCCE, Run, Spread, Stage};

use crate::{ReportError, ReportFault};
use records::Row;

/// The columns of `timing.csv` that are reported.
pub const TIMINGS: [&str; 6] = [
    "compile_seconds",
    "learn_seconds",
    "evaluate_seconds",
    "round_p50_us",
    "round_p99_us",
    "round_max_us",
];

pub struct Folder {
    pub manifest: Manifest,
    pub runs: Vec<Run>,
    /// The runs of `payoffs.csv`, of which only the seeds' ends are used.
    pub payoffs: Vec<Run>,
    optima: Vec<Optimum>,
}

impl Folder {
    pub fn read(dir: &Path) -> Result<Self, ReportError> {
        let manifest = json::manifest(&dir.join("manifest.json"))?;
        let mut runs = seeds::read(&dir.join("convergence.csv"), &manifest)?;
        read_summary(dir, &mut runs)?;
        read_clock(&dir.join("clock.csv"), &mut runs)?;
        read_timing(&dir.join("timing.csv"), &mut runs)?;
        let payoffs = read_payoffs(&dir.join("payoffs.csv"), &manifest)?;
        let optima = json::optima(&dir.join("optima.json"))?;
        Ok(Self {
            manifest,
            runs,
            payoffs,
            optima,
        })
    }

    /// The games that were run, in the folder's order.
    pub fn games(&self) -> Vec<&str> {
        self.distinct(|run| &run.game)
    }

    /// The algorithms that were run, in the folder's order.
    pub fn algorithms(&self) -> Vec<&str> {
        self.distinct(|run| &run.algorithm)
    }

    pub fn optimum(&self, game: &str) -> Option<&Optimum> {
        self.optima.iter().find(|optimum| optimum.name == game)
    }

    fn distinct(&self, name: fn(&Run) -> &str) -> Vec<&str> {
        let mut names = Vec::new();
        for name in self.runs.iter().map(name) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

/// Hands each row of a file to the run that it describes.
fn for_each_run_row(
    path: &Path,
    columns: &[&'static str],
    runs: &mut [Run],
    mut visit: impl FnMut(&mut Run, &Row) -> Result<(), ReportFault>,
) -> Result<(), ReportError> {
    let keys = runs
        .iter()
        .map(|run| (run.game.clone(), run.algorithm.clone()));
    let index: HashMap<_, _> = keys.zip(0..).collect();
    records::read(path, &[&["game", "algorithm"], columns].concat(), |row| {
        let key = (
            row.text("game").into_owned(),
            row.text("algorithm").into_owned(),
        );
        match index.get(&key) {
            Some(&run) => visit(&mut runs[run], row),
            None => Err(ReportFault::UnknownRun {
                game: key.0,
                algorithm: key.1,
            }),
        }
    })
}

fn read_summary(dir: &Path, runs: &mut [Run]) -> Result<(), ReportError> {
    const GAPS: [[&str; 2]; 3] = [
        ["efce_mean", "efce_std"],
        ["efcce_mean", "efcce_std"],
        ["nfcce_mean", "nfcce_std"],
    ];
    let path = dir.join("summary.csv");
    let columns = [&["iteration", "seeds"], GAPS.as_flattened()].concat();
    let mut short = None;
    for_each_run_row(&path, &columns, runs, |run, row| {
        let (iteration, seeds) = (row.count("iteration")?, row.count("seeds")?);
        let mut gaps = [Spread::default(); 3];
        for (gap, [mean, deviation]) in gaps.iter_mut().zip(GAPS) {
            *gap = Spread {
                mean: row.size(mean)?,
                deviation: row.size(deviation)?,
            };
        }
        if seeds > run.ends.len() as u64 || iteration > run.last_round() {
            short = Some(run.damaged());
        }
        // A mean over only the seeds that have not yet met their target would be biased upwards.
        if run.incentives.contains_key(&iteration) {
            run.stages.push(Stage { iteration, gaps });
        }
        Ok(())
    })?;
    if let Some(fault) = short {
        return Err(fault.at(&dir.join("convergence.csv"), None));
    }
    for run in runs {
        run.stages.sort_by_key(|stage| stage.iteration);
        if !run
            .stages
            .iter()
            .map(|stage| &stage.iteration)
            .eq(run.incentives.keys())
        {
            return Err(run.damaged().at(&path, None));
        }
    }
    Ok(())
}

fn read_clock(path: &Path, runs: &mut [Run]) -> Result<(), ReportError> {
    for_each_run_row(path, &["iteration", "seconds"], runs, |run, row| {
        run.clock
            .insert(row.count("iteration")?, row.size("seconds")?);
        Ok(())
    })
}

fn read_timing(path: &Path, runs: &mut [Run]) -> Result<(), ReportError> {
    for_each_run_row(path, &TIMINGS, runs, |run, row| {
        let timing = TIMINGS.iter().map(|column| row.size(column));
        run.timing = Some(timing.collect::<Result<_, _>>()?);
        Ok(())
    })
}

fn read_payoffs(path: &Path, manifest: &Manifest) -> Result<Vec<Run>, ReportError> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let runs = seeds::read(path, manifest)?;
    if let Some(run) = runs.iter().find(|run| run.players.len() != 2) {
        let (game, players) = (run.game.clone(), run.players.len());
        return Err(ReportFault::NotTwoPlayers { game, players }.at(path, None));
    }
    Ok(runs)
}
