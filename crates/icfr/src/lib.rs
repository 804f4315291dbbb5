//! Learns and certifies extensive-form correlated equilibria (EFCE) in n-player general-sum games,
//! with ICFR (Celli, Marchesi, Farina and Gatti, 2020) and its relatives.
//!
//! | To | Use |
//! |---|---|
//! | get a game | [`NamedGame::load`] for a name or a file; [`compile`] for your own [`Rules`] |
//! | learn an equilibrium | [`Sweep::run`], from [`Settings`] or a [`Config`]; [`merge`] for shards |
//! | check one | [`verify`] for a play file; [`Evaluator`] for your own profiles |
//! | race your own dynamics | a [`Learner`], as an [`Entrant`] in [`Sweep::entrants`]; [`evaluate`] for its gaps alone |
//! | play round by round | [`Run`]; [`Algorithm::learner`] to wrap a built-in learner |
//! | hold, read or write play | [`Equilibrium`]; [`read_play`] and [`PlayWriter`] to stream it |
//! | make play small | [`compress`] for a file; [`Equilibrium::compress`] |
//! | export a game | [`write_efg`] |
//! | find the best equilibrium | [`Search`]; [`optimum`] and [`payoff_region`] for two players' numbers alone |
//! | draw results | [`plot`] |
//! | limit or stop a long call | a [`Control`], and the call's twin whose name ends in `_with` |
//!
//! ```
//! use std::ops::ControlFlow;
//! use icfr::{Limits, NamedGame, Options, Settings, Sweep};
//!
//! # let folder = tempfile::tempdir()?;
//! let mut settings = Settings::default();
//! settings.algorithms = vec!["icfr-mixed".parse()?];
//! settings.target_gap = Some(1e-4);
//! let sweep = Sweep::new(vec![NamedGame::load("K3.3", Limits::default())?], settings);
//! let results = sweep.run(&Options::new(folder.path()), |_| ControlFlow::Continue(()))?;
//! assert!(results.finals()?[0].efce.mean <= 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What this reference documents keeps working from one release to the next. The `icfr-*` crates
//! under it make no such promise.

#[doc(hidden)]
pub mod advice;
mod certificate;
#[doc(hidden)]
pub mod regions;
#[doc(hidden)]
pub mod seed;
#[doc(hidden)]
pub mod verdict;

pub use certificate::{Certificate, evaluator_within, gaps_json, verify, verify_with};
pub use icfr_catalog::CatalogError;
pub use icfr_control::{Control, Halt, OverBudget};
pub use icfr_gambit::{Cause as GambitFault, GambitError, write_efg};
pub use icfr_game::{
    Builder, Fault, Game, GameError, IdRange, InfosetId, LeafId, Limits, Node, NodeId, Place,
    PlayerTable, Profile, Rules, SequenceId, Turn, compile, compile_with,
};
pub use icfr_gap::{Concept, Deviation, Evaluator, Gaps, InvalidPlay, PerConcept};
pub use icfr_kernels::{Run, VectorsError};
pub use icfr_learn::{Algorithm, AlgorithmError, Dynamics, Entrant, LearnError, Learner, evaluate};
pub use icfr_optimum::{
    Approximation, BestEquilibrium, Bracket, Goal, Optimum, OptimumError, Region, Search, optimum,
    payoff_region,
};
pub use icfr_play::{
    Advice, CompressError, Compressed, Compression, Digest, Equilibrium, Extent, Outcome,
    PlayError, PlayFault, PlayWriter, compress, compress_with, read as read_play,
};
pub use icfr_report::{ReportError, ReportFault, plot, plot_with};
pub use icfr_sweep::{
    Config, Endings, Existing, Final, NamedGame, Options, Payoffs, Progress, Results, Row,
    Settings, Shard, Spread, Sweep, SweepError, merge, merge_with,
};
pub use icfr_text::{TextError, TextFault};

/// The paper's experiments, for the program and the Python package.
#[doc(hidden)]
pub fn paper_config() -> Result<Config, SweepError> {
    Config::parse(include_str!("../paper.toml"), "paper.toml".as_ref())
}
