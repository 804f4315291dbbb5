//! Floats with any number of bits, for programs that 53 do not resolve.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::field::{Field, Number, Real, Ring};

/// `mantissa` times 2 to the `scale`. A result has the `bits` of its wider operand, and is rounded down.
#[derive(Clone, Default)]
pub(crate) struct Wide {
    mantissa: BigInt,
    scale: i32,
    bits: i32,
}

impl Wide {
    pub fn new(mut mantissa: BigInt, scale: i32, bits: i32) -> Self {
        let dropped = (mantissa.bits() as i32 - bits).max(0);
        if dropped > 0 {
            mantissa >>= dropped;
        }
        Self {
            mantissa,
            scale: scale + dropped,
            bits,
        }
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (bits, lead) = (
            self.bits.max(other.bits),
            self.exponent() - other.exponent(),
        );
        if other.is_zero() || lead > bits {
            return self;
        }
        if self.is_zero() || -lead > bits {
            return other;
        }
        let (high, low) = if self.scale > other.scale {
            (self, other)
        } else {
            (other, self)
        };
        Self::new(
            (high.mantissa << (high.scale - low.scale)) + low.mantissa,
            low.scale,
            bits,
        )
    }
}

impl Add<&Self> for Wide {
    type Output = Self;

    fn add(self, other: &Self) -> Self {
        self + other.clone()
    }
}

impl AddAssign<&Self> for Wide {
    fn add_assign(&mut self, other: &Self) {
        *self = std::mem::take(self) + other;
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            mantissa: -self.mantissa,
            ..self
        }
    }
}

impl Zero for Wide {
    fn zero() -> Self {
        Self::default()
    }

    fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }
}

impl From<u32> for Wide {
    fn from(whole: u32) -> Self {
        Self::new(whole.into(), 0, 64)
    }
}

impl PartialEq for Wide {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Wide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let rough = |it: &Self| {
            (
                it.mantissa.sign(),
                it.exponent() * (it.mantissa.sign() as i32 - 1),
            )
        };
        let sign = || (self.clone() - other.clone()).mantissa.cmp(&BigInt::ZERO);
        Some(rough(self).cmp(&rough(other)).then_with(sign))
    }
}

impl Ring for Wide {
    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::zero();
        }
        let bits = self.bits.max(other.bits);
        Self::new(
            &self.mantissa * &other.mantissa,
            self.scale + other.scale,
            bits,
        )
    }

    fn add_product(&mut self, first: &Self, second: &Self) {
        if !first.is_zero() && !second.is_zero() {
            *self = std::mem::take(self) + first.times(second);
        }
    }
}

impl Number for Wide {
    fn cancels_to(&self, sum: &Self) -> bool {
        sum.is_zero() || sum.exponent() < self.exponent() + 4 - self.bits
    }
}

impl Field for Wide {
    fn inverse(&self) -> Self {
        let shift = self.bits + self.mantissa.bits() as i32;
        Self::new(
            (BigInt::from(1) << shift) / &self.mantissa,
            -shift - self.scale,
            self.bits,
        )
    }

    fn exponent(&self) -> i32 {
        if self.is_zero() {
            -1 << 24
        } else {
            self.scale + self.mantissa.bits() as i32 - 1
        }
    }

    fn is_negligible(&self) -> bool {
        self.exponent() < 8 - self.bits
    }
}

impl Real for Wide {
    fn power(exponent: i32, bits: i32) -> Self {
        Self::new(1.into(), exponent, bits)
    }

    fn to_f64(&self) -> f64 {
        let short = Self::new(self.mantissa.clone(), self.scale, 62);
        short.mantissa.to_f64().unwrap_or(0.0) * f64::from(short.scale).exp2()
    }
}
