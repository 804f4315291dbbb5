//! Keeps every core busy until a sweep's last seed.
//!
//! Each thread takes tasks from one queue, the longest first, so the short ones fill the end. A
//! thread that finds the queue empty returns to the pool, where it helps with the players of the
//! seeds still running.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use icfr_kernels::{Engine, Vectors};
use icfr_learn::Algorithm;
use icfr_results::{FolderWriter, Job, Record};

use crate::observer::Observer;
use crate::progress::{Forecast, Gauge, Progress};
use crate::runner::Runner;
use crate::task::{Prepared, Task};
use crate::workers::work_through;
use crate::{Sweep, SweepError};

/// Makes an engine for each job. None builds its tables yet.
pub(crate) fn prepare<'a>(
    sweep: &'a Sweep,
    jobs: &'a [Job],
    vectors: Vectors,
) -> Vec<Prepared<'a>> {
    let entrants = sweep.all_entrants();
    let prepare = |job: &'a Job| {
        let named = (sweep.all_games().find(|named| named.name == job.game))
            .expect("jobs are made from the games");
        let entrant = (job.algorithm_index)
            .map_or_else(|| Algorithm::default().into(), |at| entrants[at].clone());
        let engine = Engine::new(&named.game, entrant.clone(), vectors);
        Prepared {
            job,
            named,
            entrant,
            forecast: Forecast::new(job, engine.round_cost()),
            engine,
        }
    };
    jobs.iter().map(prepare).collect()
}

/// Splits the unfinished seeds of a job into batches where those are faster, and single seeds.
fn tasks<'a>(
    of: &'a Prepared<'a>,
    folder: &FolderWriter,
    runner: &Runner,
) -> Result<Vec<Task<'a>>, SweepError> {
    let control = runner.control;
    let (threads, mut waiting) = (control.threads(), Vec::new());
    for seed in of.seeds().filter(|&seed| !folder.holds(of.job, seed)) {
        control.check().map_err(|_| SweepError::halted())?;
        waiting.push((runner.checkpoints.rounds(of.job, seed)?, seed));
    }
    waiting.sort_unstable();
    // A batch holds a play file open for each of its seeds, and writing those outweighs the rounds.
    // Under a time limit, a seed has a thread to itself.
    let fits = of.engine.lanes() as u64 * of.engine.seed_bytes() <= control.spare();
    let may_share = fits && of.job.play_dir.is_none() && of.job.time_limit.is_none();
    let fewest = if waiting.len() > threads && may_share {
        (of.engine.fewest_worth_batching_with(control)).map_err(|it| of.failed(waiting[0].1, it))?
    } else {
        usize::MAX
    };
    let lanes = if waiting.len().div_ceil(threads) >= fewest {
        of.engine.lanes()
    } else {
        1
    };
    let mut tasks = Vec::new();
    let levels = waiting.chunk_by(|a, b| a.0 == b.0);
    for batch in levels.flat_map(|level| level.chunks(lanes)) {
        for together in batch.chunks(if batch.len() >= fewest { lanes } else { 1 }) {
            tasks.push(Task {
                of,
                seeds: together.iter().map(|&(_, seed)| seed).collect(),
                played: together[0].0,
            });
        }
    }
    Ok(tasks)
}

/// The tasks of all jobs, the longest first.
fn queue<'a>(
    prepared: &'a [Prepared<'a>],
    folder: &FolderWriter,
    runner: &Runner,
) -> Result<Vec<Task<'a>>, SweepError> {
    let (control, mut queue) = (runner.control, Vec::new());
    // Planning a job reads a checkpoint or times a batch, so it may take the memory of one.
    let largest = prepared
        .iter()
        .map(|of| of.engine.seed_bytes() * of.engine.lanes() as u64);
    let fitting = control.spare() / largest.fold(1, u64::max);
    for together in prepared.chunks(fitting.max(1) as usize) {
        for planned in control.map(together, |of| tasks(of, folder, runner)) {
            queue.extend(planned?);
        }
    }
    queue.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
    Ok(queue)
}

/// Plays every seed that `folder` lacks, as many at once as fit in memory.
pub(crate) fn run_jobs(
    prepared: &[Prepared],
    folder: &mut FolderWriter,
    runner: &Runner,
    observer: &mut Observer,
) -> Result<(), SweepError> {
    let runs = prepared.iter().map(|of| of.job.seeds.len()).sum::<usize>();
    let (control, before) = (runner.control, || Progress::at(0.0, runs));
    let queue = observer.watch(before, || queue(prepared, folder, runner))?;
    let Some(largest) = queue.iter().max_by_key(|task| task.bytes()) else {
        return Ok(());
    };
    // The profiles of `icfr-precise` draw on the budget as they gather, so they are left room.
    let growth = prepared.iter().map(|of| of.engine.pool_bytes()).max();
    let fitting = control.spare() / (largest.bytes() + growth.unwrap_or(0)).max(1);
    let wanted = (fitting as usize).min(control.threads()).min(queue.len());
    let (workers, _seeds) = (control.reserve_up_to(wanted, largest.bytes()))
        .map_err(|over| largest.of.too_large("its tables and one seed", over))?;
    folder.begin()?;

    for task in &queue {
        task.of.forecast.plan(task.seeds.len(), task.played);
    }
    let mut gauge = Gauge::new(prepared.iter().map(|of| &of.forecast), workers);
    let waiting = queue.iter().map(|task| task.seeds.len()).sum::<usize>();
    let (finished, journal) = (AtomicUsize::new(runs - waiting), Mutex::new(&mut *folder));
    let add = |record: Record| {
        (journal.lock().expect("adding does not panic")).add(&record)?;
        finished.fetch_add(1, Relaxed);
        Ok(())
    };
    let work = |task: &Task| runner.run(task, &add).inspect_err(|_| control.stop());
    let progress = || gauge.read(finished.load(Relaxed), runs);
    let failures = observer.watch(progress, || work_through(&queue, workers, control, work));
    let synced = folder.sync();
    match failures.into_iter().next() {
        Some((_, failure)) => Err(failure),
        None if synced.is_ok() && finished.into_inner() < runs => Err(SweepError::halted()),
        None => Ok(synced?),
    }
}
