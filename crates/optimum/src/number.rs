//! The two arithmetics: floats to search with, and whole numbers of any size to be sure.

use std::fmt::Debug;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, NumAssignRef, NumRef, Signed, ToPrimitive, Zero};

/// What the simplex method and the passes over a game compute with.
pub(crate) trait Number:
    Clone + Debug + PartialOrd + Signed + NumRef + NumAssignRef + FromPrimitive
{
    /// Sizes up to this may be rounding errors.
    fn noise() -> Self;

    /// The least size that is safe to divide by.
    fn least_pivot() -> Self;

    fn times(&self, other: &Self) -> Self;

    /// About `self / unit`, for choosing among pivots.
    fn over(&self, unit: &Self) -> f64;

    /// Exchanges the variables of `row` and `column` in a table whose entries are over `denominator`.
    fn pivot(table: &mut [Vec<Self>], denominator: &mut Self, row: usize, column: usize);

    fn add_product(&mut self, first: &Self, second: &Self) {
        *self += first.times(second);
    }
}

impl Number for f64 {
    fn noise() -> Self {
        1e-11
    }

    fn least_pivot() -> Self {
        1e-8
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline]
    fn over(&self, _: &Self) -> f64 {
        *self
    }

    /// The denominator stays 1.
    fn pivot(table: &mut [Vec<Self>], _: &mut Self, row: usize, column: usize) {
        let mut leaving = std::mem::take(&mut table[row]);
        let inverse = std::mem::replace(&mut leaving[column], 1.0).recip();
        leaving.iter_mut().for_each(|entry| *entry *= inverse);
        for other in table.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[column]);
            if factor.abs() > 1e-15 {
                for (entry, leaving) in other.iter_mut().zip(&leaving) {
                    *entry -= factor * leaving;
                }
            }
        }
        table[row] = leaving;
    }
}

impl Number for BigInt {
    fn noise() -> Self {
        Self::zero()
    }

    fn least_pivot() -> Self {
        Self::zero()
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn over(&self, unit: &Self) -> f64 {
        let [(top, above), (bottom, below)] = [self, unit].map(|number| {
            let dropped = number.bits().saturating_sub(60);
            ((number >> dropped).to_f64().unwrap_or(0.0), dropped as f64)
        });
        // Squares of these must stay finite.
        top / bottom * (above - below).clamp(-400.0, 400.0).exp2()
    }

    /// Every entry is a determinant of the original table, so each division is exact (Edmonds, 1967).
    fn pivot(table: &mut [Vec<Self>], denominator: &mut Self, row: usize, column: usize) {
        let mut leaving = std::mem::take(&mut table[row]);
        let mut pivot = std::mem::replace(&mut leaving[column], denominator.clone());
        if pivot.is_negative() {
            for entry in leaving.iter_mut().chain([&mut pivot]) {
                *entry = -std::mem::take(entry);
            }
        }
        for other in table.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[column]);
            for (entry, leaving) in other.iter_mut().zip(&leaving) {
                *entry = (&*entry * &pivot - &factor * leaving) / &*denominator;
            }
        }
        (table[row], *denominator) = (leaving, pivot);
    }

    fn add_product(&mut self, first: &Self, second: &Self) {
        if !first.is_zero() && !second.is_zero() {
            *self += first * second;
        }
    }
}
