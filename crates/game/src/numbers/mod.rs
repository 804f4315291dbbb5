//! A game's numbers as their author meant them.
//!
//! The tables hold floats, which is all that learning needs. But the best equilibrium jumps when a
//! tie is broken, so whatever is exact must have the numbers that the floats stand for.
//!
//! | module | its job |
//! |---|---|
//! | `rule` | the one rule that turns a float into a fraction |
//! | `sources` | what a reader knew of a number beyond its float, kept beside the tables |
//! | `fractions` | puts the two together, for `export` and `optimum` |
//! | `arithmetic` | sums and products that stay quick, and can be stopped, when a fraction grows huge |
//! | `denominator` | the unit that makes a player's utilities whole, for learners |

mod arithmetic;
mod denominator;
mod fractions;
mod rule;
mod sources;

pub(crate) use denominator::{Denominator, is_whole};
pub(crate) use fractions::LARGEST_RESIDUE;
pub use fractions::{Fractions, PayoffSizes};
pub use rule::{Precision, at_least, binary, meant, moves_far, nearest};
pub use sources::{Draw, Errors, Given, Source, Sources};
