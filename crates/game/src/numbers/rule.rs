//! The fraction that a float stands for.
//!
//! It is the simplest number within the error of a few arithmetic steps, if that is too simple to be
//! there by chance, and otherwise the float's shortest decimal. So 0.4 − 0.3 is a tenth and
//! 0.3333333333333333 a third, while 0.333333 is what it says.

use std::io::Write;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Float, ToPrimitive};

/// A number must be so many times simpler than a float's shortest decimal to take its place: the first
/// if it rounds to that float, and otherwise the second.
const MUCH_SIMPLER: [f64; 2] = [100.0, 1_000.0];
/// A float of fewer digits was more likely typed than computed.
const MANY_DIGITS: u64 = 10_u64.pow(14);

/// The kind of float that a number was computed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// 64 bits.
    Double,
    /// 32 bits, since widened to 64.
    Single,
}

impl Precision {
    /// The most that a float is taken to be off, as a share of its size. In 64 bits that allows for a
    /// difference of numbers thousands of times its size, such as a margin of a cent on a price of 100.
    pub fn error(self) -> f64 {
        self.epsilon()
            * match self {
                Self::Double => 4096.0,
                Self::Single => 8.0,
            }
    }

    /// The spacing of floats just above 1.
    fn epsilon(self) -> f64 {
        match self {
            Self::Double => f64::EPSILON,
            Self::Single => f32::EPSILON.into(),
        }
    }

    /// Whether a number of this `complexity` may stand in for a float at this relative `distance`.
    /// Their product is about the chance that a random float has such a neighbour.
    fn admits(self, complexity: f64, distance: f64) -> bool {
        let coincidence = match self {
            Self::Double => 1e-5,
            Self::Single => 1e-2,
        };
        distance <= self.error() && complexity * distance.max(self.epsilon()) <= coincidence
    }

    /// Whether `value` is whole, and so are the floats on both sides of it or they are nearer.
    pub(super) fn is_whole(self, value: f64) -> bool {
        value.fract() == 0.0 && value.abs() < 2.0 / self.epsilon()
    }
}

/// `numerator / denominator × base^exponent`.
#[derive(Clone, Copy)]
struct Candidate {
    numerator: u64,
    denominator: u64,
    base: u8,
    exponent: i32,
    /// From the float, as a share of its size.
    distance: f64,
}

impl Candidate {
    fn scaled(numerator: u64, base: u8, exponent: i32) -> Self {
        Self {
            numerator,
            denominator: 1,
            base,
            exponent,
            distance: 0.0,
        }
    }

    /// The power is only a unit, and does not count.
    fn complexity(self) -> f64 {
        self.numerator as f64 * self.denominator as f64
    }

    fn fraction(self) -> BigRational {
        let power = BigInt::from(self.base).pow(self.exponent.unsigned_abs());
        if self.exponent < 0 {
            BigRational::new(self.numerator.into(), power * self.denominator)
        } else {
            BigRational::new(power * self.numerator, self.denominator.into())
        }
    }
}

/// The number that a finite float of this `precision` stands for.
pub fn meant(value: f64, precision: Precision) -> BigRational {
    if precision.is_whole(value) {
        return BigRational::from_integer((value as i64).into());
    }
    let size = simplest(value.abs(), precision).fraction();
    if value < 0.0 { -size } else { size }
}

/// Whether `value` stands for a number that is more than its last bits away.
pub fn moves_far(value: f64) -> bool {
    !Precision::Double.is_whole(value)
        && simplest(value.abs(), Precision::Double).distance > 4.0 * f64::EPSILON
}

/// Whether `value` stands for its shortest decimal, and that has over eleven digits.
pub(super) fn is_long_decimal(value: f64) -> bool {
    value.fract() != 0.0 && {
        let number = simplest(value.abs(), Precision::Double);
        number.base == 10 && number.denominator == 1 && number.numerator > 10_u64.pow(11)
    }
}

fn simplest(size: f64, precision: Precision) -> Candidate {
    let own = shortest_decimal(size, precision);
    let places = own.numerator.ilog10() as i32;
    let leading = own.numerator as f64 / 10_f64.powi(places);
    let candidates = [
        shorter_decimal(own, precision),
        convergent(size, precision),
        convergent(leading, precision).map(|fraction| Candidate {
            exponent: own.exponent + places,
            ..fraction
        }),
        Some(in_binary(size)).filter(|it| precision.admits(it.complexity(), 0.0)),
    ];
    let farthest = match precision {
        Precision::Double if own.numerator < MANY_DIGITS => precision.error() / 32.0,
        _ => precision.error(),
    };
    let simplest = candidates
        .into_iter()
        .flatten()
        .filter(|it| {
            let factor = MUCH_SIMPLER[usize::from(it.distance > precision.epsilon() / 2.0)];
            factor * it.complexity() <= own.complexity() && it.distance <= farthest
        })
        .min_by(|a, b| a.complexity().total_cmp(&b.complexity()));
    simplest.unwrap_or(own)
}

/// Whether `value` has the form of what is left when floats should cancel, as in 0.1 + 0.2 − 0.3: a
/// long decimal that is a simple multiple of a power of two. Only the size of the other payoffs can
/// tell whether it is one.
pub(super) fn may_be_residue(value: f64, precision: Precision) -> bool {
    let (mantissa, _, _) = value.integer_decode();
    let is_long = || {
        let digits = shortest_decimal(value.abs(), precision).complexity();
        digits * precision.epsilon() > 1e-3
    };
    value != 0.0
        && convergent(mantissa as f64 / (1_u64 << 52) as f64, precision).is_some()
        && is_long()
}

/// The number of significant digits that `value` is printed with.
pub(super) fn digits(value: f64) -> u32 {
    let numerator = shortest_decimal(value.abs(), Precision::Double).numerator;
    numerator.checked_ilog10().map_or(0, |it| it + 1)
}

fn shortest_decimal(size: f64, precision: Precision) -> Candidate {
    // Reading a file asks this of each long decimal, so nothing is allocated.
    let mut buffer = [0; 32];
    let mut rest = &mut buffer[..];
    let written = match precision {
        Precision::Double => write!(rest, "{size:e}"),
        Precision::Single => write!(rest, "{:e}", size as f32),
    };
    written.expect("a float has at most 24 characters");
    let length = 32 - rest.len();
    let text = str::from_utf8(&buffer[..length]).expect("ASCII");
    let (mantissa, exponent) = text.split_once('e').expect("scientific notation");
    let digits = mantissa.bytes().filter(u8::is_ascii_digit);
    let (numerator, count) = digits.fold((0, 0), |(so_far, count), digit| {
        (10 * so_far + u64::from(digit - b'0'), count + 1)
    });
    let exponent: i32 = exponent.parse().expect("an exponent");
    Candidate::scaled(numerator, 10, exponent + 1 - count)
}

fn shorter_decimal(own: Candidate, precision: Precision) -> Option<Candidate> {
    (1..=own.numerator.ilog10() + 1).rev().find_map(|dropped| {
        let unit = 10_u64.pow(dropped);
        let kept = (own.numerator + unit / 2) / unit;
        let distance = (kept * unit).abs_diff(own.numerator) as f64 / own.numerator as f64;
        let shorter = Candidate {
            distance,
            ..Candidate::scaled(kept, 10, own.exponent + dropped as i32)
        };
        precision.admits(kept as f64, distance).then_some(shorter)
    })
}

/// The numerator and denominator of each fraction of the continued fraction of `size`, without end.
pub(super) fn convergents(size: f64) -> impl Iterator<Item = (f64, f64)> {
    let (mut before, mut last, mut rest) = ((0.0, 1.0), (1.0, 0.0), size);
    std::iter::repeat_with(move || {
        let term = rest.floor();
        (before, last) = (last, (term * last.0 + before.0, term * last.1 + before.1));
        rest = (rest - term).recip();
        last
    })
}

/// The first of those that may stand in for `size`.
fn convergent(size: f64, precision: Precision) -> Option<Candidate> {
    let complexity = |(numerator, denominator): (f64, f64)| numerator.max(1.0) * denominator;
    let mut simple = convergents(size).take_while(|&it| precision.admits(complexity(it), 0.0));
    simple.find_map(|fraction @ (numerator, denominator)| {
        let distance = (numerator / denominator - size).abs() / size;
        let candidate = Candidate {
            distance,
            denominator: denominator as u64,
            ..Candidate::scaled(numerator as u64, 10, 0)
        };
        (precision.admits(complexity(fraction), distance)).then_some(candidate)
    })
}

fn in_binary(size: f64) -> Candidate {
    let (mantissa, exponent, _) = size.integer_decode();
    let zeros = mantissa.trailing_zeros();
    Candidate::scaled(mantissa >> zeros, 2, i32::from(exponent) + zeros as i32)
}

/// The value of a finite float, to the bit.
pub fn binary(value: f64) -> BigRational {
    BigRational::from_float(value).expect("a finite number")
}

/// The float nearest to `value`, which is infinite past the largest.
pub fn nearest(value: &BigRational) -> f64 {
    value.to_f64().expect("a number") + 0.0
}

/// The least float that is not below `value`.
pub fn at_least(value: &BigRational) -> f64 {
    let float = nearest(value).max(f64::MIN);
    if float.is_finite() && binary(float) < *value {
        float.next_up()
    } else {
        float
    }
}

#[cfg(test)]
mod tests {
    use super::Precision::{Double, Single};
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

    #[test]
    fn a_small_fraction_is_recovered_from_its_float() {
        for numerator in -60..60 {
            for denominator in (1..60).chain([1 << 20, 999_983]) {
                let (value, expected) = (
                    numerator as f64 / denominator as f64,
                    ratio(numerator, denominator),
                );
                assert_eq!(meant(value, Double), expected);
                if denominator < 60 {
                    assert_eq!(meant((value as f32).into(), Single), expected);
                }
            }
        }
    }

    #[test]
    fn the_profits_of_a_grid_of_prices_are_recovered() {
        for (price, cost) in (0..=100).flat_map(|price| (0..=100).map(move |cost| (price, cost))) {
            let margin = price as f64 * 0.01 - cost as f64 / 100.0;
            let profit = margin * 0.7 / 3.0;
            if price == cost {
                assert!(profit == 0.0 || may_be_residue(profit, Double), "{price}");
            } else {
                assert_eq!(meant(profit, Double), ratio(7 * (price - cost), 3_000));
            }
        }
    }

    #[test]
    fn a_margin_of_cents_on_a_large_price_is_recovered() {
        for (cost, cents) in [20, 50, 100]
            .into_iter()
            .flat_map(|it| (1..20).map(move |at| (it, at)))
        {
            let margin = (cost * 100 + cents) as f64 / 100.0 - cost as f64;
            assert_eq!(meant(margin / 2.0, Double), ratio(cents, 200));
        }
    }

    #[test]
    fn a_unit_of_a_power_of_two_or_ten_changes_nothing() {
        for (base, exponent) in [(2, -60), (2, 70), (10, -20), (10, 30)] {
            let unit = ratio(base, 1).pow(exponent);
            for count in 1..40 {
                let count = ratio(count, if base == 10 { 3 } else { 1 });
                let value = nearest(&count) * nearest(&unit);
                assert_eq!(meant(value, Double), count * &unit);
            }
        }
    }

    #[test]
    fn what_was_typed_is_what_it_says() {
        for (value, numerator, denominator) in [
            (-0.333_333, -333_333, 1_000_000),
            (0.123_456_789, 123_456_789, 1_000_000_000),
            (1.000_000_000_000_1, 10_000_000_000_001, 10_000_000_000_000),
            (1e15 + 1.0, 1_000_000_000_000_001, 1),
            (1e18, 1_000_000_000_000_000_000, 1),
        ] {
            assert_eq!(meant(value, Double), ratio(numerator, denominator));
        }
        assert_eq!(meant(1.000_01_f32.into(), Single), ratio(100_001, 100_000));
        assert_eq!(meant(3_129.03_f32.into(), Single), ratio(312_903, 100));
        assert_eq!(meant(9_999_999.0, Single), ratio(9_999_999, 1));
        assert!(!may_be_residue(1e-20, Double));
    }

    #[test]
    fn a_random_float_keeps_its_value() {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut moved = 0;
        for _ in 0..20_000 {
            let value = (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-320..100));
            let back = nearest(&meant(value, Double));
            assert!((back - value).abs() <= (Double.error() + f64::EPSILON) * value.abs());
            moved += usize::from(back != value);
        }
        assert!(moved <= 5, "{moved}");
    }
}
