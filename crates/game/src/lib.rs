//! Checks an extensive-form game and compiles it into immutable tables.
//!
//! Describe a game by its [`Rules`] and [`compile`] it, or feed its nodes to a [`Builder`] in
//! preorder. Either gives a [`Game`]: the tree, and a [`PlayerTable`] for each player.

mod builder;
mod error;
mod estimate;
mod game;
mod ids;
mod labels;
mod limits;
mod player;
mod profile;
mod rules;
mod table;
mod watch;

pub use builder::Builder;
pub use error::{Fault, GameError, Place};
pub use game::{Game, Node};
pub use ids::{IdRange, InfosetId, LeafId, NodeId, SequenceId};
pub use limits::{Bytes, Limits};
pub use player::PlayerTable;
pub use profile::Profile;
pub use rules::{Rules, Turn, compile, compile_watched};
pub use table::table_need;
pub use watch::{Loading, Watcher};
