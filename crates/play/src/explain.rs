//! A deviation in words.

use std::collections::HashSet;

use icfr_game::{Game, InfosetId, PlayerTable};
use icfr_gap::{Concept, Deviation, Ledger};
use icfr_text::number;

use crate::names;

/// How many steps of a plan are spelt out.
const STEPS_SHOWN: usize = 4;

/// Says what `player` gains by `deviation`, where, on which recommendation and by doing what.
///
/// The plan is told from its first move that differs from the recommendations in `ledger`.
pub fn explain(
    game: &Game,
    ledger: &Ledger,
    player: usize,
    concept: Concept,
    deviation: &Deviation,
) -> String {
    let infoset = |at| names::infoset(game, player, at);
    let action = |at, action| names::action(game, player, at, action);
    let cells = &ledger.players[player].cells;
    let plan = from_first_difference(game.player(player), cells, deviation);
    let how = match (deviation.infoset, deviation.recommended) {
        (Some(at), Some(action_told)) => {
            let told = format!("told {} at {}", action(at, action_told), infoset(at));
            if deviation.plan.first() == Some(&(at, action_told)) {
                format!("obeying when {told}, and no longer after that")
            } else {
                format!("no longer obeying once {told}")
            }
        }
        (Some(at), None) => format!("ignoring the mediator from {} on", infoset(at)),
        (None, _) => "ignoring the mediator from the start".to_owned(),
    };
    let (who, gain) = (&names::players(game)[player], number(deviation.gain));
    let summary = format!("{who} gains {gain} in expectation (the {concept} gap) by {how}.");

    let shown = plan.iter().take(STEPS_SHOWN);
    let mut steps: Vec<_> = shown
        .map(|&(at, taken)| match deviation.infoset {
            Some(start) if start == at => format!("{} there", action(at, taken)),
            _ => format!("{} at {}", action(at, taken), infoset(at)),
        })
        .collect();
    match plan.len() - steps.len() {
        0 => {}
        1 => steps.push("1 more choice".to_owned()),
        rest => steps.push(format!("{rest} more choices")),
    }
    match &steps[..] {
        [] => summary,
        _ if plan.len() == deviation.plan.len() => {
            format!("{summary} The better plan is {}.", list(&steps))
        }
        [only] => format!("{summary} The move that differs is {only}."),
        [first, later @ ..] => format!(
            "{summary} The first move that differs is {first}; the plan goes on with {}.",
            list(later)
        ),
    }
}

/// `a`, `a and b` or `a, b and c`.
fn list(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// The plan of `deviation`, less its first moves if the player would have been told to make them.
fn from_first_difference<'a>(
    table: &PlayerTable,
    cells: &[f64],
    deviation: &'a Deviation,
) -> &'a [(InfosetId, usize)] {
    let plan = match (deviation.recommended, &deviation.plan[..]) {
        (Some(told), [(_, taken), later @ ..]) if *taken == told => later,
        (Some(_), whole) => return whole,
        (None, whole) => whole,
    };
    // Only a sequence that was recommended has regrets.
    let mut recommended = HashSet::new();
    for &(infoset, _) in plan {
        let rows = cells[table.cells_at(infoset)].chunks_exact(table.actions(infoset));
        let blocking = table.blocking_sequences(infoset).iter().copied();
        let rows = table.sequences_at(infoset).chain(blocking).zip(rows);
        let regretted = rows.filter(|(_, row)| row.iter().any(|&cell| cell != 0.0));
        recommended.extend(regretted.map(|(trigger, _)| trigger));
    }
    let differs = |&(infoset, taken): &(InfosetId, usize)| {
        let mut sequences = table.sequences_at(infoset).enumerate();
        sequences.any(|(action, sequence)| action != taken && recommended.contains(&sequence))
    };
    &plan[plan.iter().position(differs).unwrap_or(0)..]
}
