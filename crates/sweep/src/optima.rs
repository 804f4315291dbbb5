//! The best welfare of the games where that is cheap, for the report.

use std::ops::ControlFlow;
use std::sync::mpsc::{RecvTimeoutError, channel};

use icfr_gap::Concept;
use icfr_optimum::{optimum, payoff_region, program_size};
use icfr_results::Optimum;

use crate::scheduler::TICK;
use crate::{NamedGame, Sweep};

/// A linear program of this size takes about a second.
const LARGEST: usize = 50_000_000;

/// The entries of `optima.json`, unless `waiting` breaks first. The solver cannot be stopped, so it has
/// a thread of its own, which is then left to finish unheard.
pub(crate) fn optima(
    sweep: &Sweep,
    mut waiting: impl FnMut() -> ControlFlow<()>,
) -> Option<Vec<Optimum>> {
    let ((sender, receiver), sweep) = (channel(), sweep.clone());
    std::thread::spawn(move || sender.send(solve(&sweep)));
    loop {
        match receiver.recv_timeout(TICK) {
            Err(RecvTimeoutError::Timeout) if waiting().is_continue() => {}
            Err(RecvTimeoutError::Timeout) => return None,
            answer => return Some(answer.expect("the solver's thread sends its answer")),
        }
    }
}

/// A game is left out if it has no linear program, or a large one, or one that the solver cannot
/// finish; `icfr optimum` says which.
fn solve(sweep: &Sweep) -> Vec<Optimum> {
    let payoffs = sweep.payoffs.as_ref().map(|payoffs| &payoffs.game);
    let others = sweep
        .games
        .iter()
        .filter(|named| sweep.settings.optima && payoffs.is_none_or(|it| it.name != named.name));
    let entries = payoffs
        .map(|named| entry(named, true))
        .into_iter()
        .chain(others.map(|named| entry(named, false)));
    entries.flatten().collect()
}

fn entry(named: &NamedGame, with_region: bool) -> Option<Optimum> {
    let game = &named.game;
    let best = |concept| {
        program_size(game, concept)
            .ok()
            .filter(|&size| size <= LARGEST)?;
        Some(optimum(game, concept, [1.0, 1.0]).ok()?.welfare)
    };
    Some(Optimum {
        name: named.name.clone(),
        efce: best(Concept::Efce)?,
        efcce: best(Concept::Efcce)?,
        nfcce: best(Concept::Nfcce)?,
        region: with_region
            .then(|| payoff_region(game, Concept::Efce).ok())
            .flatten(),
    })
}
