//! What a game costs in memory: from a sample of it before it is built, and from its counts after.

pub mod adapters;
pub mod cost;
pub mod estimate;
pub mod matrix;
mod random;
pub mod sample;
