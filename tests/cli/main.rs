//! The `icfr` program, run as its users run it.

mod audit;
mod bad_input;
mod compress;
mod configs;
mod convergence;
mod determinism;
#[cfg(unix)]
mod failed_writes;
mod folders;
mod inspect;
mod labels;
mod latex;
mod limits;
mod numbers;
mod odd_games;
mod on_screen;
mod optimum;
#[cfg(unix)]
mod outputs;
mod pasted;
mod reproduce;
mod samples;
mod saved_play;
mod shards;
#[cfg(unix)]
mod signals;
mod solve;
mod support;
