//! Keeps every core busy until a sweep's last seed.
//!
//! Each thread takes tasks from one queue, the longest first, so the short ones fill the end. A
//! thread that finds the queue empty returns to the pool, where it helps with the players of the
//! seeds still running.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use icfr_control::Control;
use icfr_kernels::{Engine, Vectors};
use icfr_learn::Algorithm;
use icfr_results::{Checkpoints, FolderWriter, Job, Record};

use crate::observer::Observer;
use crate::progress::{Forecast, Gauge, Progress};
use crate::runner::Runner;
use crate::task::{Prepared, Task};
use crate::{Options, Sweep, SweepError};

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
        Prepared {
            job,
            named,
            engine: Engine::new(&named.game, entrant.clone(), vectors),
            entrant,
            forecast: Forecast::new(job.iterations, job.target_gap).limited(job.time_limit),
        }
    };
    jobs.iter().map(prepare).collect()
}

/// Splits the unfinished seeds of a job into batches where those are faster, and single seeds.
fn tasks<'a>(
    of: &'a Prepared<'a>,
    folder: &FolderWriter,
    checkpoints: &Checkpoints,
    control: &Control,
) -> Result<Vec<Task<'a>>, SweepError> {
    let (threads, mut waiting) = (control.threads(), Vec::new());
    for seed in of.seeds().filter(|&seed| !folder.holds(of.job, seed)) {
        control.check().map_err(|_| SweepError::halted())?;
        waiting.push((checkpoints.rounds(of.job, seed)?, seed));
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
    for batch in waiting
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|level| level.chunks(lanes))
    {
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
    control: &Control,
) -> Result<Vec<Task<'a>>, SweepError> {
    let (checkpoints, mut queue) = (folder.checkpoints(), Vec::new());
    // Planning a job reads a checkpoint or times a batch, so it may take the memory of one.
    let largest = prepared
        .iter()
        .map(|of| of.engine.seed_bytes() * of.engine.lanes() as u64);
    let fitting = control.spare() / largest.fold(1, u64::max);
    for together in prepared.chunks(fitting.max(1) as usize) {
        for planned in control.map(together, |of| tasks(of, folder, &checkpoints, control)) {
            queue.extend(planned?);
        }
    }
    queue.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
    Ok(queue)
}

/// Plays every seed that `folder` lacks, as many at once as fit in memory.
pub(crate) fn run_jobs(
    sweep: &Sweep,
    prepared: &[Prepared],
    folder: &mut FolderWriter,
    options: &Options,
    control: &Control,
    observer: &mut Observer,
) -> Result<(), SweepError> {
    let runs = prepared.iter().map(|of| of.job.seeds.len()).sum::<usize>();
    let queue = observer.watch(
        || Progress::at(0.0, runs),
        || queue(prepared, folder, control),
    )?;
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
    let forecasts = (prepared.iter()).map(|of| (&of.forecast, of.engine.round_cost()));
    let mut gauge = Gauge::new(forecasts).on_threads(workers);
    let waiting = queue.iter().map(|task| task.seeds.len()).sum::<usize>();
    let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(runs - waiting));
    let runner = Runner {
        checkpoints: &folder.checkpoints(),
        options,
        settings: &sweep.settings,
        control,
    };
    let (journal, failure) = (Mutex::new(&mut *folder), OnceLock::new());
    let add = |record: Record| {
        (journal.lock().expect("adding does not panic")).add(&record)?;
        finished.fetch_add(1, Relaxed);
        Ok(())
    };
    let work = || {
        while !control.is_halted()
            && let Some(task) = queue.get(next.fetch_add(1, Relaxed))
        {
            if let Err(error) = runner.run(task, &add) {
                failure.get_or_init(|| error);
                control.stop();
            }
        }
    };
    let progress = || gauge.read(finished.load(Relaxed), runs);
    observer.watch(progress, || control.broadcast(workers, work));
    let synced = folder.sync();
    failure.into_inner().map_or(Ok(()), Err)?;
    synced?;
    (finished.into_inner() == runs)
        .then_some(())
        .ok_or_else(SweepError::halted)
}
