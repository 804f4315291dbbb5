//! What the linear algebra asks of its numbers.
#![allow(
    clippy::inline_always,
    reason = "only inlined loops use the processor's widest vectors"
)]

use std::ops::{Add, AddAssign, Neg, Sub};

use num_bigint::BigInt;
use num_traits::Zero;
use pulp::{Arch, Simd, WithSimd};

/// An inner product has so many partial sums.
const LANES: usize = 16;

/// Numbers that add and multiply.
pub(crate) trait Ring: Clone + Zero + Neg<Output = Self> {
    fn times(&self, other: &Self) -> Self;

    fn add_product(&mut self, first: &Self, second: &Self);
}

/// Numbers that also have an order.
pub(crate) trait Number:
    Ring
    + PartialOrd
    + From<u32>
    + Sub<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> AddAssign<&'a Self>
{
    /// Whether a `sum` is only the rounding error of adding `self` to nearly its opposite.
    fn cancels_to(&self, sum: &Self) -> bool {
        sum.is_zero()
    }

    fn size(&self) -> Self {
        if *self < Self::zero() {
            -self.clone()
        } else {
            self.clone()
        }
    }
}

/// Numbers that also divide.
pub(crate) trait Field: Ring {
    fn inverse(&self) -> Self;

    /// The binary exponent of its size. That of 0 is very low.
    fn exponent(&self) -> i32;

    /// Whether it is lost beside 1.
    fn is_negligible(&self) -> bool;

    /// Adds `self` times the `terms` to the `sums`.
    fn add_multiples(&self, terms: &[Self], sums: &mut [Self]) {
        (sums.iter_mut().zip(terms)).for_each(|(sum, term)| sum.add_product(self, term));
    }

    fn dot(first: &[Self], second: &[Self]) -> Self {
        let mut sum = Self::zero();
        (first.iter().zip(second)).for_each(|it| sum.add_product(it.0, it.1));
        sum
    }
}

/// The arguments of [`Field::add_multiples`] and [`Field::dot`], for the widest vectors of the processor.
struct AddMultiples<'a>(f64, &'a [f64], &'a mut [f64]);
struct Dot<'a>(&'a [f64], &'a [f64]);

impl WithSimd for AddMultiples<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for (sum, term) in self.2.iter_mut().zip(self.1) {
            *sum += self.0 * term;
        }
    }
}

impl WithSimd for Dot<'_> {
    type Output = f64;

    /// The lanes are the same on every processor, and so is the sum.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> f64 {
        let [first, second] = [self.0, self.1].map(<[f64]>::as_chunks::<LANES>);
        let mut lanes = [0.0; LANES];
        for (first, second) in first.0.iter().zip(second.0) {
            for lane in 0..LANES {
                lanes[lane] += first[lane] * second[lane];
            }
        }
        let rest: f64 = first.1.iter().zip(second.1).map(|it| it.0 * it.1).sum();
        rest + lanes.iter().sum::<f64>()
    }
}

/// Floats, whose precision is some number of bits.
pub(crate) trait Real: Number + Field {
    /// 2 to this `exponent`, with so many `bits` of precision.
    fn power(exponent: i32, bits: i32) -> Self;

    fn to_f64(&self) -> f64;
}

pub(crate) fn largest_exponent<R: Real>(values: &[R]) -> i32 {
    values.iter().map(R::exponent).max().unwrap_or(0)
}

impl Ring for f64 {
    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline]
    fn add_product(&mut self, first: &Self, second: &Self) {
        *self += first * second;
    }
}

impl Number for f64 {
    #[inline]
    fn cancels_to(&self, sum: &Self) -> bool {
        sum.abs() <= 8.0 * Self::EPSILON * self.abs()
    }

    #[inline]
    fn size(&self) -> Self {
        self.abs()
    }
}

impl Field for f64 {
    #[inline]
    fn inverse(&self) -> Self {
        self.recip()
    }

    #[inline]
    fn exponent(&self) -> i32 {
        (self.to_bits() >> 52 & 0x7ff) as i32 - 1023
    }

    #[inline]
    fn is_negligible(&self) -> bool {
        self.abs() < 1e-16
    }

    fn add_multiples(&self, terms: &[Self], sums: &mut [Self]) {
        Arch::new().dispatch(AddMultiples(*self, terms, sums));
    }

    fn dot(first: &[Self], second: &[Self]) -> Self {
        Arch::new().dispatch(Dot(first, second))
    }
}

impl Real for f64 {
    #[inline]
    fn power(exponent: i32, _: i32) -> Self {
        Self::from_bits(((exponent.clamp(-1022, 1023) + 1023) as u64) << 52)
    }

    fn to_f64(&self) -> f64 {
        *self
    }
}

impl Ring for i128 {
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn add_product(&mut self, first: &Self, second: &Self) {
        *self += first * second;
    }
}

impl Number for i128 {}

impl Ring for BigInt {
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn add_product(&mut self, first: &Self, second: &Self) {
        if !first.is_zero() && !second.is_zero() {
            *self += first * second;
        }
    }
}

impl Number for BigInt {}
