//! Checks against the [`Limits`], for the compiler and for readers that can refuse a game sooner.

use icfr_control::Control;

use crate::{Fault, Limits};

/// Whether a game may have so many `players`.
pub fn players(players: usize) -> Result<(), Fault> {
    let is_allowed = (1..=Limits::PLAYERS).contains(&players);
    is_allowed
        .then_some(())
        .ok_or(Fault::PlayerCount { players })
}

/// Whether a move may have so many `actions`.
#[inline]
pub fn actions(actions: usize, limit: usize) -> Result<(), Fault> {
    match actions {
        0 => Err(Fault::NoActions),
        _ if actions > limit => Err(Fault::TooManyActions { actions, limit }),
        _ => Ok(()),
    }
}

/// Whether `player`, counted from 0, may have this `payoff`.
#[inline]
pub fn payoff(player: usize, payoff: f64) -> Result<(), Fault> {
    if payoff.abs() <= Limits::PAYOFF {
        return Ok(());
    }
    let player = player + 1;
    Err(Fault::Payoff { player, payoff })
}

/// Whether a tree may have so many `nodes`.
pub fn nodes(nodes: f64) -> Result<(), Fault> {
    count(nodes, "nodes", Limits::NODES)
}

pub(crate) fn cells(cells: f64) -> Result<(), Fault> {
    count(cells, "regrets for one player", Limits::CELLS)
}

fn count(count: f64, what: &'static str, limit: u64) -> Result<(), Fault> {
    (count <= limit as f64)
        .then_some(())
        .ok_or(Fault::TooMany { what, limit })
}

/// Whether the budget has room for so many more `bytes`, for `what`.
pub fn memory(control: &Control, what: &'static str, bytes: u64) -> Result<(), Fault> {
    control
        .reserve(bytes)
        .map(drop)
        .map_err(|over| Fault::memory(what, over))
}
