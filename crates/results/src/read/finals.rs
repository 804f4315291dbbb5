//! The rows of one file, and where the seeds ended. Rows that were removed are not missed here.

use std::path::Path;

use icfr_control::Control;
use icfr_gap::{Concept, Gaps, PerConcept};
use icfr_text::unguard_cell;

use super::run::{self, End, JobResult};
use crate::columns::{CONVERGENCE, SUMMARY};
use crate::ending::{Ending, Endings};
use crate::error::FolderError;
use crate::manifest::Manifest;
use crate::statistics::Spread;
use crate::table::Ranges;

/// A row of `convergence.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The game's name.
    pub game: String,
    /// The algorithm's name.
    pub algorithm: String,
    /// The seed.
    pub seed: u64,
    /// How many rounds had been played.
    pub iteration: u64,
    /// The player, from 1 as in the file.
    pub player: usize,
    /// Their gaps and utility.
    pub gaps: Gaps,
}

/// Where the seeds of one algorithm on one game ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Final {
    /// The game's name.
    pub game: String,
    /// The algorithm's name.
    pub algorithm: String,
    /// How many seeds.
    pub seeds: u64,
    /// The fewest and most rounds of a seed, which differ only if some ended early.
    pub iterations: (u64, u64),
    /// The largest EFCE gap among the players: δ.
    pub efce: Spread,
    /// The largest EFCCE gap among the players.
    pub efcce: Spread,
    /// The largest NFCCE gap among the players.
    pub nfcce: Spread,
    /// The sum of the utilities.
    pub welfare: Spread,
    /// Each player's mean gaps and utility.
    pub players: Vec<Gaps>,
    /// How many seeds ended above the target gap.
    pub short_of_target: u64,
    /// How many seeds ended for each reason.
    pub endings: Endings,
    gaps: PerConcept<Spread>,
}

impl Final {
    /// The largest gap of `concept` among the players.
    pub fn of(&self, concept: Concept) -> Spread {
        self.gaps[concept]
    }
}

/// Gives each row of `convergence.csv` to `visit`, in order.
pub fn rows(dir: &Path, control: &Control, mut visit: impl FnMut(Row)) -> Result<(), FolderError> {
    let read = CONVERGENCE.read(dir, Ranges::Ignored, control, |line| {
        let ([game, algorithm], row) = (line.names().map(String::from), run::measured(line));
        visit(Row {
            game,
            algorithm,
            seed: row.seed,
            iteration: row.iteration,
            player: row.player as usize,
            gaps: row.gaps,
        });
        Ok(())
    });
    read.map(drop)
}

/// The header and the rows of `summary.csv` as text, with whatever columns it has.
pub fn summary_cells(dir: &Path, control: &Control) -> Result<Vec<Vec<String>>, FolderError> {
    let mut rows = vec![Vec::new()];
    let header = SUMMARY.read(dir, Ranges::Ignored, control, |line| {
        let cells = line.record.iter().map(|it| unguard_cell(it).into());
        rows.push(cells.collect());
        Ok(())
    })?;
    rows[0].extend(header.iter().map(String::from));
    Ok(rows)
}

/// Where each algorithm ended on each game, in the order of the rows.
pub fn finals(
    dir: &Path,
    manifest: &Manifest,
    control: &Control,
) -> Result<Vec<Final>, FolderError> {
    let budget = (control, &mut control.reserve_nothing());
    let runs = run::read(dir, &CONVERGENCE, Ranges::Ignored, budget, |_, _, _| Ok(()))?;
    Ok(runs.iter().map(|run| summarise(run, manifest)).collect())
}

fn summarise(run: &JobResult, manifest: &Manifest) -> Final {
    let player = |at: usize| {
        let mean = |of: &dyn Fn(&Gaps) -> f64| {
            (run.at_end(|end| end.players.get(at).map_or(f64::NAN, of))).mean
        };
        let gaps = PerConcept::new(|concept| mean(&|it| it.of(concept)));
        Gaps::from_table(gaps, mean(&|it| it.utility))
    };
    let concept = manifest.algorithm(&run.algorithm).concept;
    let target = manifest.settings.target_gap;
    let gaps = || run.ends.iter().map(|end| end.gap(concept));
    let fewest = run.ends.iter().map(|end| end.iteration).min();
    let spreads = PerConcept::new(|concept| run.last_gap(concept));
    let mut implied = Endings::default();
    gaps().for_each(|gap| implied.add(Ending::at_gap(gap, target)));
    let endings = manifest.endings_of(&run.game, &run.algorithm);
    let short = gaps().filter(|&gap| target.is_some_and(|it| gap > it));
    Final {
        game: run.game.clone(),
        algorithm: run.algorithm.clone(),
        seeds: run.ends.len() as u64,
        iterations: (fewest.unwrap_or(0), run.last_round()),
        efce: spreads[Concept::Efce],
        efcce: spreads[Concept::Efcce],
        nfcce: spreads[Concept::Nfcce],
        welfare: run.at_end(End::welfare),
        players: (0..run.ends[0].players.len()).map(player).collect(),
        short_of_target: short.count() as u64,
        endings: endings.unwrap_or(implied),
        gaps: spreads,
    }
}
