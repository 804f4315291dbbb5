//! Keeps every core busy until a sweep's last seed.
//!
//! Each thread takes tasks from one queue, the longest first, so the short ones fill the end. A
//! thread that finds the queue empty returns to the pool, where it helps with the players of the
//! seeds still running. The calling thread alone writes the journal.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam::channel::{RecvTimeoutError, Sender, bounded};
use icfr_game::Fault;
use icfr_kernels::{Engine, Vectors};
use icfr_learn::Algorithm;
use icfr_results::{Checkpoints, FolderWriter, Job, Record};
use rayon::prelude::*;

use crate::progress::{Forecast, Gauge, Progress};
use crate::runner::Runner;
use crate::task::{Prepared, Task};
use crate::{Sweep, SweepError};

pub(crate) const TICK: Duration = Duration::from_millis(100);

/// Makes an engine for each job, and refuses a job of which not even one seed fits in memory.
pub(crate) fn prepare<'a>(
    sweep: &'a Sweep,
    jobs: &'a [Job],
    vectors: Vectors,
) -> Result<Vec<Prepared<'a>>, SweepError> {
    let (spare, limit) = (sweep.spare_memory()?, sweep.limits.memory);
    let entrants = sweep.all_entrants();
    let prepare = |job: &'a Job| {
        let named = sweep
            .all_games()
            .find(|named| named.name == job.game)
            .expect("jobs are made from the games");
        let entrant = (job.algorithm_index)
            .map_or_else(|| Algorithm::default().into(), |at| entrants[at].clone());
        let engine = Engine::new(&named.game, entrant.clone(), vectors);
        if engine.seed_bytes() > spare {
            let (what, needed) = (
                "its tables and one seed",
                limit - spare + engine.seed_bytes(),
            );
            let game = format!("{} with {}", job.game, job.algorithm);
            return Err(SweepError::TooLarge {
                game,
                fault: Fault::Memory {
                    what,
                    needed,
                    limit,
                }
                .into(),
            });
        }
        Ok(Prepared {
            job,
            named,
            entrant,
            engine,
            forecast: Forecast::new(job.iterations, job.target_gap).limited(job.time_limit),
        })
    };
    jobs.iter().map(prepare).collect()
}

/// Splits the unfinished seeds of a job into batches where those are faster, and single seeds.
fn tasks<'a>(
    of: &'a Prepared<'a>,
    folder: &FolderWriter,
    checkpoints: &Checkpoints,
    threads: usize,
) -> Result<Vec<Task<'a>>, SweepError> {
    let mut waiting = Vec::new();
    for seed in of.seeds().filter(|&seed| !folder.holds(of.job, seed)) {
        waiting.push((checkpoints.rounds(of.job, seed)?, seed));
    }
    waiting.sort_unstable();
    // A batch holds a play file open for each of its seeds, and writing those outweighs the rounds.
    // Under a time limit, a seed has a thread to itself.
    let may_share = of.job.play_dir.is_none() && of.job.time_limit.is_none();
    let fewest = if waiting.len() > threads && may_share {
        of.engine.fewest_worth_batching()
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

pub(crate) fn pool(threads: usize) -> Result<rayon::ThreadPool, SweepError> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| SweepError::Threads(error.to_string()))
}

enum Message {
    Finished(Box<Record>),
    Failed(SweepError),
}

pub(crate) fn run_jobs(
    sweep: &Sweep,
    prepared: &[Prepared],
    folder: &mut FolderWriter,
    (threads, checkpoint_every): (usize, Duration),
    observe: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<(), SweepError> {
    let pool = pool(threads)?;
    let checkpoints = folder.checkpoints();
    let planned = pool.install(|| {
        prepared
            .par_iter()
            .map(|of| tasks(of, folder, &checkpoints, threads))
            .collect::<Result<Vec<_>, _>>()
    });
    let mut queue: Vec<_> = planned?.into_iter().flatten().collect();
    queue.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
    if !queue.is_empty() {
        folder.begin()?;
    }

    let seed_bytes: Vec<_> = prepared.iter().map(|of| of.engine.seed_bytes()).collect();
    let largest = queue
        .iter()
        .map(|task| seed_bytes[task.of.job.index] * task.seeds.len() as u64)
        .max();
    let workers = (sweep.spare_memory()? / largest.unwrap_or(1).max(1)).max(1);
    for task in &queue {
        task.of.forecast.plan(task.seeds.len(), task.played);
    }
    let mut gauge = Gauge::new(
        prepared
            .iter()
            .map(|of| (&of.forecast, of.engine.round_cost())),
    )
    .on_threads(workers.min(threads as u64) as usize);
    let runs = prepared.iter().map(|of| of.job.seeds.len()).sum::<usize>();
    let mut finished = runs - queue.iter().map(|task| task.seeds.len()).sum::<usize>();

    let (stop, next) = (AtomicBool::new(false), AtomicUsize::new(0));
    let runner = Runner {
        checkpoints: &checkpoints,
        checkpoint_every,
        points_per_decade: sweep.settings.points_per_decade,
        stop: &stop,
    };
    let work = |sender: &Sender<Message>| {
        // The receiver outlives every sender, so sending cannot fail.
        let send = |message| drop(sender.send(message));
        while !stop.load(Relaxed)
            && let Some(task) = queue.get(next.fetch_add(1, Relaxed))
        {
            if let Err(error) =
                runner.run(task, &|record| send(Message::Finished(Box::new(record))))
            {
                send(Message::Failed(error));
            }
        }
    };

    let (mut failure, mut ticked) = (None, Instant::now());
    pool.in_place_scope(|scope| {
        let (sender, receiver) = bounded(64 * threads);
        scope.spawn_broadcast(move |_, thread| {
            if (thread.index() as u64) < workers {
                work(&sender);
            }
        });
        loop {
            let outcome = match receiver.recv_timeout(TICK) {
                Ok(Message::Finished(record)) => folder
                    .add(&record)
                    .map(|()| finished += 1)
                    .map_err(SweepError::from),
                Ok(Message::Failed(error)) => Err(error),
                Err(RecvTimeoutError::Timeout) => Ok(()),
                Err(RecvTimeoutError::Disconnected) => break,
            };
            if let Err(error) = outcome {
                failure.get_or_insert(error);
                stop.store(true, Relaxed);
            }
            if ticked.elapsed() >= TICK {
                ticked = Instant::now();
                if observe(gauge.read(finished, runs)).is_break() {
                    stop.store(true, Relaxed);
                }
            }
        }
    });
    let synced = folder.sync().map_err(SweepError::from);
    match failure {
        Some(error) => Err(error),
        None if stop.into_inner() => {
            synced.and(Err(SweepError::Interrupted(folder.dir().to_owned())))
        }
        None => synced,
    }
}
