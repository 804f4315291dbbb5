//! The unit in which a learner counts a player's payoffs.

use std::collections::HashSet;

use foldhash::fast::RandomState;

use crate::Game;
use crate::tree::Tree;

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
    /// The units of `player`. The game finds them once.
    pub fn new(game: &Game, player: usize) -> Self {
        game.units(player)
    }

    pub(crate) fn find(tree: &Tree, player: usize) -> Self {
        let largest = largest_utility(tree, player);
        if let Some(scale) = common_denominator(tree, player, largest) {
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
    #[inline]
    pub fn count(self, utility: f64) -> f64 {
        self.round(utility * self.scale)
    }

    /// Such a sum that is in units already, without the error of its multiplications.
    pub fn round(self, units: f64) -> f64 {
        if self.whole_up_to.is_some() {
            units.round()
        } else {
            units
        }
    }
}

pub(crate) fn largest_magnitude(payoffs: &[f64]) -> f64 {
    payoffs
        .iter()
        .fold(0.0, |most, payoff| payoff.abs().max(most))
}

/// No utility passes the largest possible payoff, nor the sum of all that the leaves can pay.
fn largest_utility(tree: &Tree, player: usize) -> f64 {
    let by_list: Vec<_> = tree.payoffs(player).iter().map(largest_magnitude).collect();
    let possible = (0..tree.pieces())
        .map(|id| tree.piece(id))
        .filter(|piece| piece.chance() > 0.0);
    let most = possible.fold(0.0, |most, piece| {
        by_list[piece.payoff_list(player) as usize].max(most)
    });
    let mut sum = 0.0;
    for stretch in tree.stretches() {
        for payoff in &stretch.piece.payoffs(player)[stretch.leaves] {
            sum += stretch.piece.chance() * payoff.abs();
        }
        if sum >= most {
            return most;
        }
    }
    sum
}

fn common_denominator(tree: &Tree, player: usize, largest: f64) -> Option<f64> {
    /// A shorter list is checked faster than it is looked up.
    const WORTH_REMEMBERING: usize = 8;
    let mut denominator = Denominator::new(largest);
    let mut whole = HashSet::<_, RandomState>::default();
    for stretch in tree.stretches() {
        let (chance, list) = (stretch.piece.chance(), stretch.piece.payoff_list(player));
        let payoffs = &stretch.piece.payoffs(player)[stretch.leaves.clone()];
        let mut values = payoffs.iter().map(|payoff| (chance * payoff).abs());
        let scale = denominator.scale;
        if payoffs.len() >= WORTH_REMEMBERING {
            let key = (scale.to_bits(), chance.to_bits(), list, stretch.leaves);
            if whole.contains(&key)
                || values.clone().all(|value| is_whole(value * scale)) && whole.insert(key)
            {
                denominator.last = values.next_back()?;
                continue;
            }
        }
        values.try_for_each(|value| denominator.add(value))?;
    }
    denominator.scale()
}

/// The least multiplier that makes some values whole.
pub(crate) struct Denominator {
    scale: f64,
    most: f64,
    last: f64,
}

impl Denominator {
    /// For a player whose utilities go up to `largest`.
    pub fn new(largest: f64) -> Self {
        Self {
            scale: 1.0,
            most: LARGEST_WHOLE / largest.max(1e-6),
            last: 0.0,
        }
    }

    /// Takes in a `value` that is not negative, unless the multiplier would grow too large.
    pub fn add(&mut self, value: f64) -> Option<()> {
        if value != self.last && !is_whole(value * self.scale) {
            self.scale *= denominator(value * self.scale, self.most / self.scale)?;
        }
        self.last = value;
        Some(())
    }

    pub fn scale(&self) -> Option<f64> {
        (self.scale <= self.most).then_some(self.scale)
    }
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
