//! What a candidate has to meet, and how it is measured against that.

use icfr_game::Game;
use icfr_gap::{Concept, Evaluator, Gaps};

use super::{Compression, Outcome};

/// Without a bound, the gap may grow by this factor.
const SLACK: f64 = 1.5;
/// A utility that moves by this share of its size, or of the player's usual payoff, has only been summed in
/// another order. An exact equilibrium has a bound of 0, which would otherwise forbid even that.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// What the evaluator finds of a play.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub gap: f64,
    /// The most that a player's utility differs from that in the original, beyond rounding.
    pub utility_shift: f64,
}

pub(super) struct Bound {
    /// The most that the gap may be, and that a utility may move unless it is free.
    pub limit: f64,
    pub original: Measure,
    utilities: Vec<f64>,
    free_utilities: bool,
}

impl Bound {
    /// `original` has seen the play that is to be compressed.
    pub fn new(game: &Game, original: &Evaluator, wanted: Compression) -> Outcome<Self> {
        let players = original.try_gaps(game)?;
        let gap = Gaps::largest(&players, Concept::Efce);
        Ok(Self {
            limit: wanted.gap.unwrap_or(SLACK * gap),
            original: Measure {
                gap,
                utility_shift: 0.0,
            },
            utilities: players.iter().map(|it| it.utility).collect(),
            free_utilities: wanted.free_utilities,
        })
    }

    /// Each player's utility, or none if they are free.
    pub fn kept_utilities(&self) -> &[f64] {
        if self.free_utilities {
            &[]
        } else {
            &self.utilities
        }
    }

    pub fn measure(&self, game: &Game, candidate: &Evaluator) -> Outcome<Measure> {
        let players = candidate.try_gaps(game)?;
        let shifts = (0..game.players()).filter_map(|player| {
            let shift = (players[player].utility - self.utilities[player]).abs();
            let size = (self.utilities[player].abs()).max(game.payoff_sizes(player).modest);
            (shift > ROUNDING * size).then_some(shift)
        });
        Ok(Measure {
            gap: Gaps::largest(&players, Concept::Efce),
            utility_shift: shifts.fold(0.0, f64::max),
        })
    }

    /// The least limit that a play of this `measure` would meet.
    pub fn needed(&self, measure: Measure) -> f64 {
        if self.free_utilities {
            measure.gap
        } else {
            measure.gap.max(measure.utility_shift)
        }
    }

    pub fn admits(&self, measure: Measure) -> bool {
        self.needed(measure) <= self.limit
    }
}
