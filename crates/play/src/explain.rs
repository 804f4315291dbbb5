//! A deviation in words.

use icfr_game::Game;
use icfr_gap::{Concept, Deviation};

use crate::{names, number};

/// How many steps of a plan are spelt out.
const STEPS_SHOWN: usize = 4;

/// Says what `player` gains by `deviation`, where, on which recommendation and by doing what.
pub fn explain(game: &Game, player: usize, concept: Concept, deviation: &Deviation) -> String {
    let infoset = |at| names::infoset(game, player, at);
    let action = |at, action| names::action(game, player, at, action);
    let how = match (deviation.infoset, deviation.recommended) {
        (Some(at), Some(told)) => {
            format!(
                "no longer obeying once told {} at {}",
                action(at, told),
                infoset(at)
            )
        }
        (Some(at), None) => format!("ignoring the mediator from {} on", infoset(at)),
        (None, _) => "ignoring the mediator from the start".to_owned(),
    };
    let (who, gain) = (&names::players(game)[player], number(deviation.gain));
    let summary = format!("{who} gains {gain} in expectation (the {concept} gap) by {how}.");

    let shown = deviation.plan.iter().take(STEPS_SHOWN);
    let mut steps: Vec<_> = shown
        .map(|&(at, taken)| match deviation.infoset {
            Some(start) if start == at => format!("{} there", action(at, taken)),
            _ => format!("{} at {}", action(at, taken), infoset(at)),
        })
        .collect();
    match deviation.plan.len() - steps.len() {
        0 => {}
        1 => steps.push("1 more choice".to_owned()),
        rest => steps.push(format!("{rest} more choices")),
    }
    match &steps[..] {
        [] => summary,
        [only] => format!("{summary} The better plan is {only}."),
        [first @ .., last] => format!(
            "{summary} The better plan is {} and {last}.",
            first.join(", ")
        ),
    }
}
