//! What a folder holds about one algorithm on one game, from rows in any order.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use icfr_gap::{Concept, Gaps};

use crate::columns::Measured;
use crate::error::{Fault, FolderError};
use crate::statistics::{Moments, Spread, largest, welfare};
use crate::table::{Line, Ranges, Table};

/// The order of every array of three gaps.
pub const CONCEPTS: [&str; 3] = ["EFCE", "EFCCE", "NFCCE"];
/// Its place in [`CONCEPTS`].
pub const EFCE: usize = 0;
/// Its place in [`CONCEPTS`].
pub const NFCCE: usize = 2;

/// One algorithm on one game.
#[derive(Default)]
pub struct Run {
    /// The game's name, with control characters escaped.
    pub game: String,
    /// The algorithm's name, likewise.
    pub algorithm: String,
    /// The players' labels.
    pub players: Vec<String>,
    /// The rounds that every seed recorded.
    pub stages: Vec<Stage>,
    /// Each player's gaps at those rounds.
    pub incentives: BTreeMap<u64, Vec<[Moments; 3]>>,
    /// Each seed's last record; never empty.
    pub ends: Vec<End>,
    /// Mean learning seconds of a seed, by round.
    pub clock: BTreeMap<u64, f64>,
    /// In the order of [`TIMINGS`](crate::TIMINGS).
    pub timing: Option<Vec<f64>>,
}

/// A round that every seed recorded.
pub struct Stage {
    /// The round.
    pub iteration: u64,
    /// The largest among the players.
    pub gaps: [Spread; 3],
}

/// A seed's last record.
pub struct End {
    /// Its round.
    pub iteration: u64,
    /// The largest among the players.
    pub gaps: [f64; 3],
    /// The sum of the utilities.
    pub welfare: f64,
    /// Of the first two players.
    pub utilities: [f64; 2],
    pub(crate) players: Vec<Gaps>,
}

impl End {
    fn new(mut rows: Vec<Measured>) -> Self {
        rows.sort_by_key(|row| row.player);
        let players: Vec<_> = rows.iter().map(|row| row.gaps).collect();
        Self {
            iteration: rows[0].iteration,
            gaps: std::array::from_fn(|at| largest(&players, Concept::ALL[at])),
            welfare: welfare(&players),
            utilities: [0, 1].map(|at| players.get(at).map_or(0.0, |gaps| gaps.utility)),
            players,
        }
    }
}

impl Run {
    /// The most rounds of a seed.
    pub fn last_round(&self) -> u64 {
        self.ends.iter().map(|end| end.iteration).max().unwrap_or(0)
    }

    /// Whether the seeds stopped at different rounds.
    pub fn stops_unevenly(&self) -> bool {
        self.ends
            .windows(2)
            .any(|pair| pair[0].iteration != pair[1].iteration)
    }

    /// The spread of `value` over the seeds' ends.
    pub fn at_end(&self, value: impl Fn(&End) -> f64) -> Spread {
        let mut moments = Moments::default();
        self.ends.iter().for_each(|end| moments.add(value(end)));
        moments.spread()
    }

    pub(super) fn damaged(&self) -> Fault {
        Fault::Rows {
            game: self.game.clone(),
            algorithm: self.algorithm.clone(),
        }
    }
}

pub(super) fn measured(line: &Line) -> Measured {
    let [efce, efcce, nfcce, utility] =
        ["efce", "efcce", "nfcce", "utility"].map(|it| line.real(it));
    Measured {
        seed: line.whole("seed"),
        iteration: line.whole("iteration"),
        player: line.whole("player"),
        gaps: Gaps::new(efce, efcce, nfcce, utility),
    }
}

/// The runs of a file of per-seed rows, with their names and ends. `visit` may gather more.
pub(super) fn read(
    dir: &Path,
    table: &Table<Measured>,
    ranges: Ranges,
    mut visit: impl FnMut(&mut Run, &Measured, &Line) -> Result<(), Fault>,
) -> Result<Vec<Run>, FolderError> {
    // Each run, with the rows of each seed's latest round so far.
    let mut runs: Vec<(Run, BTreeMap<u64, Vec<Measured>>)> = Vec::new();
    let (mut index, mut current) = (HashMap::new(), 0);
    table.read(dir, ranges, |line| {
        let [game, algorithm] = line.names();
        if !(runs.get(current))
            .is_some_and(|(run, _)| run.game == game && run.algorithm == algorithm)
        {
            let (game, algorithm) = (game.into_owned(), algorithm.into_owned());
            current = *index
                .entry((game.clone(), algorithm.clone()))
                .or_insert_with(|| {
                    runs.push((
                        Run {
                            game,
                            algorithm,
                            ..Run::default()
                        },
                        BTreeMap::new(),
                    ));
                    runs.len() - 1
                });
        }
        let ((run, ends), row) = (&mut runs[current], measured(line));
        visit(run, &row, line)?;
        let end = ends.entry(row.seed).or_default();
        if end.first().is_none_or(|it| it.iteration <= row.iteration) {
            end.retain(|earlier| earlier.iteration == row.iteration);
            end.push(row);
        }
        Ok(())
    })?;
    let finish = |(run, ends): (Run, BTreeMap<_, _>)| Run {
        ends: ends.into_values().map(End::new).collect(),
        ..run
    };
    Ok(runs.into_iter().map(finish).collect())
}
