//! Distributions over strategy profiles, as users store and read them.
//!
//! A play file is [`HEADER`] and then a [`write_line`] for each weighted profile. [`read`] streams
//! one back, and [`draw`] and [`Mediator`] draw recommendations from it. A [`Digest`] describes a
//! distribution in the game's own labels, and [`explain`] does the same for a deviation.
//! [`evaluate`] gives a file to the evaluator, and [`compress`] makes one small.

mod compress;
mod digest;
mod draw;
mod equilibrium;
mod error;
mod evaluate;
mod explain;
mod figures;
mod format;
mod names;
mod outline;
mod parse;
mod read;
mod render;
mod support;
mod write;

pub use compress::{CompressError, Compression, Extent, compress};
pub use digest::{Advice, Digest, Outcome};
pub use draw::{Mediator, draw, draw_from};
pub use equilibrium::Equilibrium;
pub use error::{PlayError, PlayFault};
pub use evaluate::evaluate;
pub use explain::explain;
pub use figures::Figures;
pub use format::HEADER;
pub use outline::Outline;
pub use parse::parse_profile;
pub use read::read;
pub use write::{PlayWriter, check_weight, write_line};
