//! Seeded random games, and gaps computed from their definitions, for the other crates' tests.

mod brute_force;
mod random;

pub use brute_force::{Plan, plans, true_gaps};
pub use random::{Shape, random_game, random_profile};
