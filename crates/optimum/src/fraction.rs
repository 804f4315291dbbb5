//! Roundings of fractions that keep a bound true.

use icfr_game::numbers::{binary, nearest};
use num_rational::BigRational;
use num_traits::Zero;

/// The least float that is not below `value`.
pub(crate) fn at_least(value: &BigRational) -> f64 {
    let float = nearest(value).max(f64::MIN);
    if float.is_finite() && binary(float) < *value {
        float.next_up()
    } else {
        float
    }
}

/// The exponent of a power of two within a factor of 2 of the size of `value`; 0 for 0.
pub(crate) fn exponent_near(value: &BigRational) -> i32 {
    if value.is_zero() {
        return 0;
    }
    (value.numer().bits() as i64 - value.denom().bits() as i64) as i32
}

/// Dividing a float by it rounds nothing.
pub(crate) fn power_of_two(exponent: i32) -> BigRational {
    BigRational::from_integer(2.into()).pow(exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(numerator: i64, denominator: i64) -> BigRational {
        BigRational::new(numerator.into(), denominator.into())
    }

    #[test]
    fn rounding_up_never_falls_short() {
        assert_eq!(at_least(&ratio(1, 3)), (1.0_f64 / 3.0).next_up());
        assert_eq!(at_least(&ratio(1, 10)), 0.1);
        assert_eq!(at_least(&ratio(-7, 2)), -3.5);
    }
}
