//! A sweep with its games loaded, and how to run it.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use icfr_game::{Fault, Limits};
use icfr_learn::Vectors;

use crate::optima::optima;
use crate::plan::{jobs, slug};
use crate::progress::Progress;
use crate::scheduler::run_jobs;
use crate::store::folder::Folder;
use crate::store::manifest::Manifest;
use crate::{NamedGame, Payoffs, Results, Settings, Shard, SweepError};

const MOST_THREADS: usize = 4096;

/// Games × algorithms × seeds, ready to run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The games, with distinct names.
    pub games: Vec<NamedGame>,
    /// What decides the results.
    pub settings: Settings,
    /// A further experiment, whose rows go to `payoffs.csv`.
    pub payoffs: Option<Payoffs<NamedGame>>,
    /// The memory for the games and the seeds in progress. Fewer seeds run at once if more would pass it.
    pub limits: Limits,
}

/// What to do with results that the folder already holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Leave them alone, and fail.
    #[default]
    Refuse,
    /// Go on from them.
    Resume,
    /// Delete them.
    Overwrite,
}

/// Where and how a sweep runs. None of this changes a seed's results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The result folder.
    pub out: PathBuf,
    /// What to do with results that it already holds.
    pub existing: Existing,
    /// How many threads; by default, one for each core.
    pub threads: Option<usize>,
    /// The part of the sweep to run; by default, all.
    pub shard: Option<Shard>,
    /// How often a seed in progress is saved.
    pub checkpoint_every: Duration,
    /// The vector instructions by name; by default, the widest that the processor has.
    pub vectors: Option<String>,
}

impl Options {
    /// The default options, with results in `out`.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self {
            out: out.into(),
            existing: Existing::default(),
            threads: None,
            shard: None,
            checkpoint_every: Duration::from_secs(30),
            vectors: None,
        }
    }

    /// The default options, with results in `parent/name`, or in `name-2`, `name-3` and so on if that
    /// is taken. To resume or overwrite, the last of those that exists.
    pub fn numbered(parent: &Path, name: &str, existing: Existing) -> Self {
        let name = Some(slug(name))
            .filter(|slug| !slug.is_empty())
            .unwrap_or("run".to_owned());
        let folder = |number: u64| {
            parent.join(if number == 1 {
                name.clone()
            } else {
                format!("{name}-{number}")
            })
        };
        let taken = (1..u64::MAX)
            .take_while(|&number| folder(number).exists())
            .count() as u64;
        let number = if existing == Existing::Refuse {
            taken + 1
        } else {
            taken.max(1)
        };
        Self {
            existing,
            ..Self::new(folder(number))
        }
    }
}

impl Sweep {
    /// A sweep of `games`, with the default memory limit.
    pub fn new(games: Vec<NamedGame>, settings: Settings) -> Self {
        Self {
            games,
            settings,
            payoffs: None,
            limits: Limits::default(),
        }
    }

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
        let manifest = Manifest::new(self, options.shard, vectors, threads);
        let jobs = jobs(&manifest)?;
        let prepared = crate::scheduler::prepare(self, &jobs, vectors)?;
        let mut folder = Folder::open(&options.out, manifest, options.existing)?;
        run_jobs(
            self,
            &prepared,
            &mut folder,
            (threads, options.checkpoint_every),
            &mut observe,
        )?;
        if folder.lacks_optima() && (self.payoffs.is_some() || self.settings.optima) {
            let runs = jobs.iter().map(|job| job.seeds.len()).sum();
            let text = optima(self, || observe(Progress::after(runs)));
            folder
                .write_optima(&text.ok_or_else(|| SweepError::Interrupted(options.out.clone()))?)?;
        }
        folder.finish(&jobs)?;
        Results::open(&options.out)
    }

    pub(crate) fn all_games(&self) -> impl Iterator<Item = &NamedGame> {
        self.games
            .iter()
            .chain(self.payoffs.iter().map(|payoffs| &payoffs.game))
    }

    /// The bytes that the games leave for seeds.
    pub(crate) fn spare_memory(&self) -> Result<u64, SweepError> {
        let (needed, limit) = (
            self.all_games().map(|named| named.game.table_bytes()).sum(),
            self.limits.memory,
        );
        limit
            .checked_sub(needed)
            .ok_or_else(|| SweepError::TooLarge {
                game: self
                    .all_games()
                    .last()
                    .map(|named| named.name.clone())
                    .unwrap_or_default(),
                fault: Fault::Memory {
                    what: "its tables and those of the sweep's other games",
                    needed,
                    limit,
                }
                .into(),
            })
    }

    pub(crate) fn check(&self) -> Result<(), SweepError> {
        self.settings.check()?;
        if self.games.is_empty() {
            return Err(SweepError::setting("games", "must name at least one game"));
        }
        for (at, named) in self.games.iter().enumerate() {
            if self.games[..at]
                .iter()
                .any(|other| other.name == named.name)
            {
                return Err(SweepError::setting(
                    "games",
                    format!("names {:?} twice", named.name),
                ));
            }
        }
        let Some(payoffs) = &self.payoffs else {
            return Ok(());
        };
        let (name, game) = (&payoffs.game.name, &payoffs.game.game);
        if game.players() != 2 {
            return Err(SweepError::setting(
                "payoffs.game",
                format!("needs two players, and {name} has {}", game.players()),
            ));
        }
        if self
            .games
            .iter()
            .any(|other| other.name == *name && other.game.fingerprint() != game.fingerprint())
        {
            return Err(SweepError::setting(
                "payoffs.game",
                format!("shares the name {name:?} with a different game"),
            ));
        }
        payoffs.check(self.settings.first_seed)
    }
}
