//! Why a play file or a profile is refused, or a play is not compressed.

use std::io;
use std::path::{Path, PathBuf};

use icfr_control::{Halt, OverBudget};
use icfr_game::{Bytes, Fault};
use icfr_gap::{InvalidPlay, SMALLEST_TOTAL};
use icfr_text::{TextError, TextFault, place};

use crate::format::{HEADER, LARGEST_WEIGHT, VERSION};

/// A refusal, shown as `path:line: cause` with as much of the place as is known.
#[derive(Debug, thiserror::Error)]
#[error("{}{fault}", path.as_ref().map_or_else(String::new, |it| place(it, *line) + ": "))]
#[non_exhaustive]
pub struct PlayError {
    /// The file, unless the profile came from memory.
    pub path: Option<PathBuf>,
    /// The line, from 1, unless the fault is in the file as a whole.
    pub line: Option<u64>,
    /// What is wrong.
    pub fault: Box<PlayFault>,
}

impl From<TextError> for PlayError {
    fn from(error: TextError) -> Self {
        PlayFault::Text(error.fault).at(error.path.as_deref(), error.line)
    }
}

impl From<Halt> for PlayError {
    fn from(_: Halt) -> Self {
        PlayFault::Cancelled.at(None, None)
    }
}

impl From<OverBudget> for PlayError {
    fn from(over: OverBudget) -> Self {
        PlayFault::TooLarge(Fault::memory("its tables and the work on a play", over)).at(None, None)
    }
}

/// What is wrong with a play file or a profile. Players count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum PlayFault {
    #[error("{0}")]
    Text(TextFault),
    #[error("the header is missing; a play file starts with the line {}", HEADER.trim_end())]
    NoHeader,
    #[error("the header's {key:?} is {found}; a play file starts with the line {}", HEADER.trim_end())]
    Header { key: &'static str, found: String },
    #[error(
        "the file has format version {version}, and this icfr reads version {VERSION}; update icfr"
    )]
    NewerVersion { version: u64 },
    #[error("this is a second header; when joining play files, keep only the first")]
    SecondHeader,
    #[error("the file has no profiles after its header")]
    NoProfiles,
    #[error("the line is cut off; a profile takes one whole line, so complete it or remove it")]
    CutOff,
    #[error("{cause}")]
    Json { cause: String },
    #[error("unknown key {key}; {}", suggest(*nearest))]
    UnknownKey {
        key: String,
        nearest: Option<&'static str>,
    },
    #[error("the key {key:?} appears twice")]
    RepeatedKey { key: &'static str },
    #[error("the key {key:?} is missing")]
    MissingKey { key: &'static str },
    #[error("the weight is {weight:?}, but weights must be positive")]
    Weight { weight: f64 },
    #[error(
        "the weight {weight:e} is above the limit of {LARGEST_WEIGHT:e}; only ratios matter, so scale all weights down"
    )]
    WeightTooLarge { weight: f64 },
    #[error(
        "the weights total {total:e}, below the limit of {SMALLEST_TOTAL:e}; only ratios matter, so scale all weights up"
    )]
    TotalTooSmall { total: f64 },
    #[error(
        "\"strategies\" needs one object for each player: the game has {players}, and the list has {found}"
    )]
    PlayerCount { found: usize, players: usize },
    #[error(
        "player {player} has no infoset {key}; a key is an infoset's number in the game's .efg file"
    )]
    UnknownInfoset { player: usize, key: String },
    #[error("player {player}, {infoset}: the infoset appears twice")]
    RepeatedInfoset { player: usize, infoset: String },
    #[error(
        "player {player}, {infoset}: the choice is missing; only an infoset that the player's own choices rule out may be left out"
    )]
    MissingChoice { player: usize, infoset: String },
    #[error(
        "player {player}, {infoset}: there is no action {position}; give a position from 1 to {actions}, or a list of probabilities"
    )]
    Action {
        player: usize,
        infoset: String,
        position: String,
        actions: usize,
    },
    #[error(
        "player {player}, {infoset}: the list needs one probability for each action: the infoset has {actions}, and the list has {found}"
    )]
    ProbabilityCount {
        player: usize,
        infoset: String,
        found: usize,
        actions: usize,
    },
    #[error("player {player}, {infoset}: the probability {probability:?} is negative")]
    NegativeProbability {
        player: usize,
        infoset: String,
        probability: f64,
    },
    #[error(
        "player {player}, {infoset}: the probabilities sum to {sum:?}, not 1, and the rounding of their digits does not explain that"
    )]
    ProbabilitySum {
        player: usize,
        infoset: String,
        sum: f64,
    },
    #[error("holding the profiles takes more than the memory limit of {}; raise the limit, or draw straight from the file", Bytes(*limit))]
    Memory { limit: u64 },
    #[error("{0}")]
    TooLarge(Fault),
    #[error("the work on the play was stopped")]
    Cancelled,
}

impl PlayFault {
    pub(crate) fn at(self, path: Option<&Path>, line: Option<u64>) -> PlayError {
        PlayError {
            path: path.map(Path::to_owned),
            line,
            fault: Box::new(self),
        }
    }
}

fn suggest(nearest: Option<&str>) -> String {
    match nearest {
        Some(key) => format!("did you mean {key:?}?"),
        None => "a profile has the keys \"weight\" and \"strategies\"".to_owned(),
    }
}

/// Why a play was not compressed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum CompressError {
    #[error(transparent)]
    Play(PlayError),
    #[error(transparent)]
    Invalid(#[from] InvalidPlay),
    #[error("the gap must be a finite number of at least 0, not {0}")]
    Gap(f64),
    #[error("profile {profile} has a mixed choice, so the play cannot be kept pure")]
    NotPure { profile: u64 },
    #[error(
        "no merging or reweighing that was tried stays within {}; ask for {:.2e} or more, \
         which can be reached",
        icfr_text::number(*asked),
        reached * 1.006
    )]
    Unreachable { asked: f64, reached: f64 },
    #[error("{} is not an ordinary file", place(.0, None))]
    NotAFile(PathBuf),
    #[error("cannot write {}: {source}", place(path, None))]
    Write { path: PathBuf, source: io::Error },
}

impl<T> From<T> for CompressError
where
    PlayError: From<T>,
{
    fn from(cause: T) -> Self {
        Self::Play(cause.into())
    }
}
