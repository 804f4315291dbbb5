//! The plan behind a gap.

use icfr_game::{InfosetId, PlayerTable};

use crate::best_response::Best;
use crate::response::{Step, respond};

/// A trigger agent: where a player stops obeying, what they do instead, and what it gains.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// Where the player stops obeying; `None` if from the start.
    pub infoset: Option<InfosetId>,
    /// The recommendation at `infoset` that sets it off; `None` if it does not wait for one.
    pub recommended: Option<usize>,
    /// The action taken at each infoset that the deviation can reach, parents first. Infosets with
    /// one action are left out, as are later ones where the choice changes nothing.
    pub plan: Vec<(InfosetId, usize)>,
    /// The gain in expected payoff over the whole game, not conditional on the trigger.
    pub gain: f64,
}

impl Deviation {
    /// Repeats the best response for one trigger, keeping the actions.
    pub(crate) fn trace(table: &PlayerTable, cells: &[f64], best: Best, gain: f64) -> Self {
        // A tie still has to be named when later choices depend on it.
        let is_named = |step: &Step| {
            let leads_on = table
                .children(table.sequence(step.infoset, step.action))
                .len()
                > 0;
            let matters = step.matters || leads_on || Some(step.infoset) == best.infoset;
            matters && table.actions(step.infoset) > 1
        };
        let steps = respond(table, cells, best).into_iter().filter(is_named);
        let plan = steps.map(|step| (step.infoset, step.action)).collect();
        Self {
            infoset: best.infoset,
            recommended: best.recommended,
            plan,
            gain,
        }
    }
}
