//! Runs games × algorithms × seeds into a result folder, and resumes and merges such folders.
//!
//! A [`Config`] names the games; loading them gives a [`Sweep`]; running that gives [`Results`].
//! Each seed that finishes goes to the folder's journal, and the CSV files are written from the
//! journal in a fixed order. So their bytes do not depend on threads, interruptions or shards.

mod config;
mod error;
mod merge;
mod named;
mod optima;
mod plan;
mod preflight;
mod progress;
mod results;
mod runner;
mod schedule;
mod scheduler;
mod settings;
mod shard;
mod store;
mod sweep;

pub use config::{Config, parse_memory};
pub use error::SweepError;
pub use merge::merge;
pub use named::NamedGame;
pub use preflight::is_done;
pub use progress::Progress;
pub use results::{Final, Results, Row, Spread};
pub use settings::{Payoffs, Settings};
pub use shard::Shard;
pub use store::atomic::write_whole;
pub use sweep::{Existing, Options, Sweep};
