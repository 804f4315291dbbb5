//! Runs a sweep into its result folder.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use icfr_control::Control;
use icfr_kernels::Vectors;
use icfr_learn::Entrant;
use icfr_results::{FolderWriter, GameEntry, Manifest, Recorded, RecordedPayoffs, cpu_name, jobs};

use crate::audit::{audit, check_play_files};
use crate::checks::check_range;
use crate::entrants::entry;
use crate::observer::Observer;
use crate::optima::optima;
use crate::progress::Progress;
use crate::runner::Runner;
use crate::scheduler::{prepare, run_jobs};
use crate::{NamedGame, Options, Results, Sweep, SweepError, memory};

const MOST_THREADS: u64 = 4096;

impl Sweep {
    /// Runs what the folder does not hold yet, and writes the result files.
    ///
    /// `observe` is called on this thread about ten times a second. If it breaks, the seeds in
    /// progress are saved and the error is [`SweepError::Interrupted`].
    pub fn run(
        &self,
        options: &Options,
        observe: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Results, SweepError> {
        self.run_with(options, &Control::new(), observe)
    }

    /// [`Self::run`], under the limits of `control` as well. If it halts, the run is interrupted.
    pub fn run_with(
        &self,
        options: &Options,
        control: &Control,
        mut observe: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Results, SweepError> {
        self.check()?;
        check_range("threads", options.threads.unwrap_or(1) as u64, MOST_THREADS)?;
        let control = control.child().with_threads(options.threads);
        let control = control.with_memory(self.limits.memory);
        (self.run_stages(options, &control, Observer::new(&control, &mut observe)))
            .map_err(|error| error.in_folder(&options.out))?;
        Results::open(&options.out)
    }

    fn run_stages(
        &self,
        options: &Options,
        control: &Control,
        mut observer: Observer,
    ) -> Result<(), SweepError> {
        let vectors = (options.vectors.as_deref()).map_or(Ok(Vectors::widest()), str::parse)?;
        let _games = memory::hold(self.all_games(), control)?;
        let threads = options.threads.unwrap_or(control.threads());
        let mut manifest = manifest(self, options, vectors, threads);
        let jobs = jobs(&manifest);
        let runs = jobs.iter().map(|job| job.seeds.len()).sum();
        let (before, after) = (|| Progress::at(0.0, runs), || Progress::at(1.0, runs));

        manifest.games = observer.watch(before, || game_entries(self, control))?;
        let prepared = prepare(self, &jobs, vectors);
        let tables = memory::reserve_jobs(&prepared, control)?;
        let mut folder = observer.watch(before, || {
            let folder = FolderWriter::open(&options.out, manifest, options.existing, control)?;
            check_play_files(&prepared, &folder, control).map(|()| folder)
        })?;
        let runner = Runner {
            checkpoints: &folder.checkpoints(),
            options,
            settings: &self.settings,
            control,
        };
        run_jobs(&prepared, &mut folder, &runner, &mut observer)?;
        // The engines have built their tables, which the stages below have no use for.
        drop((prepared, tables));

        if folder.lacks_optima() && (self.payoffs.is_some() || self.settings.optima) {
            let best = observer.watch(after, || optima(self, control));
            folder.write_optima(&best.ok_or_else(SweepError::halted)?)?;
        }
        // A failed audit leaves the results whole, to be looked into.
        observer.watch(after, || folder.finish())?;
        if options.audit {
            let (prepared, done) = (prepare(self, &jobs, vectors), AtomicUsize::new(0));
            let progress = || Progress {
                audited: Some(done.load(Relaxed)),
                ..after()
            };
            observer.watch(progress, || audit(&prepared, &folder, control, &done))?;
        }
        Ok(())
    }
}

/// Whether the folder already holds all that [`Sweep::run`] would put there. It refuses the sweeps
/// and folders that `run` refuses, and writes nothing.
pub fn is_done(sweep: &Sweep, options: &Options) -> Result<bool, SweepError> {
    sweep.check()?;
    let mut wanted = manifest(sweep, options, Vectors::widest(), 1);
    let control = &Control::new();
    wanted.games = game_entries(sweep, control)?;
    icfr_results::is_done(&options.out, &wanted, options.existing, control).map_err(Into::into)
}

/// Hashing a large game and sizing its tables take seconds, so they are done here, where they can be stopped.
fn game_entries(sweep: &Sweep, control: &Control) -> Result<Vec<GameEntry>, SweepError> {
    let mut entries: Vec<GameEntry> = Vec::new();
    for NamedGame { name, game, .. } in sweep.all_games() {
        let prepared = game.fingerprint_with(control).and(game.prepare(control));
        prepared.map_err(|_| SweepError::halted())?;
        if entries.iter().all(|entry| entry.name != *name) {
            entries.push(GameEntry::new(name, game));
        }
    }
    Ok(entries)
}

/// All of the manifest but its games.
fn manifest(sweep: &Sweep, options: &Options, vectors: Vectors, threads: usize) -> Manifest {
    let (settings, entrants) = (&sweep.settings, sweep.all_entrants());
    let name = |entrant: &Entrant| entrant.name().to_owned();
    let open_ended = entrants.iter().filter(|it| settings.leaves_open(it));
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
        ..Manifest::default()
    }
}
