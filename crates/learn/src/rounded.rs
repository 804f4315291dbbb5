//! The rule that a regret within rounding of 0 is 0.
//!
//! Regret matching jumps at 0: it plays an action for certain if that alone has a regret of 1e-17, and
//! all actions alike if none has any. So each value carries a bound on its rounding error, in
//! proportion to the sizes of the terms that were summed to make it. The bound follows the unit of
//! payoff, and takes no notice of a penalty that is no part of the sum.
//!
//! Only `icfr` does without, since its bits are fixed. It counts in whole units of payoff.

use std::ops::{Add, AddAssign};

use crate::real::Real;

/// The error of a sum, as a share of `Σ |term|`. A sixteenth of this keeps the ties of small games;
/// the rest is for long sums. More would raise the smallest gap that regrets can lead to.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// A computed value, and how far rounding may have moved it.
#[derive(Clone, Copy, Default)]
pub struct Rounded<R = f64> {
    /// The value as computed.
    pub value: R,
    /// The bound on its error.
    pub error: R,
}

impl<R: Real> Rounded<R> {
    /// The `value` of a sum whose terms' absolute values add up to `size`.
    #[inline(always)]
    pub fn sum(value: R, size: R) -> Self {
        let error = size * size.constant(ROUNDING);
        Self { value, error }
    }

    /// Times a `share` that is not negative.
    #[inline(always)]
    pub fn times(self, share: R) -> Self {
        Self {
            value: share * self.value,
            error: share * self.error,
        }
    }

    /// Plus a `regret` of earlier rounds. If the two cancel, they are of one size, and so are their errors.
    #[inline(always)]
    pub fn plus(self, regret: R) -> Self {
        Self {
            value: regret + self.value,
            error: self.error,
        }
    }

    /// What this gains over `other`. A tie gains exactly 0, with no error, so that it leaves even the
    /// smallest regret as it is.
    #[inline(always)]
    pub fn over(self, other: Self) -> Self {
        let (value, error) = (self.value - other.value, self.error + other.error);
        let gain = Self { value, error };
        Self {
            value: gain.or_zero(),
            error: R::select(gain.is_real(), error, error.constant(0.0)),
        }
    }

    /// The value, or 0 if it is within rounding of 0.
    #[inline(always)]
    pub fn or_zero(self) -> R {
        R::select(self.is_real(), self.value, self.value.constant(0.0))
    }

    /// The larger of [`Self::or_zero`] and 0.
    #[inline(always)]
    pub fn positive_part(self) -> R {
        let is_positive = self.value.exceeds(self.error);
        R::select(is_positive, self.value, self.value.constant(0.0))
    }

    /// The value to add to `regret`: exactly its opposite, if the two cancel to within rounding.
    #[inline(always)]
    pub fn against(self, regret: R) -> R {
        let opposite = regret.constant(0.0) - regret;
        R::select(self.plus(regret).is_real(), self.value, opposite)
    }

    #[inline(always)]
    fn is_real(self) -> R::Mask {
        self.value.abs().exceeds(self.error)
    }
}

impl<R: Real> Add for Rounded<R> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            error: self.error + other.error,
        }
    }
}

impl<R: Real> AddAssign for Rounded<R> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// The expectation of `values` under the probabilities in `mix`. There has to be one.
pub(crate) fn mean(values: &[Rounded], mix: &[f64]) -> Rounded {
    let mut total = values[0].times(mix[0]);
    for at in 1..values.len() {
        total += values[at].times(mix[at]);
    }
    total
}
