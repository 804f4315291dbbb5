//! Checks an extensive-form game and compiles it into immutable tables.
//!
//! Describe a game by its [`Rules`] and [`compile`] it, or feed its nodes to a [`Builder`] in
//! preorder. Either gives a [`Game`]: the tree, and a [`PlayerTable`] for each player.

mod builder;
mod cost;
mod error;
mod estimate;
mod fast;
mod flat;
mod game;
mod ids;
mod labels;
mod limits;
#[doc(hidden)]
pub mod numbers;
mod parallel;
mod parts;
mod path;
mod player;
mod pool;
mod profile;
mod recorder;
mod rules;
mod table;
mod tree;
mod units;
mod watch;

pub use builder::{Builder, PROBABILITY_TOLERANCE};
pub use error::{Fault, GameError, Place};
pub use game::{Game, Node};
pub use ids::{IdRange, InfosetId, LeafId, NodeId, SequenceId};
pub use limits::{Bytes, Limits};
pub use player::PlayerTable;
pub use profile::Profile;
pub use rules::{Rules, Turn, compile, compile_from, compile_watched, compile_with};
pub use table::table_need;
pub use watch::{Loading, Watcher, watcher}; // SHIM

/// The game as it is stored, for code that must not expand a large one.
#[doc(hidden)]
pub mod compact {
    pub use crate::cost::ViewSize;
    pub use crate::flat::Leaves;
    pub use crate::pool::Pool as Interner;
    pub use crate::pool::Pool; // SHIM
    pub use crate::tree::{CHANCE, EXIT, LEAF, Piece, Step, Stretch, Tree};
    pub use crate::units::Units;
}

/// The way in for the built-in games.
#[doc(hidden)]
pub mod built_in {
    pub use crate::fast::{Checked, FAST_PLAYERS, FastRules, FastTurn, Label, Numbers};
    pub use crate::parallel::compile_fast;
}
