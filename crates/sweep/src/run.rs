//! Runs a sweep into its result folder.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use icfr_kernels::Vectors;
use icfr_learn::Entrant;
use icfr_results::{FolderWriter, GameEntry, Manifest, Recorded, RecordedPayoffs, cpu_name, jobs};

use crate::audit::audit;
use crate::entrants::entry;
use crate::optima::optima;
use crate::progress::Progress;
use crate::scheduler::run_jobs;
use crate::{Options, Results, Sweep, SweepError};

const MOST_THREADS: usize = 4096;

impl Sweep {
    /// Runs what the folder does not hold yet, and writes the result files.
    ///
    /// `observe` is called on this thread about ten times a second. If it breaks, the seeds in
    /// progress are saved and the error is [`SweepError::Interrupted`].
    pub fn run(
        &self,
        options: &Options,
        mut observe: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Results, SweepError> {
        self.check()?;
        let vectors = options
            .vectors
            .as_deref()
            .map_or(Ok(Vectors::widest()), str::parse)?;
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = options.threads.unwrap_or_else(cores);
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(SweepError::setting(
                "threads",
                format!("must be from 1 to {MOST_THREADS}, not {threads}"),
            ));
        }
        let manifest = manifest(self, options, vectors, threads);
        let jobs = jobs(&manifest);
        let prepared = crate::scheduler::prepare(self, &jobs, vectors)?;
        let mut folder = FolderWriter::open(&options.out, manifest, options.existing)?;
        crate::saved_play::check_all(&prepared, &folder)?;
        run_jobs(
            self,
            &prepared,
            &mut folder,
            (threads, options.checkpoint_every),
            &mut observe,
        )?;
        if folder.lacks_optima() && (self.payoffs.is_some() || self.settings.optima) {
            let runs = jobs.iter().map(|job| job.seeds.len()).sum();
            let best = optima(self, threads, || observe(Progress::after(runs)));
            folder
                .write_optima(&best.ok_or_else(|| SweepError::Interrupted(options.out.clone()))?)?;
        }
        // A failed audit leaves the results whole, to be looked into.
        let audited = options
            .audit
            .then(|| audit(self, &prepared, &folder, threads, &mut observe));
        folder.finish()?;
        audited.transpose()?;
        Results::open(&options.out)
    }
}

/// Whether the folder already holds all that [`Sweep::run`] would put there. It refuses the sweeps
/// and folders that `run` refuses, and writes nothing.
pub fn is_done(sweep: &Sweep, options: &Options) -> Result<bool, SweepError> {
    sweep.check()?;
    let wanted = manifest(sweep, options, Vectors::widest(), 1);
    Ok(icfr_results::is_done(
        &options.out,
        &wanted,
        options.existing,
    )?)
}

fn manifest(sweep: &Sweep, options: &Options, vectors: Vectors, threads: usize) -> Manifest {
    let (settings, entrants) = (&sweep.settings, sweep.all_entrants());
    let name = |entrant: &Entrant| entrant.name().to_owned();
    let open_ended = entrants.iter().filter(|it| settings.leaves_open(it));
    let mut games: Vec<GameEntry> = Vec::new();
    for named in sweep.all_games() {
        if games.iter().all(|entry| entry.name != named.name) {
            games.push(GameEntry::new(&named.name, &named.game));
        }
    }
    Manifest {
        program: env!("CARGO_PKG_VERSION").to_owned(),
        cpu: cpu_name(),
        vectors: vectors.to_string(),
        vector_lanes: vectors.lanes(),
        threads,
        shard: options.shard.map(Into::into),
        settings: Recorded {
            games: sweep.games.iter().map(|named| named.name.clone()).collect(),
            algorithms: entrants.iter().map(name).collect(),
            open_ended: open_ended.map(name).collect(),
            iterations: settings.iterations,
            seeds: settings.seeds,
            first_seed: settings.first_seed,
            target_gap: settings.target_gap,
            time_limit: settings.time_limit.map(|limit| limit.as_secs_f64()),
            save_play: settings.save_play,
            points_per_decade: settings.points_per_decade,
            optima: settings.optima,
            payoffs: sweep.payoffs.as_ref().map(|payoffs| RecordedPayoffs {
                game: payoffs.game.name.clone(),
                seeds: payoffs.seeds,
                iterations: payoffs.iterations,
            }),
            algorithm_settings: entrants.iter().map(entry).collect(),
        },
        games,
        ..Manifest::default()
    }
}
