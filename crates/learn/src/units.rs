//! The unit in which a learner counts a player's payoffs.

use icfr_game::Game;

/// Most that a whole-numbered utility may be. `f32` then holds it exactly, and `i32` holds a sum of
/// 63 differences of two.
const LARGEST_WHOLE: f64 = (1 << 24) as f64;
/// The relative error left by multiplying out a leaf's chance probabilities.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// In most games a small multiplier turns every `p_c(z)·u(z)` into a whole number. Sums of those
/// are exact in any order and any number type, so kernels that add them differently agree to the
/// bit, and actions that are equally good tie exactly. In other games the multiplier is a power of
/// two that puts regrets in the middle of the range of `f32`.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// Units in one unit of payoff.
    pub scale: f64,
    /// A bound on the player's utilities in units, if they are all whole.
    pub whole_up_to: Option<f64>,
}

impl Units {
    /// The unit of `player`.
    pub fn new(game: &Game, player: usize) -> Self {
        // No utility passes the largest possible payoff, nor the sum of all that the leaves can pay.
        let (mut most, mut sum) = (0.0_f64, 0.0);
        for (&chance, payoff) in game.leaf_chances().iter().zip(game.payoffs(player)) {
            most = most.max(if chance > 0.0 { payoff.abs() } else { 0.0 });
            sum += chance * payoff.abs();
        }
        let largest = most.min(sum);
        if let Some(scale) = common_denominator(game, player, largest) {
            return Self {
                scale,
                whole_up_to: Some((scale * largest).ceil().max(1.0)),
            };
        }
        let exponent = ((largest.to_bits() >> 52) as i64 - 1023).max(-1000);
        let scale = f64::from_bits(((1023 + 20 - exponent) as u64) << 52);
        Self {
            scale,
            whole_up_to: None,
        }
    }

    /// A sum or difference of terms `p_c(z)·u(z)`, in units.
    pub fn count(self, utility: f64) -> f64 {
        let units = utility * self.scale;
        if self.whole_up_to.is_some() {
            units.round()
        } else {
            units
        }
    }
}

fn common_denominator(game: &Game, player: usize, largest: f64) -> Option<f64> {
    let most = LARGEST_WHOLE / largest.max(1e-6);
    let (mut scale, mut last) = (1.0, 0.0);
    for (chance, payoff) in game.leaf_chances().iter().zip(game.payoffs(player)) {
        let value = (chance * payoff).abs();
        if value != last && !is_whole(value * scale) {
            scale *= denominator(value * scale, most / scale)?;
        }
        last = value;
    }
    (scale <= most).then_some(scale)
}

fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= ROUNDING * value
}

/// The least multiplier up to `most` that makes `value` whole, by its continued fraction.
fn denominator(value: f64, most: f64) -> Option<f64> {
    let (mut rest, mut before, mut multiplier) = (value.fract(), 0.0, 1.0);
    while multiplier <= most {
        if is_whole(value * multiplier) {
            return Some(multiplier);
        }
        let inverse = 1.0 / rest;
        (rest, before, multiplier) = (
            inverse.fract(),
            multiplier,
            inverse.floor() * multiplier + before,
        );
    }
    None
}
