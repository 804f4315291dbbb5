//! The best welfare of the games where that is cheap, for the report.

use std::ops::ControlFlow;
use std::sync::mpsc::{RecvTimeoutError, channel};

use icfr_gap::Concept;
use icfr_optimum::{optimum, payoff_region, program_size};
use serde_json::{Value, json};

use crate::scheduler::TICK;
use crate::{NamedGame, Sweep};

/// A linear program of this size takes about a second.
const LARGEST: usize = 50_000_000;

/// The text of `optima.json`, unless `waiting` breaks first. The solver cannot be stopped, so it has
/// a thread of its own, which is then left to finish unheard.
pub(crate) fn optima(
    sweep: &Sweep,
    mut waiting: impl FnMut() -> ControlFlow<()>,
) -> Option<String> {
    let ((sender, receiver), sweep) = (channel(), sweep.clone());
    std::thread::spawn(move || sender.send(solve(&sweep)));
    loop {
        match receiver.recv_timeout(TICK) {
            Err(RecvTimeoutError::Timeout) if waiting().is_continue() => {}
            Err(RecvTimeoutError::Timeout) => return None,
            text => return Some(text.expect("the solver's thread sends its answer")),
        }
    }
}

/// A game is left out if it has no linear program, or a large one, or one that the solver cannot
/// finish; `icfr optimum` says which.
fn solve(sweep: &Sweep) -> String {
    let payoffs = sweep.payoffs.as_ref().map(|payoffs| &payoffs.game);
    let others = sweep
        .games
        .iter()
        .filter(|named| sweep.settings.optima && payoffs.is_none_or(|it| it.name != named.name));
    let entries = payoffs
        .map(|named| entry(named, true))
        .into_iter()
        .chain(others.map(|named| entry(named, false)));
    format!(
        "{:#}\n",
        json!({ "version": 1, "games": entries.flatten().collect::<Vec<_>>() })
    )
}

fn entry(named: &NamedGame, with_region: bool) -> Option<Value> {
    let game = &named.game;
    let mut entry = json!({ "name": named.name });
    for &concept in Concept::ALL {
        program_size(game, concept)
            .ok()
            .filter(|&size| size <= LARGEST)?;
        entry[concept.name()] = optimum(game, concept, [1.0, 1.0]).ok()?.welfare.into();
    }
    entry["region"] = json!(
        with_region
            .then(|| payoff_region(game, Concept::Efce).ok())
            .flatten()
    );
    Some(entry)
}
