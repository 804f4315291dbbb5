//! Why a folder cannot be read or written.

use std::io;
use std::path::{Path, PathBuf};

use icfr_control::{Halt, OverBudget};
use icfr_game::Bytes;
use icfr_text::{TextError, TextFault, place};

/// A failure to read or write a result folder or its report, shown as `file:line: cause`.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", place(path, *line))]
#[non_exhaustive]
pub struct FolderError {
    /// The file at fault.
    pub path: PathBuf,
    /// The line, from 1, if the fault is in one.
    pub line: Option<u64>,
    /// What is wrong.
    pub fault: Fault,
}

impl FolderError {
    pub(crate) fn damaged(path: &Path, cause: impl Into<String>) -> Self {
        Fault::Damaged(cause.into()).at(path, None)
    }
}

impl From<TextError> for FolderError {
    fn from(error: TextError) -> Self {
        Fault::Text(error.fault).at(&error.path.unwrap_or_default(), error.line)
    }
}

/// What keeps a folder from being read or written. All but [`Self::Write`] are faults of the input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Fault {
    #[error("{0}")]
    Text(TextFault),
    #[error(
        "this is not a result folder; give the one that `--out` named in `icfr solve`, `run` or `reproduce`"
    )]
    NotResults,
    #[error(
        "the file has format version {found}, and this program reads version {known}; upgrade to a newer icfr"
    )]
    Newer { found: u64, known: u64 },
    #[error("the run did not finish; repeat its command with `--resume`, then plot")]
    Incomplete,
    #[error("the file is damaged: {0}")]
    Syntax(String),
    #[error("the header has no column {0:?}; it must list the columns, separated by commas")]
    MissingColumn(&'static str),
    #[error("the row has {found} cells, and the header has {expected}")]
    RowLength { found: u64, expected: u64 },
    #[error("{column} is {found:?}, but must be {expected}")]
    Cell {
        column: &'static str,
        found: String,
        expected: &'static str,
    },
    #[error("manifest.json does not list the game {0:?}")]
    UnknownGame(String),
    #[error("convergence.csv has no rows of {algorithm:?} on {game:?}")]
    UnknownRun { game: String, algorithm: String },
    #[error(
        "rows of {algorithm:?} on {game:?} are missing or repeated; restore the file, or run again"
    )]
    Rows { game: String, algorithm: String },
    #[error("payoffs are plotted for two players, and {game:?} has {players}")]
    NotTwoPlayers { game: String, players: usize },
    #[error("cannot write: {0}")]
    Write(io::Error),
    #[error("{0} before this was done")]
    #[doc(hidden)]
    Halted(Halt),
    #[doc(hidden)]
    #[error(
        "its rows need more than the memory limit of {}. Raise the limit with --max-memory (`max_memory` from Python)",
        Bytes(.0.limit)
    )]
    Memory(OverBudget),
    // Only a sweep meets the rest, and gives them to users as errors of its own.
    #[doc(hidden)]
    #[error("it already holds results")]
    Occupied,
    #[doc(hidden)]
    #[error("it holds other files")]
    Foreign,
    #[doc(hidden)]
    #[error("another process is writing it")]
    Locked,
    #[doc(hidden)]
    #[error("it was made {0}")]
    Mismatch(String),
    #[doc(hidden)]
    #[error("damaged checkpoint: {0}")]
    Damaged(String),
    #[doc(hidden)]
    #[error(
        "this play file was cut short or changed after its run wrote it. Move or delete it, and the \
         run's command with --resume will write it again{others}"
    )]
    ChangedPlay { others: String },
    #[doc(hidden)]
    #[error("cannot merge: {0}")]
    Merge(String),
    #[doc(hidden)]
    #[error("{0}")]
    Unreadable(io::Error),
}

impl Fault {
    #[doc(hidden)]
    pub fn at(self, path: &Path, line: Option<u64>) -> FolderError {
        FolderError {
            path: path.to_owned(),
            line,
            fault: self,
        }
    }
}

/// Names the file in a failed read or write, which may be one that a halt cut short.
pub(crate) trait InFile<T>: Sized {
    fn or_fault(self, path: &Path, fault: fn(io::Error) -> Fault) -> Result<T, FolderError>;

    fn reading(self, path: &Path) -> Result<T, FolderError> {
        self.or_fault(path, Fault::Unreadable)
    }

    fn writing(self, path: &Path) -> Result<T, FolderError> {
        self.or_fault(path, Fault::Write)
    }
}

impl<T> InFile<T> for io::Result<T> {
    fn or_fault(self, path: &Path, fault: fn(io::Error) -> Fault) -> Result<T, FolderError> {
        self.map_err(|it| (Halt::behind(&it).map_or(fault(it), Fault::Halted)).at(path, None))
    }
}
