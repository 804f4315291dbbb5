//! The registry. A new game is a file here and a line in [`FAMILIES`].

mod battleship;
mod common;
mod fleet;
mod goofspiel;
mod kuhn;
mod leduc;
mod liars_dice;
mod poker;
mod sheriff;
#[cfg(test)]
mod tests;

use crate::Family;

pub(crate) const FAMILIES: &[Family] = &[
    kuhn::FAMILY,
    goofspiel::FAMILY,
    leduc::FAMILY,
    battleship::FAMILY,
    sheriff::FAMILY,
    liars_dice::FAMILY,
];
