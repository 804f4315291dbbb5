//! Utilities and welfare, shown on the scale of a game.

use icfr_game::Game;
use icfr_text::on_scale;

use crate::Digest;

/// A sum this small beside its terms has cancelled.
const CANCELLED: f64 = 1e-12;

/// Shows utilities and welfare on the scale of a game's payoffs. The default knows no game.
///
/// Where payoffs are large beside their differences, as from 100000 to 100007, it is the differences
/// that get four digits. What is left of terms that cancel is shown as 0.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    /// For each player, the size of the largest payoff, and how far it is from the least to the most.
    scales: Vec<(f64, f64)>,
}

impl Figures {
    /// The figures of `game`. The payoffs of a large game are not looked at.
    pub fn of(game: &Game) -> Self {
        let scale = |player| {
            let payoffs = game.tree().payoffs(player).items().iter();
            let (least, most) = payoffs.fold((f64::MAX, f64::MIN), |(least, most), &payoff| {
                (least.min(payoff), most.max(payoff))
            });
            (most.max(-least), most - least)
        };
        let players = if Digest::is_small(game) {
            game.players()
        } else {
            0
        };
        Self {
            scales: (0..players).map(scale).collect(),
        }
    }

    /// The utility of `player`.
    pub fn utility(&self, player: usize, value: f64) -> String {
        let (largest, range) = self.scales.get(player).copied().unwrap_or_default();
        on_scale(value, 4.0 * f64::EPSILON * largest, range)
    }

    /// `welfare`, which is the sum of `utilities`.
    pub fn welfare(&self, utilities: impl IntoIterator<Item = f64>, welfare: f64) -> String {
        let terms: f64 = utilities.into_iter().map(f64::abs).sum();
        let largest: f64 = self.scales.iter().map(|scale| scale.0).sum();
        let range = self.scales.iter().map(|scale| scale.1).sum();
        on_scale(
            welfare,
            CANCELLED * terms + 4.0 * f64::EPSILON * largest,
            range,
        )
    }
}
