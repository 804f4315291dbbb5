//! Reads Gambit's `.efg` and `.nfg` files, and writes `.efg`.

mod fraction;
mod names;
mod write;

pub use write::write_efg;
