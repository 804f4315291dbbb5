//! Why a game file is refused, and where.

use std::fmt::Display;

use icfr_control::Halt;
use icfr_game::{Fault, GameError, Place};
use icfr_text::TextFault;

/// A refused game file, shown as `file:line: cause`.
#[derive(Debug, thiserror::Error)]
#[error(
    "{}: {cause}{}",
    icfr_text::place(source_name, *line),
    guess.as_ref().map(|guess| format!(" ({guess})")).unwrap_or_default()
)]
#[non_exhaustive]
pub struct GambitError {
    /// The file's path, or the name given with the text.
    pub source_name: String,
    /// The line, from 1, unless the cause lies in the file as a whole.
    pub line: Option<u64>,
    /// What is wrong.
    pub cause: Box<Cause>,
    /// The slip that may be behind it.
    pub(crate) guess: Option<String>,
}

/// What is wrong with a game file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Cause {
    #[error(transparent)]
    Text(#[from] TextFault),
    #[error(transparent)]
    Game(#[from] Fault),
    #[error("the file is empty")]
    Empty,
    #[error(
        "expected a Gambit game, but this XML has no <efgfile> or <nfgfile>, as a .gbt file does"
    )]
    NoGameInXml,
    #[error("this is {format}, not a Gambit game. {advice}")]
    #[non_exhaustive]
    Foreign {
        format: &'static str,
        advice: String,
    },
    #[error("expected {expected}, found {found}")]
    Expected {
        expected: &'static str,
        found: String,
    },
    #[error("a quote is never closed")]
    OpenQuote,
    #[error("the file ends inside the tree")]
    CutShort,
    #[error("text follows the finished tree: {found}")]
    Trailing { found: String },
    #[error("the fraction {found} divides by zero")]
    ZeroDenominator { found: String },
    #[error(
        "chance probabilities sum to {sum}, not 1, and the rounding of their digits does not explain that"
    )]
    ProbabilitySum { sum: String },
    #[error("{what} first appears without its {missing}")]
    Undescribed { what: String, missing: &'static str },
    #[error("{what} has two different {differing}: {here} here and {first} on line {first_line}")]
    Conflict {
        what: String,
        differing: &'static str,
        here: String,
        first: String,
        first_line: u64,
    },
    #[error("outcome 0 means no outcome and cannot have payoffs; number this one from 1")]
    NullOutcome,
    #[error("strategies are given for {lists} players, but the game has {players}")]
    StrategyLists { lists: usize, players: usize },
    #[error("{found} {entries} where {needed} are needed")]
    TableSize {
        entries: &'static str,
        found: usize,
        needed: usize,
    },
    #[error("outcome {outcome} is not declared: the game has {outcomes}")]
    UnknownOutcome { outcome: u64, outcomes: usize },
}

impl Cause {
    pub(crate) fn conflict(
        what: impl Display,
        differing: &'static str,
        here: impl Display,
        first: impl Display,
        first_line: u64,
    ) -> Self {
        Self::Conflict {
            what: what.to_string(),
            differing,
            here: here.to_string(),
            first: first.to_string(),
            first_line,
        }
    }
}

/// A [`GambitError`] that does not know its file yet.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub line: Option<u64>,
    pub cause: Box<Cause>,
}

impl Refusal {
    pub fn at(line: u64, cause: impl Into<Cause>) -> Self {
        let (line, cause) = (Some(line), Box::new(cause.into()));
        Self { line, cause }
    }

    /// A refusal of the file as a whole.
    pub fn whole(cause: impl Into<Cause>) -> Self {
        let cause = Box::new(cause.into());
        Self { line: None, cause }
    }

    /// Whether the file met a limit, which no other reading of it would change.
    pub fn is_for_limit(&self) -> bool {
        use Fault::{Cancelled, Memory, TooMany};
        matches!(
            *self.cause,
            Cause::Game(Memory { .. } | TooMany { .. } | Cancelled)
        )
    }

    pub fn of(self, source_name: &str, guess: Option<String>) -> GambitError {
        GambitError {
            source_name: source_name.to_owned(),
            line: self.line,
            cause: self.cause,
            guess,
        }
    }
}

impl From<GameError> for Refusal {
    fn from(error: GameError) -> Self {
        match error.place {
            Place::Line(line) => Self::at(line, *error.fault),
            _ => Self::whole(*error.fault),
        }
    }
}

impl From<Halt> for Refusal {
    fn from(halt: Halt) -> Self {
        Self::whole(Fault::from(halt))
    }
}
