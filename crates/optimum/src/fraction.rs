//! Between floats and the fractions that their authors meant.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// How many digits a fraction must save. With fewer, a long decimal would equal one by coincidence.
const DIGITS_SAVED: u32 = 3;

/// The shortest decimal that rounds to `value`, or a fraction that does and is clearly shorter: 0.1
/// is a tenth, and 0.3333333333333333 a third. An optimum jumps when a tie is broken, so the float's
/// own binary value would answer another question.
pub(crate) fn meant(value: f64) -> BigRational {
    if value.fract() == 0.0 && value.abs() < 2_f64.powi(53) {
        return BigRational::from_integer((value as i64).into());
    }
    let text = format!("{:e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').expect("scientific notation");
    let digits = mantissa.replace('.', "");
    let power = exponent.parse::<i32>().expect("an exponent") + 1 - digits.len() as i32;
    let size = short_fraction(value.abs(), digits.len() as u32).unwrap_or_else(|| {
        let whole = BigRational::from_integer(digits.parse().expect("digits"));
        whole * BigRational::from_integer(10.into()).pow(power)
    });
    if value < 0.0 { -size } else { size }
}

/// The first convergent of `value` that rounds to it, if that is shorter than `digits`.
fn short_fraction(value: f64, digits: u32) -> Option<BigRational> {
    let (mut before, mut last, mut rest) = ((0.0, 1.0), (1.0, 0.0), value);
    loop {
        let term = rest.floor();
        (before, last) = (last, (term * last.0 + before.0, term * last.1 + before.1));
        let length = |part: f64| (part as u64).checked_ilog10().map_or(1, |log| log + 1);
        if length(last.0) + length(last.1) + DIGITS_SAVED > digits {
            return None;
        }
        if last.0 / last.1 == value {
            let whole = |part: f64| BigInt::from(part as u64);
            return Some(BigRational::new(whole(last.0), whole(last.1)));
        }
        rest = (rest - term).recip();
    }
}

/// The probabilities of a chance move as they were meant, scaled to sum to exactly 1.
pub(crate) fn meant_distribution(probabilities: &[f64]) -> Vec<BigRational> {
    let fractions: Vec<_> = probabilities.iter().copied().map(meant).collect();
    let sum: BigRational = fractions.iter().sum();
    fractions.iter().map(|it| it / &sum).collect()
}

/// The value of a finite float, to the bit.
pub(crate) fn binary(value: f64) -> BigRational {
    BigRational::from_float(value).expect("a finite number")
}

/// The float nearest to `value`, which is infinite past the largest.
pub(crate) fn nearest(value: &BigRational) -> f64 {
    value.to_f64().expect("a number") + 0.0
}

/// The least float that is not below `value`.
pub(crate) fn at_least(value: &BigRational) -> f64 {
    let float = nearest(value).max(f64::MIN);
    if float.is_finite() && binary(float) < *value {
        float.next_up()
    } else {
        float
    }
}

/// A power of two within a factor of 2 of the size of `value`; 1 for 0. Dividing by it rounds nothing.
pub(crate) fn power_of_two_near(value: &BigRational) -> BigRational {
    if value.is_zero() {
        return BigRational::one();
    }
    let exponent = value.numer().abs().bits() as i64 - value.denom().bits() as i64;
    BigRational::from_integer(2.into()).pow(exponent as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(numerator: i64, denominator: i64) -> BigRational {
        BigRational::new(numerator.into(), denominator.into())
    }

    #[test]
    fn small_fractions_and_long_decimals_are_recovered() {
        for numerator in -60..60 {
            for denominator in (1..60).chain([1 << 20, 999_983]) {
                let value = numerator as f64 / denominator as f64;
                assert_eq!(meant(value), ratio(numerator, denominator));
            }
        }
        assert_eq!(meant(1.000_000_001), ratio(1_000_000_001, 1_000_000_000));
        assert_eq!(meant(-0.333_333), ratio(-333_333, 1_000_000));
        assert_eq!(meant(1e18), ratio(1_000_000_000_000_000_000, 1));
    }

    #[test]
    fn what_is_meant_rounds_back_to_the_float() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..2_000 {
            let value = (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-320..100));
            assert_eq!(nearest(&meant(value)), value + 0.0);
        }
    }

    #[test]
    fn rounding_up_never_falls_short() {
        assert_eq!(at_least(&ratio(1, 3)), (1.0_f64 / 3.0).next_up());
        assert_eq!(at_least(&ratio(1, 10)), 0.1);
        assert_eq!(at_least(&ratio(-7, 2)), -3.5);
    }
}
