//! The least common denominator of floats that are simple fractions but for rounding.

use super::rule::convergents;

/// Most that a whole-numbered utility may be. `f32` then holds it exactly, and `i32` holds a sum of
/// 63 differences of two.
const LARGEST_WHOLE: f64 = (1 << 24) as f64;
/// The relative error left by multiplying out a leaf's chance probabilities.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The least multiplier that makes some values whole.
pub(crate) struct Denominator {
    pub scale: f64,
    most: f64,
    pub last: f64,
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
            let (value, most) = (value * self.scale, self.most / self.scale);
            let denominators = convergents(value).map(|it| it.1);
            self.scale *=
                (denominators.take_while(|&it| it <= most)).find(|it| is_whole(value * it))?;
        }
        self.last = value;
        Some(())
    }

    pub fn scale(&self) -> Option<f64> {
        (self.scale <= self.most).then_some(self.scale)
    }
}

pub(crate) fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= ROUNDING * value
}
