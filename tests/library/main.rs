//! The `icfr` crate, used as a program outside this workspace would.

mod audit;
mod entrants;
mod example;
mod names;
mod nearly_one;
mod play;
mod seed;
mod support;
