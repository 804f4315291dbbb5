//! Messages and exit codes.

use std::fmt::Display;
use std::process::ExitCode;

use icfr::SweepError;

use crate::console;

pub const INTERRUPTED: u8 = 130;

/// Why a command did not finish.
pub struct Failure {
    code: u8,
    message: String,
}

impl Failure {
    /// The user's names, flags or files are at fault.
    pub fn input(cause: impl Display) -> Self {
        Self {
            code: 2,
            message: format!("error: {cause}"),
        }
    }

    /// The machine or the program is at fault, as with a full disk or a failed audit.
    pub fn system(cause: impl Display) -> Self {
        Self {
            code: 1,
            ..Self::input(cause)
        }
    }

    /// A signal cut the work short.
    pub fn interrupted(outcome: impl Display) -> Self {
        Self {
            code: INTERRUPTED,
            message: outcome.to_string(),
        }
    }

    pub fn report(self) -> ExitCode {
        console::tell(&self.message);
        self.code.into()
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
