//! Utilities and welfare, shown on the scale of a game.

use icfr_game::Game;
use icfr_text::on_scale;

use crate::Digest;

/// A sum this small beside its terms has cancelled.
const CANCELLED: f64 = 1e-12;
/// A utility this small beside the largest payoff is rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Shows utilities and welfare on the scale of a game's payoffs. The default knows no game.
///
/// Where payoffs are large beside their differences, as from 100000 to 100007, it is the differences
/// that get four digits. What is left of terms that cancel is shown as 0.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    /// For each player, the size of the largest payoff, and how far it is from the least to the most.
    largest: Vec<f64>,
    ranges: Vec<f64>,
}

impl Figures {
    /// The figures of `game`. The payoffs of a large game are not looked at.
    pub fn of(game: &Game) -> Self {
        let scale = |player| {
            let (least, most) = game.payoff_range(player);
            (most.max(-least), most - least)
        };
        let is_small = Digest::is_small(game);
        let (largest, ranges) = (0..game.players()).filter(|_| is_small).map(scale).unzip();
        Self { largest, ranges }
    }

    /// The utility of `player`.
    pub fn utility(&self, player: usize, value: f64) -> String {
        let own = |all: &[f64]| all.get(player).copied().unwrap_or_default();
        on_scale(value, ROUNDING * own(&self.largest), own(&self.ranges))
    }

    /// `welfare`, which is the sum of `utilities`.
    pub fn welfare(&self, utilities: impl IntoIterator<Item = f64>, welfare: f64) -> String {
        let terms: f64 = utilities.into_iter().map(f64::abs).sum();
        let noise = CANCELLED * terms + ROUNDING * self.largest.iter().sum::<f64>();
        on_scale(welfare, noise, self.ranges.iter().sum())
    }
}
