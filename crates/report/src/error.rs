//! Why a folder cannot be plotted.

use std::io;
use std::path::{Path, PathBuf};

use icfr_text::{TextError, TextFault, printable};

/// A failure to read a result folder or to write its report, shown as `file:line: cause`.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", self.place())]
#[non_exhaustive]
pub struct ReportError {
    /// The file at fault.
    pub path: PathBuf,
    /// The line, from 1, if the fault is in one.
    pub line: Option<u64>,
    /// What is wrong.
    pub fault: ReportFault,
}

impl ReportError {
    fn place(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}", printable(&self.path.to_string_lossy()))
    }
}

impl From<TextError> for ReportError {
    fn from(error: TextError) -> Self {
        ReportFault::Text(error.fault).at(&error.path.unwrap_or_default(), error.line)
    }
}

/// What keeps a folder from being plotted. All but [`Self::Write`] are faults of the input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum ReportFault {
    #[error("{0}")]
    Text(TextFault),
    #[error(
        "this is not a result folder; give the one that `--out` named in `icfr solve`, `run` or `reproduce`"
    )]
    NotResults,
    #[error(
        "the file has format version {found}, and this program reads version {known}; upgrade icfr"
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
}

impl ReportFault {
    pub(crate) fn at(self, path: &Path, line: Option<u64>) -> ReportError {
        ReportError {
            path: path.to_owned(),
            line,
            fault: self,
        }
    }
}
