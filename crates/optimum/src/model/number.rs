//! The two arithmetics: floats to search with, and whole numbers of any size to be sure.

use icfr_control::Control;
use num_bigint::BigInt;
use num_traits::{NumAssignRef, NumRef, Signed, ToPrimitive, Zero};

use crate::give_up::{Attempt, refuse_if};

/// One operation on big numbers cannot be interrupted. Up to this size a greatest common divisor, which
/// is the slowest, takes a few hundredths of a second.
pub(crate) const MOST_BITS: u64 = 1 << 16;
/// A pivot checks its control once in so many products of two words.
const WORD_PACE: usize = 1 << 22;

#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub line: usize,
    pub column: usize,
}

/// What the simplex method and the passes over a game compute with.
pub(crate) trait Number:
    Clone + PartialOrd + Signed + NumRef + NumAssignRef + From<u32>
{
    /// Sizes up to this may be rounding errors.
    const NOISE: Self;
    /// The least size that is safe to divide by.
    const LEAST_PIVOT: Self;

    fn times(&self, other: &Self) -> Self;

    /// About `self / unit`, for choosing among pivots.
    fn over(&self, unit: &Self) -> f64;

    /// Pivots in a table whose entries are over `denominator`. After an error the table is of no use.
    fn pivot(table: &mut [Vec<Self>], denominator: &mut Self, at: Cell, _: &Control) -> Attempt;

    fn add_product(&mut self, first: &Self, second: &Self) {
        *self += first.times(second);
    }
}

impl Number for f64 {
    const NOISE: Self = 1e-11;
    const LEAST_PIVOT: Self = 1e-8;

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline]
    fn over(&self, _: &Self) -> f64 {
        *self
    }

    /// The denominator stays 1.
    fn pivot(table: &mut [Vec<Self>], _: &mut Self, at: Cell, _: &Control) -> Attempt {
        let mut leaving = std::mem::take(&mut table[at.line]);
        let inverse = std::mem::replace(&mut leaving[at.column], 1.0).recip();
        leaving.iter_mut().for_each(|entry| *entry *= inverse);
        for other in table.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[at.column]);
            if factor.abs() > 1e-15 {
                for (entry, leaving) in other.iter_mut().zip(&leaving) {
                    *entry -= factor * leaving;
                }
            }
        }
        table[at.line] = leaving;
        Ok(())
    }
}

impl Number for BigInt {
    const NOISE: Self = Self::ZERO;
    const LEAST_PIVOT: Self = Self::ZERO;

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
    fn pivot(
        table: &mut [Vec<Self>],
        denominator: &mut Self,
        at: Cell,
        control: &Control,
    ) -> Attempt {
        let (bits, mut pace) = (table[at.line][at.column].bits(), control.pace(WORD_PACE));
        refuse_if(bits > MOST_BITS)?;
        let _growth = control.reserve((table.len() * table[0].len() * bytes_of(bits)) as u64)?;
        let mut leaving = std::mem::take(&mut table[at.line]);
        let mut pivot = std::mem::replace(&mut leaving[at.column], denominator.clone());
        if pivot.is_negative() {
            for entry in leaving.iter_mut().chain([&mut pivot]) {
                *entry = -std::mem::take(entry);
            }
        }
        for other in table.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[at.column]);
            for (entry, leaving) in other.iter_mut().zip(&leaving) {
                pace.step(bytes_of(bits).pow(2) / 64)?;
                *entry = (&*entry * &pivot - &factor * leaving) / &*denominator;
            }
        }
        (table[at.line], *denominator) = (leaving, pivot);
        Ok(())
    }

    fn add_product(&mut self, first: &Self, second: &Self) {
        if !first.is_zero() && !second.is_zero() {
            *self += first * second;
        }
    }
}

/// About the memory of a whole number of so many `bits`.
pub(crate) fn bytes_of(bits: u64) -> usize {
    40 + bits as usize / 8
}

#[inline]
pub(crate) fn sum<N: Number>(values: &[N]) -> N {
    values.iter().fold(N::zero(), |sum, value| sum + value)
}

/// The sum of the `values` at some `indices`.
#[inline]
pub(crate) fn sum_at<N: Number>(indices: &[u32], values: &[N]) -> N {
    (indices.iter()).fold(N::zero(), |sum, &index| sum + &values[index as usize])
}

#[inline]
pub(crate) fn add_to_all<N: Number>(values: &mut [N], term: &N) {
    values.iter_mut().for_each(|value| *value += term);
}
