//! The tables of a compiled game, with what repeats stored once. [`tree`] has the picture.

pub mod columns;
pub mod interner;
pub mod labels;
pub mod nodes;
pub mod player;
pub mod tree;
pub mod units;
