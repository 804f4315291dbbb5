//! Regret minimizers, and the dynamics built from them. This crate does no I/O.
//!
//! An [`Engine`] prepares one [`Algorithm`] for one game and starts [`Batch`]es of seeds on it.
//! A seed's results depend on the game, the algorithm and the seed alone: not on the batch it is
//! in, the threads, the [`Vectors`], or whether it was saved and restored on the way.

#![allow(
    clippy::inline_always,
    clippy::needless_range_loop,
    reason = "a kernel gets its caller's vector instructions only if all of it is inlined, \
              which plain loops over indices make certain"
)]

mod algorithm;
mod batch;
mod cfr;
mod engine;
mod flat;
mod icfr;
mod learner;
mod minimizer;
mod mixed;
mod number;
mod schedule;
mod sharing;
mod stationary;
mod trigger;
mod trusted;
mod units;
mod vectors;
mod view;

pub use algorithm::{Algorithm, AlgorithmError, Dynamics};
pub use batch::{Batch, Phase, Snapshot, SnapshotError};
pub use engine::Engine;
pub use learner::{Learner, evaluate};
pub use minimizer::MinimizerKind;
pub use vectors::{Vectors, VectorsError};
