//! Writes the CSV files from the journal, one seed in memory at a time.

use std::collections::BTreeMap;
use std::io;

use icfr_gap::{Concept, Gaps};

use crate::columns::{CLOCK, CONVERGENCE, Effort, Measured, PAYOFFS, Round, SUMMARY, TIMING};
use crate::ending::{Ending, Endings};
use crate::error::FolderError;
use crate::plan::Job;
use crate::state::open_folder::OpenFolder;
use crate::state::record::{Record, Seconds, latency_histogram};
use crate::statistics::welfare;
use crate::table::{Names, Table};

/// What the smaller files say of one job.
struct Totals {
    names: Names,
    rounds: BTreeMap<u64, Round>,
    effort: Effort,
    endings: Endings,
}

impl Totals {
    fn new(job: &Job) -> Self {
        Self {
            names: Names::new(&job.game, &job.algorithm),
            rounds: BTreeMap::new(),
            effort: Effort {
                seeds: job.seeds.len() as u64,
                rounds: 0,
                lanes: 1,
                seconds: Seconds::default(),
                latency: latency_histogram(),
            },
            endings: Endings::default(),
        }
    }

    fn add(&mut self, job: &Job, record: &Record) {
        let mut last_gap = f64::INFINITY;
        for point in &record.points {
            let players = point.gaps();
            let round = self.rounds.entry(point.iteration).or_default();
            round.iteration = point.iteration;
            for &concept in Concept::ALL {
                round.gaps[concept].add(Gaps::largest(&players, concept));
            }
            round.welfare.add(welfare(&players));
            round.seconds.add(point.seconds);
            last_gap = Gaps::largest(&players, job.concept);
        }
        let implied = Ending::at_gap(last_gap, job.target_gap);
        self.endings.add(record.ending.unwrap_or(implied));
        let effort = &mut self.effort;
        effort.rounds += record.points.last().map_or(0, |point| point.iteration);
        effort.lanes = effort.lanes.max(record.lanes as u64);
        effort.seconds.compile = effort.seconds.compile.max(record.seconds.compile);
        effort.seconds.prepare += record.seconds.prepare;
        effort.seconds.learn += record.seconds.learn;
        effort.seconds.evaluate += record.seconds.evaluate;
        effort.seconds.write += record.seconds.write;
        record.add_latency_to(&mut effort.latency);
    }
}

fn write_seeds(
    folder: &OpenFolder,
    table: &Table<Measured>,
    jobs: &[&Job],
) -> Result<Vec<Totals>, FolderError> {
    let mut all = Vec::new();
    table.write(&folder.dir, &folder.control, |write| {
        for job in jobs {
            let mut totals = Totals::new(job);
            for &seed in &job.seeds {
                let record = (folder.journal.read(job.index, seed)).map_err(io::Error::other)?;
                for point in &record.points {
                    for (player, gaps) in (1..).zip(point.gaps()) {
                        let row = Measured {
                            seed,
                            iteration: point.iteration,
                            player,
                            gaps,
                        };
                        write(&totals.names, &row)?;
                    }
                }
                totals.add(job, &record);
            }
            all.push(totals);
        }
        Ok(())
    })?;
    Ok(all)
}

/// Returns why the seeds ended, for each job but the payoffs experiment.
pub(super) fn write(folder: &OpenFolder) -> Result<Vec<Endings>, FolderError> {
    let (main, payoffs): (Vec<_>, Vec<_>) =
        (folder.jobs.iter()).partition(|job| job.algorithm_index.is_some());
    if !payoffs.is_empty() {
        write_seeds(folder, &PAYOFFS, &payoffs)?;
    }
    let all = write_seeds(folder, &CONVERGENCE, &main)?;
    // A shard may have no seed of a job.
    let ran = || all.iter().filter(|totals| totals.effort.seeds > 0);
    for table in [SUMMARY, CLOCK] {
        table.write(&folder.dir, &folder.control, |write| {
            ran().try_for_each(|it| (it.rounds.values()).try_for_each(|row| write(&it.names, row)))
        })?;
    }
    TIMING.write(&folder.dir, &folder.control, |write| {
        ran().try_for_each(|it| write(&it.names, &it.effort))
    })?;
    Ok(all.iter().map(|totals| totals.endings).collect())
}
