//! Reads a finished result folder.

use std::path::{Path, PathBuf};

use icfr_gap::Gaps;
use icfr_text::unguard_cell;

use crate::SweepError;
use crate::plan::jobs;
use crate::store::manifest::Manifest;
use crate::store::tables::{CONVERGENCE, CONVERGENCE_COLUMNS, Moments, welfare};

const LONGEST_LINE: usize = 1 << 20;

/// A finished result folder.
#[derive(Clone, Debug)]
pub struct Results {
    dir: PathBuf,
    manifest: Manifest,
}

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

/// The mean and sample standard deviation over seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The standard deviation; 0 for one seed.
    pub std: f64,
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
    /// The fewest and most rounds of a seed, which differ only with a target gap.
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
}

impl Results {
    /// Opens a folder that `solve`, `run`, `reproduce` or `merge` has finished.
    pub fn open(dir: &Path) -> Result<Self, SweepError> {
        Ok(Self {
            dir: dir.to_owned(),
            manifest: Manifest::read_finished(dir)?,
        })
    }

    /// The folder.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// Gives each row of `convergence.csv` to `visit`, in order.
    pub fn rows(&self, mut visit: impl FnMut(Row)) -> Result<(), SweepError> {
        let path = self.dir.join(CONVERGENCE);
        let mut lines = (1..).zip(icfr_text::lines(&path, LONGEST_LINE)?);
        if lines
            .next()
            .map(|(_, header)| header)
            .transpose()?
            .as_deref()
            != Some(&CONVERGENCE_COLUMNS.join(","))
        {
            return Err(SweepError::file(
                &path,
                Some(1),
                format!("expected the columns {}", CONVERGENCE_COLUMNS.join(",")),
            ));
        }
        // The names repeat from row to row, so they are parsed only when they change.
        let (mut prefix, mut names) = (String::new(), (String::new(), String::new()));
        for (number, line) in lines {
            let line = line?;
            if line.trim_matches([',', ' ']).is_empty() {
                continue;
            }
            let mut fields = line.rsplitn(8, ',');
            let mut row = || {
                let mut real = || fields.next()?.trim().parse().ok();
                let (utility, nfcce, efcce, efce) = (real()?, real()?, real()?, real()?);
                let mut whole = || fields.next()?.trim().parse::<u64>().ok();
                let (player, iteration, seed) = (whole()? as usize, whole()?, whole()?);
                let start = fields.next()?;
                if start != prefix {
                    let mut reader = csv::ReaderBuilder::new()
                        .has_headers(false)
                        .from_reader(start.as_bytes());
                    let (game, algorithm): (String, String) = reader.deserialize().next()?.ok()?;
                    (prefix, names) = (
                        start.to_owned(),
                        (unguard_cell(&game).into_owned(), algorithm),
                    );
                }
                let (game, algorithm) = names.clone();
                Some(Row {
                    game,
                    algorithm,
                    seed,
                    iteration,
                    player,
                    gaps: Gaps::new(efce, efcce, nfcce, utility),
                })
            };
            visit(row().ok_or_else(|| {
                SweepError::file(&path, Some(number), "expected two names and seven numbers")
            })?);
        }
        Ok(())
    }

    /// Where each algorithm ended on each game, in the order of the rows.
    pub fn finals(&self) -> Result<Vec<Final>, SweepError> {
        // The rows of each seed's last iteration.
        let mut ends: Vec<Vec<Row>> = Vec::new();
        self.rows(|row| match ends.last_mut() {
            Some(end)
                if (&end[0].game, &end[0].algorithm, end[0].seed)
                    == (&row.game, &row.algorithm, row.seed) =>
            {
                end.retain(|earlier| earlier.iteration == row.iteration);
                end.push(row);
            }
            _ => ends.push(vec![row]),
        })?;
        let same_job = |a: &Vec<Row>, b: &Vec<Row>| {
            (&a[0].game, &a[0].algorithm) == (&b[0].game, &b[0].algorithm)
        };
        Ok(ends
            .chunk_by(same_job)
            .map(|seeds| self.summarise(seeds))
            .collect())
    }

    fn summarise(&self, seeds: &[Vec<Row>]) -> Final {
        let first = &seeds[0][0];
        let spread = |of: &dyn Fn(&[Row]) -> f64| {
            let mut moments = Moments::default();
            seeds.iter().for_each(|rows| moments.add(of(rows)));
            Spread {
                mean: moments.mean(),
                std: moments.std(),
            }
        };
        let largest = |rows: &[Row], concept| {
            rows.iter()
                .map(|row| row.gaps.of(concept))
                .fold(0.0, f64::max)
        };
        let player = |at: usize| {
            let mean = |of: fn(&Gaps) -> f64| {
                spread(&|rows| rows.get(at).map_or(f64::NAN, |row| of(&row.gaps))).mean
            };
            Gaps::new(
                mean(|it| it.efce),
                mean(|it| it.efcce),
                mean(|it| it.nfcce),
                mean(|it| it.utility),
            )
        };
        let concept = first
            .algorithm
            .parse()
            .map_or(icfr_gap::Concept::Efce, icfr_learn::Algorithm::concept);
        let target = self.manifest.settings.target_gap.unwrap_or(f64::INFINITY);
        let rounds = || seeds.iter().map(|rows| rows[0].iteration);
        Final {
            game: first.game.clone(),
            algorithm: first.algorithm.clone(),
            seeds: seeds.len() as u64,
            iterations: (rounds().min().unwrap_or(0), rounds().max().unwrap_or(0)),
            efce: spread(&|rows| largest(rows, icfr_gap::Concept::Efce)),
            efcce: spread(&|rows| largest(rows, icfr_gap::Concept::Efcce)),
            nfcce: spread(&|rows| largest(rows, icfr_gap::Concept::Nfcce)),
            welfare: spread(&|rows| welfare(rows.iter().map(|row| row.gaps.utility))),
            players: (0..seeds[0].len()).map(player).collect(),
            short_of_target: seeds
                .iter()
                .filter(|rows| largest(rows, concept) > target)
                .count() as u64,
        }
    }

    /// The saved play files, each with its game, algorithm and seed.
    pub fn play_files(&self) -> Result<Vec<(String, String, u64, PathBuf)>, SweepError> {
        let mut files = Vec::new();
        for job in jobs(&self.manifest)? {
            let file = |&seed| {
                Some((
                    job.game.clone(),
                    job.algorithm.to_string(),
                    seed,
                    self.dir.join(job.play_file(seed)?),
                ))
            };
            files.extend(job.seeds.iter().filter_map(file));
        }
        Ok(files)
    }
}
