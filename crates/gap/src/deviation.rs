//! The plan behind a gap.

use std::fmt;

use icfr_game::{InfosetId, PlayerTable};

use crate::best_response::Best;
use crate::response::{Step, respond};

/// A kind of equilibrium, by when a player may stop obeying the mediator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Concept {
    /// Extensive-form correlated: after seeing a recommendation.
    Efce,
    /// Extensive-form coarse correlated: at an infoset, before seeing its recommendation.
    Efcce,
    /// Normal-form coarse correlated: before the game starts.
    Nfcce,
}

impl Concept {
    /// Every concept, the strictest first.
    pub const ALL: &[Self] = &[Self::Efce, Self::Efcce, Self::Nfcce];

    /// The name in flags and columns.
    pub fn name(self) -> &'static str {
        match self {
            Self::Efce => "efce",
            Self::Efcce => "efcce",
            Self::Nfcce => "nfcce",
        }
    }
}

impl std::str::FromStr for Concept {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL
            .iter()
            .find(|concept| concept.name().eq_ignore_ascii_case(name));
        found
            .copied()
            .ok_or_else(|| format!("unknown concept {name:?}; choose efce, efcce or nfcce"))
    }
}

impl fmt::Display for Concept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_uppercase())
    }
}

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
