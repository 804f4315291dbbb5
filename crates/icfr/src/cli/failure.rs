//! Messages and exit codes.

use std::fmt::Display;

use icfr::{NamedGame, SweepError};
use icfr_text::printable;

pub const INTERRUPTED: u8 = 130;

/// Why a command did not finish.
pub struct Failure {
    pub code: u8,
    pub message: String,
}

impl Failure {
    /// The user's names, flags or files are at fault.
    pub fn input(cause: impl Display) -> Self {
        Self {
            code: 2,
            message: format!("error: {cause}"),
        }
    }

    /// The same, for a `cause` that does not name its game.
    pub fn about(game: &NamedGame, cause: impl Display) -> Self {
        Self::input(format!("{}: {cause}", printable(&game.name)))
    }

    /// The machine or the program is at fault, as with a full disk or a failed audit.
    pub fn system(cause: impl Display) -> Self {
        Self {
            code: 1,
            ..Self::input(cause)
        }
    }

    /// The refusal behind a failed write, if the writer met a limit and the file is not at fault.
    pub fn behind(error: &std::io::Error) -> Option<Self> {
        let fault: &icfr::Fault = error.get_ref()?.downcast_ref()?;
        Some(Self::input(fault))
    }

    /// A signal cut the work short.
    pub fn interrupted(outcome: impl Display) -> Self {
        Self {
            code: INTERRUPTED,
            message: outcome.to_string(),
        }
    }
}

impl From<SweepError> for Failure {
    fn from(error: SweepError) -> Self {
        match error {
            SweepError::Interrupted(_) => Self::interrupted(error),
            SweepError::Write { .. }
            | SweepError::Threads(_)
            | SweepError::Aborted { .. }
            | SweepError::Audit { .. } => Self::system(error),
            _ => Self::input(error),
        }
    }
}
