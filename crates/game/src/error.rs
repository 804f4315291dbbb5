//! Why a game is refused, and where.

use std::fmt;

use icfr_control::{Halt, OverBudget};

use crate::{Bytes, Limits};

/// A broken rule and its place in the game.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{fault}", if *.place == Place::Whole { String::new() } else { format!("{}: ", .place) })]
#[non_exhaustive]
pub struct GameError {
    /// Where the rule is broken.
    pub place: Place,
    /// Which rule.
    pub fault: Box<Fault>,
}

impl From<Fault> for GameError {
    fn from(fault: Fault) -> Self {
        Self {
            place: Place::Whole,
            fault: Box::new(fault),
        }
    }
}

/// A place in a game.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The game as a whole.
    Whole,
    /// A line of its file.
    Line(u64),
    /// The node that these moves lead to.
    Moves(String),
    /// The end of a path so long that the rules may never end.
    #[non_exhaustive]
    LongPath {
        /// Its first moves.
        start: String,
        /// How many moves it has.
        depth: usize,
    },
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => f.write_str("in the game"),
            Self::Line(line) => write!(f, "on line {line}"),
            Self::Moves(moves) if moves.is_empty() => f.write_str("at the root"),
            Self::Moves(moves) => write!(f, "after {moves}"),
            Self::LongPath { start, depth } => write!(
                f,
                "the rules may never end, for play goes on after {depth} moves that start with {start}"
            ),
        }
    }
}

/// A rule that a game can break. Players count from 1 here.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Fault {
    #[error("a game needs 1 to {} players, not {players}", Limits::PLAYERS)]
    PlayerCount { players: usize },
    #[error("player {player} is not declared: the game has {players}")]
    UnknownPlayer { player: usize, players: usize },
    #[error("a move needs at least one action")]
    NoActions,
    #[error("{actions} actions at one move is past the limit of {limit}")]
    TooManyActions { actions: usize, limit: usize },
    #[error(
        "player {player}'s {infoset} has two different action lists: \
         {actions} actions here and {first_actions} {first}"
    )]
    ActionCount {
        player: usize,
        infoset: String,
        actions: usize,
        first_actions: usize,
        first: Place,
    },
    #[error(
        "imperfect recall: player {player} forgets an earlier move at {infoset}: it follows \
         {follows} here and {first_follows} {first}. ICFR needs perfect recall; split the infoset"
    )]
    ImperfectRecall {
        player: usize,
        infoset: String,
        follows: String,
        first_follows: String,
        first: Place,
    },
    #[error("chance probability {probability} is not between 0 and 1")]
    Probability { probability: f64 },
    #[error("chance probabilities sum to {sum}, not 1")]
    ProbabilitySum { sum: f64 },
    #[error("{payoffs} payoffs for {players} players")]
    PayoffCount { payoffs: usize, players: usize },
    #[error(
        "player {player}'s payoff is {payoff:e}: payoffs must be finite and within ±{:e}",
        Limits::PAYOFF
    )]
    Payoff { player: usize, payoff: f64 },
    #[error("the game is deeper than the limit of {} moves", Limits::DEPTH)]
    TooDeep,
    #[error("the game is too large: it has more than the limit of {limit} {what}")]
    TooMany { what: &'static str, limit: u64 },
    #[error(
        "the game is too large: it needs at least {} for {what}, and the memory limit is {}. {}",
        rounded_up(*needed), Bytes(*limit), memory_advice(*needed)
    )]
    Memory {
        what: &'static str,
        needed: u64,
        limit: u64,
    },
    #[error("a node follows the finished tree")]
    Finished,
    #[error("the tree is not finished: a move is missing some of its children")]
    Unfinished,
    #[error("loading was interrupted")]
    Cancelled,
}

impl From<Halt> for Fault {
    fn from(_: Halt) -> Self {
        Self::Cancelled
    }
}

impl Fault {
    /// The refusal of a reservation for `what`.
    #[doc(hidden)]
    pub fn memory(what: &'static str, OverBudget { needed, limit }: OverBudget) -> Self {
        Self::Memory {
            what,
            needed,
            limit,
        }
    }
}

/// A need to three digits, rounded up so that it is enough when given as the limit.
fn rounded_up(bytes: u64) -> String {
    let digits = bytes.max(1).ilog10();
    let step = 10_u64.pow(digits.saturating_sub(2));
    let unit = ["B", "kB", "MB", "GB", "TB", "PB", "EB"][digits as usize / 3];
    let size = bytes.div_ceil(step) as f64 * step as f64 / 1000_f64.powi(digits as i32 / 3);
    format!("{size} {unit}")
}

fn memory_advice(needed: u64) -> &'static str {
    /// The largest machines for hire have a few tens of terabytes.
    const LARGEST_MACHINE: u64 = 32_000_000_000_000;
    if needed > LARGEST_MACHINE {
        "No machine has that much; choose a smaller game"
    } else {
        "Raise the limit with --max-memory (`max_memory` in a config or from Python)"
    }
}
