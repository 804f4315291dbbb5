//! Makes a play small, while its EFCE gap and the change in each player's utility stay within a bound.

mod bound;
mod file;
mod in_memory;
mod pure;
mod reweigh;
mod search;
mod stream;

pub use bound::Compression;
pub use file::{Extent, compress, compress_with};
pub use in_memory::Compressed;
