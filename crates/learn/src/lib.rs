//! What is computed: the trait that all dynamics implement, the minimizers, and one plain file for
//! each algorithm. Start at `algorithms/icfr.rs`, which is Algorithm 1 of the paper. The solver
//! `icfr-precise`, which builds on one of them, is in `precise/`.
//!
//! There is no I/O and no vector code here. `icfr-kernels` has fast twins of some of
//! these files, built from the public modules.

#![forbid(unsafe_code)]
#![allow(
    clippy::inline_always,
    clippy::needless_range_loop,
    reason = "a kernel's vector instructions reach a minimizer only if all of it is inlined, \
              which plain loops over indices make certain"
)]

mod agent;
mod algorithm;
mod algorithms;
mod batch;
pub mod chain;
mod continuations;
pub mod draw;
mod entrant;
mod feedback;
mod learner;
pub mod minimizer;
pub mod precise;
pub mod real;
mod regrets;
pub mod rounded;
mod spec;
pub mod stationary;

pub use algorithm::{Algorithm, AlgorithmError, Dynamics};
pub use batch::{Batch, Evaluated, Snapshot};
pub use entrant::Entrant;
pub use icfr_game::compact::Units;
pub use learner::{LearnError, Learner, evaluate};
pub use minimizer::MinimizerKind;
pub use spec::{Kernel, Tuning};
