//! Fast twins of some of the plain algorithms in `icfr-learn`. Nothing here changes what is
//! computed: each kernel is tested against its twin.
//!
//! An [`Engine`] prepares one algorithm for one game and starts batches of seeds on it, in a kernel
//! if there is one. A seed's results depend on the game, the algorithm and the seed alone: not on
//! the batch it is in, the threads, the [`Vectors`], or whether it was saved and restored on the way.

#![forbid(unsafe_code)]
#![allow(
    clippy::inline_always,
    clippy::needless_range_loop,
    reason = "a kernel gets its caller's vector instructions only if all of it is inlined, \
              which plain loops over indices make certain"
)]

mod behavioural;
mod engine;
mod icfr;
mod number;
mod run;
mod setup;
mod threads;
mod vectors;
mod view;

pub use engine::Engine;
pub use run::Run;
pub use vectors::{Vectors, VectorsError};
