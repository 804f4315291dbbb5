//! The sizes, units and errors of a game's payoffs.

use icfr_control::{Control, Halt};

use super::{Game, cached, found};
use crate::Fault;
use crate::numbers::{Fractions, LARGEST_RESIDUE, PayoffSizes, Precision};
use crate::storage::units::{Units, largest_magnitude};

#[doc(hidden)]
impl Game {
    /// The largest magnitude of a payoff of `player`.
    pub fn largest_payoff(&self, player: usize) -> f64 {
        largest_magnitude(self.tree.payoffs(player).items())
    }

    /// The least and the most that `player` is paid.
    pub fn payoff_range(&self, player: usize) -> (f64, f64) {
        let payoffs = self.tree.payoffs(player).items().iter();
        payoffs.fold((f64::MAX, f64::MIN), |(low, high), &it| {
            (low.min(it), high.max(it))
        })
    }

    /// How large the payoffs of `player` are, whatever the penalties.
    pub fn payoff_sizes(&self, player: usize) -> PayoffSizes {
        found(&self.cache.players[player].payoff_sizes, |control| {
            PayoffSizes::of(self.tree.payoffs(player).items().to_vec(), control)
        })
    }

    /// How far a float may be from its number, as a share of its size. A probability may also move as
    /// its draw is made to sum to 1, and a payoff may be off by [`Self::cancellation_error`] more.
    pub fn float_error(&self) -> f64 {
        let precision = if self.sources().errors.has_singles {
            Precision::Single
        } else {
            Precision::Double
        };
        2.0 * precision.error()
    }

    /// How far a payoff of `player` may be from its number because larger ones cancelled in it.
    pub fn cancellation_error(&self, player: usize) -> f64 {
        let residue = LARGEST_RESIDUE.min(self.float_error() * self.payoff_sizes(player).median);
        residue.max(self.sources().errors.of_sums)
    }

    pub(super) fn units(&self, player: usize, control: &Control) -> Result<Units, Halt> {
        let units = &self.cache.players[player].units;
        cached(units, || Units::find(&self.tree, player, control))
    }
}

impl Units {
    /// The units of `player`. The game finds them once.
    pub fn new(game: &Game, player: usize) -> Self {
        let units = &game.cache.players[player].units;
        found(units, |control| Self::find(&game.tree, player, control))
    }
}

impl Fractions {
    /// Adds up the outcomes along the paths of `game`. They count in the budget while the result lives.
    pub fn new_with(game: &Game, control: &Control) -> Result<Self, Fault> {
        let payoffs = (0..game.players()).map(|player| game.tree.payoffs(player).items());
        Self::of(&game.sources, payoffs, control)
    }
}
