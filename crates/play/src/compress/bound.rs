//! What a candidate has to meet, and how it is measured against that.

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::{Concept, Evaluator, Gaps};

use super::stream::Result;
use crate::CompressError;

/// Without a bound, the gap may grow by this factor.
const SLACK: f64 = 1.5;
/// A utility that moves by this share of its size, or of the player's usual payoff, has only been summed in
/// another order. An exact equilibrium has a bound of 0, which would otherwise forbid even that.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// What a compressed play has to keep. Start from the default and change fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Compression {
    /// The largest EFCE gap allowed, and the most that a player's utility may change; by default, 1.5
    /// times the gap of the play.
    pub gap: Option<f64>,
    /// Whether a play of pure plans has to stay pure.
    pub pure: bool,
    /// Whether the players' utilities may change by any amount. The result may then be quite another
    /// equilibrium.
    pub free_utilities: bool,
}

impl Compression {
    pub(super) fn check(&self) -> Result {
        let invalid = self.gap.filter(|gap| !(0.0..f64::INFINITY).contains(gap));
        invalid.map_or(Ok(()), |gap| Err(CompressError::Gap(gap)))
    }
}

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
    pub wanted: Compression,
    /// The gap and the utilities of the play that is to be compressed.
    pub gap: f64,
    pub utilities: Vec<f64>,
}

impl Bound {
    /// `original` has seen the play that is to be compressed.
    pub fn new(
        game: &Game,
        original: &Evaluator,
        wanted: Compression,
        control: &Control,
    ) -> Result<Self> {
        let players = original.try_gaps_with(game, control)??;
        let gap = Gaps::largest(&players, Concept::Efce);
        Ok(Self {
            limit: wanted.gap.unwrap_or(SLACK * gap),
            wanted,
            gap,
            utilities: players.iter().map(|it| it.utility).collect(),
        })
    }

    pub fn measure(
        &self,
        game: &Game,
        candidate: &Evaluator,
        control: &Control,
    ) -> Result<Measure> {
        let players = candidate.try_gaps_with(game, control)??;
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
        if self.wanted.free_utilities {
            measure.gap
        } else {
            measure.gap.max(measure.utility_shift)
        }
    }

    pub fn admits(&self, measure: Measure) -> bool {
        self.needed(measure) <= self.limit
    }

    pub fn admits_original(&self) -> bool {
        self.gap <= self.limit
    }
}
