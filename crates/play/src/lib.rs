//! Distributions over strategy profiles, as users store and read them.
//!
//! A play file is [`HEADER`] and then a [`write_line`] for each weighted profile. [`read`] streams
//! one back, and [`Draws`] draws recommendations from it. A [`Digest`] describes a
//! distribution in the game's own labels, and [`explain`] does the same for a deviation.
//! [`evaluate_with`] gives a file to the evaluator, and [`compress`] makes one small.

mod compress;
mod digest;
mod draw;
mod equilibrium;
mod error;
mod evaluate;
mod explain;
mod figures;
mod format;
mod json;
mod names;
mod outline;
mod parse;
mod read;
mod render;
mod support;
mod write;

pub use compress::{Compressed, Compression, Extent, compress, compress_with};
pub use digest::{Advice, Digest, Outcome};
pub use draw::{Draws, Plans, draw_from};
pub use equilibrium::Equilibrium;
pub use error::{CompressError, PlayError, PlayFault};
pub use evaluate::evaluate_with;
pub use explain::explain;
pub use figures::Figures;
pub use format::HEADER;
pub use outline::Outline;
pub use parse::parse_profile;
pub use read::{read, read_with};
pub use write::{PlayWriter, check_weight, write_line};
