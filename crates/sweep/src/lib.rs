//! Runs games × algorithms × seeds into a result folder, and resumes and merges such folders.
//!
//! A [`Config`] names the games; loading them gives a [`Sweep`]; running that gives [`Results`].
//! The folder itself belongs to [`icfr_results`].

mod agreement;
mod audit;
mod batch;
mod checks;
mod config;
mod entrants;
mod error;
mod measurements;
mod memory;
mod named;
mod observer;
mod optima;
mod options;
mod progress;
mod results;
mod runner;
mod scheduler;
mod settings;
mod shard;
mod stages;
mod sweep;
mod task;
mod workers;

pub use agreement::{Disagreement, disagreement};
pub use config::{Config, parse_memory};
pub use error::SweepError;
pub use icfr_results::{Endings, Existing, Final, Row, Spread};
pub use named::NamedGame;
pub use options::Options;
pub use progress::Progress;
pub use results::{Results, merge, merge_with};
pub use settings::{Payoffs, Settings};
pub use shard::Shard;
pub use stages::is_done;
pub use sweep::Sweep;
