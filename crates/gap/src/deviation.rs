//! The plan behind a gap.

use std::collections::HashMap;
use std::fmt;

use icfr_game::{InfosetId, PlayerTable, SequenceId};

use crate::best_response::Best;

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
        let roots: Vec<_> = match best.infoset {
            Some(infoset) => vec![infoset],
            None => table.children(SequenceId::EMPTY).collect(),
        };
        let mut subtree = roots.clone();
        let mut next = 0;
        while let Some(&infoset) = subtree.get(next) {
            subtree.extend(table.sequences_at(infoset).flat_map(|s| table.children(s)));
            next += 1;
        }

        let recommendation = best
            .infoset
            .zip(best.recommended)
            .map(|(at, a)| table.sequence(at, a));
        // Blocking sequences above the trigger's infoset never fire together with it.
        let above = best
            .infoset
            .map_or(0, |at| table.blocking_sequences(at).len());
        let mut gain_after = vec![0.0; table.sequences().len()];
        let mut choices = HashMap::new();
        for &infoset in subtree.iter().rev() {
            let own = table.sequences_at(infoset);
            let mut values = gain_after[own.indices()].to_vec();
            let blocking = table.blocking_sequences(infoset);
            let triggers = || own.clone().chain(blocking.iter().copied());
            let rows = cells[table.cells_at(infoset)].chunks_exact(values.len());
            let has_row = rows.len() > 0 && triggers().any(|row| Some(row) == recommendation);
            // On the path, a recommendation also rules out the other actions at its own infoset.
            let skipped = above
                + best
                    .recommended
                    .and(best.infoset)
                    .map_or(0, |at| table.actions(at) - 1);
            for (index, (row, trigger)) in rows.zip(triggers()).enumerate() {
                let fires = if has_row {
                    Some(trigger) == recommendation
                } else {
                    index < values.len() || index >= values.len() + skipped
                };
                if fires {
                    values
                        .iter_mut()
                        .zip(row)
                        .for_each(|(value, cell)| *value += cell);
                }
            }
            let ranked = values.iter().copied().enumerate().rev();
            let (action, value) = ranked
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .expect("an action");
            gain_after[table.parent(infoset).index()] += value;
            choices.insert(
                infoset,
                (action, values.iter().any(|&other| other != value)),
            );
        }

        let mut reached = roots;
        let mut plan = Vec::new();
        let mut next = 0;
        while let Some(&infoset) = reached.get(next) {
            let (action, mut matters) = choices[&infoset];
            let children = table.children(table.sequence(infoset, action));
            // A tie still has to be named when later choices depend on it.
            matters |= children.len() > 0 || Some(infoset) == best.infoset;
            if matters && table.actions(infoset) > 1 {
                plan.push((infoset, action));
            }
            reached.extend(children);
            next += 1;
        }
        Self {
            infoset: best.infoset,
            recommended: best.recommended,
            plan,
            gain,
        }
    }
}
