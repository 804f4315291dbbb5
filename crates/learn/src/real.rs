//! The arithmetic that minimizers are written in, so that a fast kernel can run the same lines on
//! many numbers at once.
//!
//! Only operations that IEEE 754 rounds exactly are offered: no fused multiply-add and no
//! approximate reciprocal. That is why every machine gives the same bytes.

use std::ops::{Add, Div, Mul, Sub};

/// A floating-point number.
pub trait Real:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The outcome of a comparison.
    type Mask: Copy;
    /// Added to each rate of a Markov chain so that it is irreducible. Its square is a normal number.
    const TRACE: f64;

    /// `value`, as a number of the kind of `self`.
    fn constant(self, value: f64) -> Self;
    /// The larger of the two.
    fn max(self, other: Self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// Whether `self > other`.
    fn exceeds(self, other: Self) -> Self::Mask;
    /// `yes` if `mask` holds, and else `no`.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// The larger of `self` and 0.
    #[inline(always)]
    fn positive_part(self) -> Self {
        self.max(self.constant(0.0))
    }

    /// Whether `self > 0`.
    #[inline(always)]
    fn is_positive(self) -> Self::Mask {
        self.exceeds(self.constant(0.0))
    }

    /// `self`, or 0 if it is no more than `least`.
    #[inline(always)]
    fn drop_below(self, least: f64) -> Self {
        Self::select(self.exceeds(self.constant(least)), self, self.constant(0.0))
    }
}

macro_rules! scalar {
    ($type:ty, $trace:expr) => {
        impl Real for $type {
            type Mask = bool;
            const TRACE: f64 = $trace;

            #[inline(always)]
            fn constant(self, value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                if self > other { self } else { other }
            }
            #[inline(always)]
            fn abs(self) -> Self {
                <$type>::abs(self)
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                <$type>::sqrt(self)
            }
            #[inline(always)]
            fn exceeds(self, other: Self) -> bool {
                self > other
            }
            #[inline(always)]
            fn select(mask: bool, yes: Self, no: Self) -> Self {
                if mask { yes } else { no }
            }
        }
    };
}
scalar!(f32, 1.0 / (1_u64 << 40) as f64);
scalar!(f64, 1e-40);

/// The sum of `values`, from the first to the last. There has to be one.
#[inline(always)]
pub fn sum<R: Real>(values: &[R]) -> R {
    let mut total = values[0];
    for &value in &values[1..] {
        total = total + value;
    }
    total
}

/// The sum of the products, from the first to the last. There has to be one.
#[inline(always)]
pub fn dot<R: Real>(left: &[R], right: &[R]) -> R {
    let mut total = left[0] * right[0];
    for at in 1..left.len() {
        total = total + left[at] * right[at];
    }
    total
}

/// Divides `weights` by their sum.
#[inline(always)]
pub fn normalise<R: Real>(weights: &mut [R]) {
    let total = sum(weights);
    for weight in weights {
        *weight = *weight / total;
    }
}

/// Turns `weights` into probabilities, which are uniform if all weights are 0.
#[inline(always)]
pub fn to_strategy<R: Real>(weights: &mut [R]) {
    let total = uniform_if_zero(weights);
    for weight in weights {
        *weight = *weight / total;
    }
}

/// Makes all `weights` 1 if all are 0, and returns their total.
#[inline(always)]
pub(crate) fn uniform_if_zero<R: Real>(weights: &mut [R]) -> R {
    let total = sum(weights);
    let (zero, one) = (total.constant(0.0), total.constant(1.0));
    let padding = R::select(total.is_positive(), zero, one);
    for weight in &mut *weights {
        *weight = *weight + padding;
    }
    total + padding * total.constant(weights.len() as f64)
}
