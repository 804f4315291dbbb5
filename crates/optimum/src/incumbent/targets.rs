//! What a search has to reach, in the game's own scale, and which of two plays is nearer to it.

use std::cmp::Ordering;

use icfr_game::Game;
use icfr_game::numbers::nearest;
use icfr_gap::{Concept, Gaps};

use super::rounding_error::SPREAD_SHARE;
use super::scale::Scale;
use super::unconstrained::Unconstrained;
use crate::answer::BestEquilibrium;
use crate::goal::Goal;
use crate::model::primal::Primal;
use crate::settings::Search;

/// When plays are ranked, a gap counts this many times as much as a distance from the bound.
const GAP_WEIGHT: f64 = 10.0;
/// How far rounding may take a utility, as a share of the payoffs' span.
const OBJECTIVE_ERROR: f64 = 1e-13;

/// A play's objective and gap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub objective: f64,
    pub gap: f64,
    /// Whether the gap is only rounding. Of a play that the evaluator has not seen, this is a guess.
    pub within_rounding: bool,
}

impl Standing {
    /// That of a play with these `gaps`, before anyone asks what rounding explains.
    pub fn of(gaps: &[Gaps], concept: Concept, goal: &Goal) -> Self {
        let utilities: Vec<_> = gaps.iter().map(|it| it.utility).collect();
        Self {
            objective: goal.value(&utilities),
            gap: Gaps::largest(gaps, concept),
            within_rounding: false,
        }
    }

    /// What the program makes of a point, where no gain of a player is more than their entry in `gains`.
    pub fn estimate(at: &Primal<f64>, gains: &[f64]) -> Self {
        let gains = gains.iter().zip(&at.problem.payoffs.units);
        let gains = gains.map(|(gain, unit)| gain * nearest(unit));
        Self {
            objective: (at.problem).at_most(at.values(&1.0).fold(f64::INFINITY, f64::min)),
            gap: gains.fold(0.0, f64::max),
            within_rounding: false,
        }
    }
}

/// Whether a play with this `gap` counts as an equilibrium, if it does not pass the bound.
fn counts(gap: f64, within_rounding: bool, max_gap: f64) -> bool {
    within_rounding || gap <= max_gap
}

impl Search {
    /// Whether the play of `best` counts as an equilibrium, and so its utilities as an equilibrium's.
    #[doc(hidden)]
    pub fn accepts(&self, best: &BestEquilibrium) -> bool {
        best.is_equilibrium && counts(best.gap, best.within_rounding, self.max_gap.unwrap_or(0.0))
    }
}

/// How near a play is to ending the search. The earlier the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    /// It may be the answer, and is within the tolerance of the bound.
    Converged,
    /// Its gap is small enough to judge it by its objective.
    Admissible,
    Far,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Targets {
    /// How far the objective may be from the bound.
    pub tolerance: f64,
    /// The gap up to which a play may be the answer, whatever rounding explains.
    pub accepted: f64,
    /// The gap below which a play is judged by its objective.
    pub admissible: f64,
    /// A gap that is admissible and, in the objective's unit, within the tolerance.
    pub precise: f64,
    /// About the largest gap that rounding explains.
    pub rounding: f64,
    /// Whether all plays have the same objective, to within the tolerance.
    pub constant: bool,
    /// The largest size of a weight, which turns payoffs into the objective's unit.
    weight: f64,
    /// How far rounding may take a play's objective, apart from the last bits of its size.
    objective_error: f64,
}

impl Targets {
    pub fn new(game: &Game, search: &Search, bounds: Unconstrained) -> Self {
        let weights = search.goal.forms(game.players()).concat();
        let weight = weights.iter().map(|it| it.1.abs()).fold(0.0, f64::max);
        // A bound's rounding grows with the largest payoff, so a penalty coarsens the tolerance.
        let usual = Scale::with_penalties(game).tolerance(weight);
        let tolerance = search.tolerance.unwrap_or(usual);
        let scale = Scale::without_penalties(game);
        let admissible = scale.admissible_gap();
        let precise = admissible.min(tolerance / weight).max(scale.noise());
        let constant = bounds.width() <= tolerance;
        // If the objective is constant, no gap can buy anything.
        let harmless = if constant { precise } else { 0.0 };
        let accepted = search.max_gap.unwrap_or(harmless);
        Self {
            tolerance,
            accepted,
            admissible: admissible.max(accepted),
            precise,
            rounding: SPREAD_SHARE * (scale.size.min(scale.span) / 10.0),
            constant,
            weight,
            objective_error: OBJECTIVE_ERROR * weight * scale.span * game.players() as f64,
        }
    }

    /// `play`, which the evaluator has yet to see, with a guess at what rounding explains.
    pub fn guess(&self, play: Standing) -> Standing {
        Standing {
            within_rounding: play.gap <= self.rounding,
            ..play
        }
    }

    /// Whether `bound` proves that `play` is better than any equilibrium.
    pub fn passes(&self, play: Standing, bound: f64) -> bool {
        play.objective - bound > self.objective_error + 8.0 * f64::EPSILON * bound.abs()
    }

    /// Whether `play` may be the answer.
    pub fn accepts(&self, play: Standing, bound: f64) -> bool {
        counts(play.gap, play.within_rounding, self.accepted) && !self.passes(play, bound)
    }

    /// Whether `play` ends the search.
    pub fn converges(&self, play: Standing, bound: f64) -> bool {
        self.accepts(play, bound) && bound - play.objective <= self.tolerance
    }

    /// Whether `play` is at least an approximate equilibrium.
    pub fn admits(&self, play: Standing, bound: f64) -> bool {
        counts(play.gap, play.within_rounding, self.admissible) && !self.passes(play, bound)
    }

    /// How far `play` is from `bound`, with its gap counted in.
    fn distance(&self, play: Standing, bound: f64) -> f64 {
        (bound - play.objective).abs() + GAP_WEIGHT * self.weight * play.gap
    }

    /// Whether a smaller gap, and little else, would make `play` end the search.
    pub fn is_in_reach(&self, play: Standing, bound: f64) -> bool {
        bound - play.objective <= self.tolerance + GAP_WEIGHT * self.weight * play.gap
    }

    /// The lower the nearer to ending the search: a class, and a distance within it.
    pub fn rank(&self, play: Standing, bound: f64) -> (Class, f64) {
        if self.converges(play, bound) {
            (Class::Converged, self.distance(play, bound))
        } else if play.gap <= self.admissible {
            (Class::Admissible, self.distance(play, bound))
        } else {
            (Class::Far, play.gap)
        }
    }

    /// The play that is nearer to ending the search first.
    pub fn compare(&self, a: Standing, b: Standing, bound: f64) -> Ordering {
        let [a, b] = [a, b].map(|play| self.rank(play, bound));
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    }

    /// Whether `play` may be the answer if `aim` may, and is not much further from ending the search.
    /// Both are estimates.
    pub fn is_about_as_good(&self, play: Standing, aim: Standing, bound: f64) -> bool {
        let [play, aim] = [play, aim].map(|it| self.guess(it));
        let [own, wanted] = [play, aim].map(|it| self.rank(it, bound));
        own.0 == Class::Converged
            || self.accepts(play, bound) >= self.accepts(aim, bound)
                && own.0 <= wanted.0
                && own.1 <= 1.5 * wanted.1
    }

    /// The better answer first: of those that may be one, the larger objective; of others, the smaller gap.
    pub fn prefer(&self, a: Standing, b: Standing, bound: f64) -> Ordering {
        let [a, b] = [a, b].map(|play| {
            if self.accepts(play, bound) {
                (0, -play.objective)
            } else if self.admits(play, bound) {
                (1, play.gap)
            } else {
                (2, play.gap)
            }
        });
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    }
}
