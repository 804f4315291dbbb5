//! All the files of a folder, checked against each other.

use std::collections::HashMap;
use std::path::Path;

use icfr_control::{Control, Reservation};
use icfr_gap::{Concept, PerConcept};
use icfr_text::printable;

use super::run::{self, JobResult, Stage};
use crate::columns::{CLOCK, CONVERGENCE, Measured, PAYOFFS, SUMMARY, TIMING};
use crate::error::{Fault, FolderError};
use crate::manifest::Manifest;
use crate::optima::{self, BestWelfare, Optima, WelfareRange};
use crate::statistics::{Moments, Spread};
use crate::table::{Line, Ranges, Table};

/// What one player's gaps at one round take, here and then as points of a report's figures.
const POINT_BYTES: u64 = 512;

/// The columns of `timing.csv` that are reported.
pub const TIMINGS: [&str; 6] = [
    "compile_seconds",
    "learn_seconds",
    "evaluate_seconds",
    "round_p50_us",
    "round_p99_us",
    "round_max_us",
];

/// A finished result folder, read whole. Games are named as in the CSV files.
pub struct Folder {
    /// What made it.
    pub manifest: Manifest,
    /// The runs of `convergence.csv`.
    pub runs: Vec<JobResult>,
    /// The runs of `payoffs.csv`, which have no stages or times.
    pub payoffs: Vec<JobResult>,
    optima: Optima,
    _memory: Reservation,
}

impl Folder {
    /// Refuses a folder whose rows are out of range, missing or repeated.
    pub fn read(dir: &Path, control: &Control) -> Result<Self, FolderError> {
        let escape = |name: &mut String| *name = printable(name).into_owned();
        let mut manifest = Manifest::read_to_show(dir)?;
        manifest
            .games
            .iter_mut()
            .for_each(|it| escape(&mut it.name));
        let mut reader = Reader {
            dir,
            control,
            memory: control.reserve_nothing(),
        };
        let mut runs = reader.seeds(&CONVERGENCE, &manifest)?;
        reader.summary(&mut runs)?;
        reader.for_each_row(&CLOCK, &mut runs, |run, line| {
            run.clock
                .insert(line.whole("iteration"), line.real("seconds"));
        })?;
        reader.for_each_row(&TIMING, &mut runs, |run, line| {
            run.timing = Some(TIMINGS.map(|column| line.real(column)).into());
        })?;
        let payoffs = reader.payoffs(&manifest)?;
        let mut optima = optima::read(dir)?;
        optima.games.iter_mut().for_each(|it| escape(&mut it.name));
        optima.ranges.iter_mut().for_each(|it| escape(&mut it.name));
        Ok(Self {
            manifest,
            runs,
            payoffs,
            optima,
            _memory: reader.memory,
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

    /// The best equilibria of `game`, if they are known.
    pub fn optimum(&self, game: &str) -> Option<&BestWelfare> {
        self.optima.games.iter().find(|it| it.name == game)
    }

    /// The limits on the welfare of `game`'s equilibria, if they are known.
    pub fn welfare_range(&self, game: &str) -> Option<&WelfareRange> {
        self.optima.ranges.iter().find(|it| it.name == game)
    }

    fn distinct(&self, name: fn(&JobResult) -> &str) -> Vec<&str> {
        let mut names = Vec::new();
        for name in self.runs.iter().map(name) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

/// Reads a folder's files one by one, and holds the memory of what it has kept of them.
struct Reader<'a> {
    dir: &'a Path,
    control: &'a Control,
    memory: Reservation,
}

impl Reader<'_> {
    fn seeds(
        &mut self,
        table: &Table<Measured>,
        manifest: &Manifest,
    ) -> Result<Vec<JobResult>, FolderError> {
        let (dir, mut points) = (self.dir, self.control.reserve_nothing());
        let budget = (self.control, &mut self.memory);
        let mut runs = run::read(dir, table, Ranges::Checked, budget, |run, row, line| {
            if run.players.is_empty() {
                let listed = manifest.games.iter().find(|it| it.name == run.game);
                run.players = listed
                    .ok_or_else(|| Fault::UnknownGame(run.game.clone()))?
                    .labels();
            }
            let players = run.incentives.entry(row.iteration).or_default();
            let new = (run.players.len() - players.len()) as u64;
            points.grow(new * POINT_BYTES).map_err(Fault::Memory)?;
            players.resize_with(run.players.len(), Default::default);
            let Some(gaps) = players.get_mut(row.player as usize - 1) else {
                return Err(line.refuse("player", "one of the game's players in manifest.json"));
            };
            (Concept::ALL.iter()).for_each(|&it| gaps[it].add(row.gaps.of(it)));
            Ok(())
        })?;
        self.memory.absorb(points);
        let count = |gaps: &PerConcept<Moments>| gaps[Concept::Efce].count;
        for run in &mut runs {
            let seeds = run.ends.len() as u64;
            let whole_ends = run
                .ends
                .iter()
                .all(|end| end.players.len() == run.players.len());
            let whole_rounds = run.incentives.values().all(|players| {
                let first = count(&players[0]);
                players.iter().all(|gaps| count(gaps) == first)
                    && (first == seeds || manifest.may_stop_early() && first < seeds)
            });
            if !(whole_ends && whole_rounds) {
                return Err(run.damaged().at(&dir.join(table.file), None));
            }
            // A mean over only the seeds that have not yet met their target would be biased upwards.
            run.incentives
                .retain(|_, players| count(&players[0]) == seeds);
        }
        Ok(runs)
    }

    /// Hands each row of a file to the run that it describes.
    fn for_each_row<T>(
        &self,
        table: &Table<T>,
        runs: &mut [JobResult],
        mut visit: impl FnMut(&mut JobResult, &Line),
    ) -> Result<(), FolderError> {
        let keys = runs
            .iter()
            .map(|run| [run.game.clone(), run.algorithm.clone()]);
        let index: HashMap<_, _> = keys.zip(0..).collect();
        let read = table.read(self.dir, Ranges::Checked, self.control, |line| {
            let key = line.names().map(String::from);
            let Some(&run) = index.get(&key) else {
                let [game, algorithm] = key;
                return Err(Fault::UnknownRun { game, algorithm });
            };
            visit(&mut runs[run], line);
            Ok(())
        });
        read.map(drop)
    }

    fn summary(&self, runs: &mut [JobResult]) -> Result<(), FolderError> {
        let mut short = None;
        self.for_each_row(&SUMMARY, runs, |run, line| {
            let iteration = line.whole("iteration");
            let gaps = PerConcept::new(|concept| Spread {
                mean: line.real(&format!("{}_mean", concept.name())),
                std: line.real(&format!("{}_std", concept.name())),
            });
            if line.whole("seeds") > run.ends.len() as u64 || iteration > run.last_round() {
                short = Some(run.damaged());
            }
            if run.incentives.contains_key(&iteration) {
                run.stages.push(Stage { iteration, gaps });
            }
        })?;
        if let Some(fault) = short {
            return Err(fault.at(&self.dir.join(CONVERGENCE.file), None));
        }
        for run in runs {
            run.stages.sort_by_key(|stage| stage.iteration);
            let rounds = run.stages.iter().map(|stage| &stage.iteration);
            if !rounds.eq(run.incentives.keys()) {
                return Err(run.damaged().at(&self.dir.join(SUMMARY.file), None));
            }
        }
        Ok(())
    }

    fn payoffs(&mut self, manifest: &Manifest) -> Result<Vec<JobResult>, FolderError> {
        let path = self.dir.join(PAYOFFS.file);
        if !path.exists() {
            return Ok(Vec::new());
        }
        let runs = self.seeds(&PAYOFFS, manifest)?;
        if let Some(run) = runs.iter().find(|run| run.players.len() != 2) {
            let (game, players) = (run.game.clone(), run.players.len());
            return Err(Fault::NotTwoPlayers { game, players }.at(&path, None));
        }
        Ok(runs)
    }
}
