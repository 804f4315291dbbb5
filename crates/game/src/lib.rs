//! Checks an extensive-form game and compiles it into immutable tables.
//!
//! Describe a game by its [`Rules`] and [`compile`] it, or feed its nodes to a [`Builder`] in
//! preorder. Either gives a [`Game`]: the tree, and a [`PlayerTable`] for each player.
//!
//! | folder | its job, for which it uses only those above it |
//! |---|---|
//! | `numbers` | the fractions that floats stand for |
//! | `rules` | the traits that describe a game |
//! | `storage` | the tables, with what repeats stored once |
//! | `size` | what a game costs in memory, estimated or counted |
//! | `game` | the compiled game |
//! | `compile` | checks nodes, and turns them into tables |

#[doc(hidden)]
pub mod check;
mod compile;
mod error;
mod game;
mod ids;
mod limits;
#[doc(hidden)]
pub mod numbers;
mod profile;
mod rules;
mod size;
mod storage;

pub use compile::builder::{Builder, PROBABILITY_TOLERANCE};
pub use compile::walk::{compile, compile_with};
pub use error::{Fault, GameError, Place};
pub use game::{Game, Node};
pub use ids::{IdRange, InfosetId, LeafId, NodeId, SequenceId};
pub use limits::{Bytes, Limits};
pub use profile::Profile;
pub use rules::{Rules, Turn};
pub use size::matrix::matrix_need;
pub use storage::player::PlayerTable;

/// The game as it is stored, for code that must not expand a large one.
#[doc(hidden)]
pub mod compact {
    pub use crate::game::leaves::Leaves;
    pub use crate::size::cost::ViewSize;
    pub use crate::storage::columns::{CHANCE, EXIT, LEAF};
    pub use crate::storage::interner::Interner;
    pub use crate::storage::tree::{Piece, Step, Stretch, Tree};
    pub use crate::storage::units::Units;
}

/// The way in for the built-in games.
#[doc(hidden)]
pub mod built_in {
    pub use crate::compile::parallel::compile_fast;
    pub use crate::rules::fast::{Checked, FAST_PLAYERS, FastRules, FastTurn, Label, Numbers};
}
