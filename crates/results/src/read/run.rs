//! What a folder holds about one algorithm on one game, from rows in any order.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use icfr_control::{Control, Reservation};
use icfr_gap::{Concept, Gaps, PerConcept};

use crate::columns::Measured;
use crate::error::{Fault, FolderError};
use crate::statistics::{Moments, Spread, welfare};
use crate::table::{Line, Ranges, Table};

/// About the most bytes that one seed of a game of so many `players` takes in a [`JobResult`], or in
/// the queue and the journal's index while a sweep runs.
pub fn seed_bytes(players: usize) -> u64 {
    160 + 64 * players as u64
}

/// One algorithm on one game.
#[derive(Default)]
pub struct JobResult {
    /// The game's name, with control characters escaped.
    pub game: String,
    /// The algorithm's name, likewise.
    pub algorithm: String,
    /// The players' labels.
    pub players: Vec<String>,
    /// The rounds that every seed recorded.
    pub stages: Vec<Stage>,
    /// Each player's gaps at those rounds.
    pub incentives: BTreeMap<u64, Vec<PerConcept<Moments>>>,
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
    pub gaps: PerConcept<Spread>,
}

/// A seed's last record.
#[derive(Default)]
pub struct End {
    /// Its round.
    pub iteration: u64,
    /// The gaps and utility of each player.
    pub players: Vec<Gaps>,
    /// The players' numbers in the file, where a row may be missing or repeated.
    numbers: Vec<u64>,
}

impl End {
    /// The largest among the players.
    pub fn gap(&self, concept: Concept) -> f64 {
        Gaps::largest(&self.players, concept)
    }

    /// The sum of the utilities.
    pub fn welfare(&self) -> f64 {
        welfare(&self.players)
    }

    /// Keeps `row` if no later round has been seen.
    fn offer(&mut self, row: &Measured) {
        if row.iteration > self.iteration {
            self.iteration = row.iteration;
            self.players.clear();
            self.numbers.clear();
        }
        if row.iteration == self.iteration {
            let at = self.numbers.partition_point(|&it| it <= row.player);
            self.numbers.reserve_exact(1);
            self.players.reserve_exact(1);
            self.numbers.insert(at, row.player);
            self.players.insert(at, row.gaps);
        }
    }
}

impl JobResult {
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

    /// The spread of the seeds' last gaps, each the largest among the players.
    pub fn last_gap(&self, concept: Concept) -> Spread {
        self.at_end(|end| end.gap(concept))
    }

    pub(super) fn damaged(&self) -> Fault {
        Fault::Rows {
            game: self.game.clone(),
            algorithm: self.algorithm.clone(),
        }
    }
}

pub(super) fn measured(line: &Line) -> Measured {
    let gaps = PerConcept::new(|concept| line.real(concept.name()));
    Measured {
        seed: line.whole("seed"),
        iteration: line.whole("iteration"),
        player: line.whole("player"),
        gaps: Gaps::from_table(gaps, line.real("utility")),
    }
}

/// The jobs of a file of per-seed rows, with their names and ends, which `memory` grows to hold.
/// `visit` may gather more.
pub(super) fn read(
    dir: &Path,
    table: &Table<Measured>,
    ranges: Ranges,
    (control, memory): (&Control, &mut Reservation),
    mut visit: impl FnMut(&mut JobResult, &Measured, &Line) -> Result<(), Fault>,
) -> Result<Vec<JobResult>, FolderError> {
    let mut jobs: Vec<(JobResult, BTreeMap<u64, End>)> = Vec::new();
    let (mut index, mut current) = (HashMap::new(), 0);
    table.read(dir, ranges, control, |line| {
        let [game, algorithm] = line.names();
        let is_same = |(job, _): &(JobResult, _)| job.game == game && job.algorithm == algorithm;
        if !jobs.get(current).is_some_and(is_same) {
            let mut job = JobResult::default();
            (job.game, job.algorithm) = (game.into_owned(), algorithm.into_owned());
            let key = (job.game.clone(), job.algorithm.clone());
            current = *index.entry(key).or_insert(jobs.len());
            jobs.extend((current == jobs.len()).then(|| (job, BTreeMap::new())));
        }
        let ((job, ends), row) = (&mut jobs[current], measured(line));
        visit(job, &row, line)?;
        let end = ends.entry(row.seed).or_default();
        let bytes = |end: &End| match end.players.capacity() {
            0 => 0,
            players => seed_bytes(players),
        };
        let before = bytes(end);
        end.offer(&row);
        memory.grow(bytes(end) - before).map_err(Fault::Memory)
    })?;
    let finish = |(job, ends): (JobResult, BTreeMap<_, _>)| JobResult {
        ends: ends.into_values().collect(),
        ..job
    };
    Ok(jobs.into_iter().map(finish).collect())
}
