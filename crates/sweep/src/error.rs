//! Why a sweep does not run, or stops.

use std::io;
use std::path::{Path, PathBuf};

use icfr_control::OverBudget;
use icfr_results::{Fault, FolderError, MANIFEST};
use icfr_text::printable;

/// Why a sweep does not run, or stops.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum SweepError {
    #[error(transparent)]
    Catalog(#[from] icfr_catalog::CatalogError),
    #[error(transparent)]
    Gambit(#[from] icfr_gambit::GambitError),
    #[error(transparent)]
    Text(#[from] icfr_text::TextError),
    #[error(transparent)]
    Vectors(#[from] icfr_kernels::VectorsError),
    /// A config, or a file of a result folder, with its line if that is known.
    #[error("{place}: {cause}")]
    File { place: String, cause: String },
    #[error("{key} {problem}")]
    Setting { key: &'static str, problem: String },
    #[error("{game}: {fault}")]
    TooLarge {
        game: String,
        fault: icfr_game::GameError,
    },
    #[error(
        "{} already holds results. Add --resume to go on with them, --overwrite to replace them, or \
         choose another --out",
        .0.display()
    )]
    Occupied(PathBuf),
    #[error("{} holds other files and is not a result folder; choose a new or empty one", icfr_text::place(.0, None))]
    Foreign(PathBuf),
    #[error("another process is writing {}; wait for it to end, or choose another --out", icfr_text::place(.0, None))]
    Locked(PathBuf),
    #[error(
        "cannot resume {}: it was made {difference}",
        icfr_text::place(dir, None)
    )]
    Mismatch { dir: PathBuf, difference: String },
    #[error(
        "{}: damaged checkpoint: {cause}. Delete this file, and --resume will redo what it held",
        icfr_text::place(path, None)
    )]
    Damaged { path: PathBuf, cause: String },
    #[error("{} is not finished; finish it with --resume", icfr_text::place(.0, None))]
    Unfinished(PathBuf),
    #[error("cannot merge: {0}")]
    Merge(String),
    #[error("cannot write {}: {source}", icfr_text::place(path, None))]
    Write { path: PathBuf, source: io::Error },
    /// A learner played what is no profile, or gave it no valid weight.
    #[error("{}: {source}", whose(algorithm, game, *seed))]
    #[non_exhaustive]
    Learner {
        algorithm: String,
        game: String,
        seed: u64,
        source: icfr_learn::LearnError,
    },
    /// A learner panicked, or its play cannot be saved.
    #[error("{}: round {round}: {cause}", whose(algorithm, game, *seed))]
    #[non_exhaustive]
    Aborted {
        algorithm: String,
        game: String,
        seed: u64,
        round: u64,
        cause: String,
    },
    /// The evaluator alone does not find what the results say. The player counts from 0.
    #[error(
        "the audit failed: {}: round {round}: player {}'s {what} is {recorded:e} in the results, and \
         {replayed:e} when the run is played again. Either the results are wrong, or the algorithm \
         depends on more than its seed, or an earlier release made them and rounded differently. `icfr verify` \
         checks a saved play whatever made it",
        whose(algorithm, game, *seed), player + 1
    )]
    #[non_exhaustive]
    Audit {
        algorithm: String,
        game: String,
        seed: u64,
        round: u64,
        player: usize,
        what: &'static str,
        recorded: f64,
        replayed: f64,
    },
    #[error("cannot start the threads: {0}")]
    Threads(String),
    #[error("interrupted; what was done is kept in {}, and --resume goes on from there", icfr_text::place(.0, None))]
    Interrupted(PathBuf),
}

fn whose(algorithm: &str, game: &str, seed: u64) -> String {
    let (algorithm, game) = (printable(algorithm), printable(game));
    format!("{algorithm} on {game}, seed {seed}")
}

impl SweepError {
    pub(crate) fn setting(key: &'static str, problem: impl Into<String>) -> Self {
        Self::Setting {
            key,
            problem: problem.into(),
        }
    }

    pub(crate) fn file(path: &Path, line: Option<u64>, cause: impl std::fmt::Display) -> Self {
        Self::File {
            place: icfr_text::place(path, line),
            cause: cause.to_string(),
        }
    }

    /// The control has halted. The call that knows the folder [names it](Self::in_folder).
    pub(crate) fn halted() -> Self {
        Self::Interrupted(PathBuf::new())
    }

    pub(crate) fn in_folder(self, dir: &Path) -> Self {
        match self {
            Self::Interrupted(_) => Self::Interrupted(dir.to_owned()),
            other => other,
        }
    }

    pub(crate) fn too_large(game: &str, what: &'static str, over: OverBudget) -> Self {
        Self::TooLarge {
            game: game.to_owned(),
            fault: icfr_game::Fault::memory(what, over).into(),
        }
    }

    pub(crate) fn damaged(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Damaged {
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }
}

impl From<FolderError> for SweepError {
    fn from(error: FolderError) -> Self {
        let FolderError {
            path, line, fault, ..
        } = error;
        match fault {
            Fault::Text(fault) => Self::Text(fault.at(Some(&path), line)),
            Fault::Write(source) => Self::Write { path, source },
            Fault::Halted(_) => Self::Interrupted(path),
            Fault::Occupied => Self::Occupied(path),
            Fault::Foreign => Self::Foreign(path),
            Fault::Locked => Self::Locked(path),
            Fault::Mismatch(difference) => Self::Mismatch {
                dir: path,
                difference,
            },
            Fault::Damaged(cause) => Self::Damaged { path, cause },
            Fault::Merge(cause) => Self::Merge(cause),
            Fault::Incomplete => Self::Unfinished(path.parent().unwrap_or(&path).to_owned()),
            Fault::NotResults if path.join(MANIFEST).exists() => Self::file(
                &path.join(MANIFEST),
                None,
                "not the manifest of an icfr result folder",
            ),
            Fault::NotResults if path.is_dir() => {
                Self::file(&path, None, "not a result folder: it has no manifest.json")
            }
            Fault::NotResults => Self::file(&path, None, "no such folder"),
            Fault::Syntax(cause) if path.ends_with(MANIFEST) => {
                Self::file(&path, line, format!("damaged manifest: {cause}"))
            }
            other => Self::file(&path, line, other),
        }
    }
}
