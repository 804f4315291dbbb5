//! Why a name gives no game.

use icfr_game::GameError;

/// How many characters of the user's text an error repeats.
const LONGEST_EXCERPT: usize = 160;

pub(crate) type Result<T, E = CatalogError> = std::result::Result<T, E>;

/// Why a name gives no game. `game` is the name as written, cut short if it is very long.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its fields")]
pub enum CatalogError {
    /// The name belongs to no built-in game, so a caller may try it as something else.
    #[error("unknown game \"{game}\"{} The built-in games are {known}", guess(.nearest.as_deref()))]
    UnknownGame {
        game: String,
        nearest: Option<String>,
        known: String,
    },
    /// The list of parameters is malformed.
    #[error("{game}: {problem}")]
    Syntax { game: String, problem: String },
    /// The family has no such parameter.
    #[error(
        "{game}: unknown parameter \"{key}\"{} The parameters are {}",
        guess(*.nearest), .known.join(", ")
    )]
    UnknownParameter {
        game: String,
        key: String,
        nearest: Option<&'static str>,
        known: Vec<&'static str>,
    },
    /// A parameter has two values.
    #[error("{game}: {parameter} is given twice")]
    RepeatedParameter {
        game: String,
        parameter: &'static str,
    },
    /// A value is of the wrong kind, or out of range.
    #[error("{game}: {parameter} must be {expected}, not \"{value}\"")]
    Value {
        game: String,
        parameter: &'static str,
        expected: String,
        value: String,
    },
    /// The values are each in range, but make no game together.
    #[error("{game}: {reason}")]
    Conflict { game: String, reason: String },
    /// The game is past the limits of the compiler.
    #[error("{game}: {error}")]
    Compile { game: String, error: GameError },
}

/// The user's `text`, fit for one line of a message.
pub(crate) fn excerpt(text: &str) -> String {
    icfr_text::excerpt(text, LONGEST_EXCERPT)
}

/// Ends a sentence, with a suggestion if there is one.
fn guess(nearest: Option<&str>) -> String {
    nearest.map_or_else(|| ".".to_owned(), |it| format!(": did you mean {it}?"))
}
