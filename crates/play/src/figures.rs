//! Numbers for people.

use icfr_game::Game;

use crate::Digest;

/// Significant digits, unless more are needed.
const DIGITS: usize = 4;
/// Later digits of a sum of floats are noise.
const MOST_DIGITS: usize = 15;
/// From here on a float no longer holds every whole number.
const LARGEST_PLAIN: f64 = 9e15;
/// A sum this small beside its terms has cancelled.
const CANCELLED: f64 = 1e-12;

/// `value` with all its digits before the point and at least 4 significant ones, without trailing
/// zeros; scientific below 0.0001, and where a float has too few digits.
///
/// ```
/// use icfr_play::number;
///
/// assert_eq!([2.0 / 3.0, -12.5, 1_234_567.8].map(number), ["0.6667", "-12.5", "1234568"]);
/// assert_eq!([6.3e-5, 1e20, -0.0].map(number), ["6.3e-5", "1e20", "0"]);
/// ```
pub fn number(value: f64) -> String {
    to_digits(value, DIGITS)
}

fn to_digits(value: f64, digits: usize) -> String {
    if (10_f64.powi(digits as i32 - 1)..LARGEST_PLAIN).contains(&value.abs()) {
        return format!("{value:.0}");
    }
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        Ok(0.0) => "0".to_owned(),
        Ok(rounded) if (1e-4..LARGEST_PLAIN).contains(&rounded.abs()) => rounded.to_string(),
        Ok(rounded) if rounded.is_finite() => format!("{rounded:e}"),
        _ => scientific,
    }
}

/// A column of payoffs, as [`number`] shows them but with enough digits to tell them apart.
///
/// ```
/// assert_eq!(icfr_play::numbers(&[1.00001, 1.00002, 1.0 / 3.0]), ["1.00001", "1.00002", "0.333333"]);
/// assert_eq!(icfr_play::numbers(&[0.1 + 0.2, 0.3]), ["0.3", "0.3"]);
/// ```
pub fn numbers(values: &[f64]) -> Vec<String> {
    let shown = |digits| values.iter().map(move |&value| to_digits(value, digits));
    let distinct = |digits| {
        shown(digits)
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    let all = distinct(MOST_DIGITS);
    let enough = (DIGITS..MOST_DIGITS).find(|&digits| distinct(digits) >= all);
    shown(enough.unwrap_or(MOST_DIGITS)).collect()
}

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

fn on_scale(value: f64, noise: f64, range: f64) -> String {
    if value.abs() <= noise {
        return "0".to_owned();
    }
    let shared = if range > 0.0 {
        (value.abs() / range).log10() as usize
    } else {
        0
    };
    to_digits(value, DIGITS.saturating_add(shared).min(MOST_DIGITS))
}
