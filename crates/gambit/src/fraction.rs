//! Spells floating-point numbers as the exact rationals that Gambit computes with.

use num_bigint::BigUint;
use num_rational::Ratio;
use num_traits::{CheckedAdd, One, Zero};

/// The largest numerator or denominator written. `OpenSpiel` reads no larger.
const LARGEST_TERM: u128 = i32::MAX as u128;

/// `value` as its simplest fraction, or as a decimal if that fraction is large. Either reads back
/// as `value`.
pub(crate) fn spell(value: f64) -> String {
    simplest(value).map_or_else(|| value.to_string(), |fraction| fraction.to_string())
}

/// The probabilities of a chance move, spelt so that they sum to exactly 1.
///
/// If their simplest fractions do not, they are decimals and the largest absorbs the difference.
pub(crate) fn spell_distribution(probabilities: &[f64]) -> Vec<String> {
    if exact_sum(probabilities).is_some_and(|sum| sum.is_one()) {
        return probabilities.iter().copied().map(spell).collect();
    }
    // Capping removes a rounding error above 1, and `abs` the sign of -0.
    let decimal = |probability: &f64| probability.abs().min(1.0).to_string();
    let mut decimals: Vec<_> = probabilities.iter().map(decimal).collect();
    let largest = (0..probabilities.len())
        .max_by(|&a, &b| probabilities[a].total_cmp(&probabilities[b]))
        .expect("a chance move has an action");
    decimals[largest].clear();
    let digits = || decimals.iter().filter_map(|text| text.strip_prefix("0."));
    let places = digits().map(str::len).max().unwrap_or(0);
    let units = |digits| format!("{digits:0<places$}").parse::<BigUint>();
    let others: BigUint = digits().map(|d| units(d).expect("digits")).sum();
    decimals[largest] = if others.is_zero() {
        "1".to_owned()
    } else {
        let rest = BigUint::from(10_u8).pow(places as u32) - others;
        format!("0.{rest:0>places$}")
    };
    decimals
}

/// The sum of the simplest fractions of `values`, unless one of them or the sum is large.
pub(crate) fn exact_sum(values: &[f64]) -> Option<Ratio<i128>> {
    let add = |sum: Ratio<i128>, &value| sum.checked_add(&simplest(value)?);
    values.iter().try_fold(Ratio::zero(), add)
}

/// The fraction of least denominator that rounds to `value`, unless its terms are large.
fn simplest(value: f64) -> Option<Ratio<i128>> {
    let (size, largest) = (value.abs(), LARGEST_TERM as f64);
    if size <= largest && value.fract() == 0.0 {
        return Some(Ratio::from_integer(value as i128));
    }
    if !(0.5 / largest..=largest).contains(&size) {
        return None;
    }
    // The numbers that round to `size` lie between these two. The spacing of floats halves below a
    // power of two.
    let (mantissa, exponent, _) = num_traits::Float::integer_decode(size);
    let (quarters, scale) = (4 * u128::from(mantissa), 4_u128 << -exponent);
    let below = if mantissa.is_power_of_two() { 1 } else { 2 };
    let (mut low, mut high) = ((quarters - below, scale), (quarters + 2, scale));
    // Follow both continued fractions until an integer lies between what remains of them.
    let (mut before, mut last) = ((0, 1), (1, 0));
    loop {
        let whole = low.0 / low.1;
        let parted = (whole + 1) * high.1 < high.0;
        let term = whole + u128::from(parted);
        (before, last) = (last, (term * last.0 + before.0, term * last.1 + before.1));
        if last.0.max(last.1) > LARGEST_TERM {
            return None;
        }
        if parted {
            let numerator = value.signum() as i128 * last.0 as i128;
            return Some(Ratio::new_raw(numerator, last.1 as i128));
        }
        (low, high) = (
            (high.1, high.0 - whole * high.1),
            (low.1, low.0 - whole * low.1),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_fraction_is_recovered_from_its_float() {
        for numerator in -60..60 {
            for denominator in (1..60).chain([1 << 20, 999_983]) {
                let value = numerator as f64 / denominator as f64;
                assert_eq!(simplest(value), Some(Ratio::new(numerator, denominator)));
            }
        }
    }

    #[test]
    fn a_large_fraction_is_spelt_as_a_decimal() {
        assert_eq!(spell(-1e19), "-10000000000000000000");
        assert_eq!(spell(1e-12), "0.000000000001");
        assert_eq!(spell(0.1 + 0.2), "0.30000000000000004");
    }

    #[test]
    fn the_largest_probability_absorbs_rounding() {
        assert_eq!(spell_distribution(&[1.0 / 3.0; 3]), ["1/3"; 3]);
        assert_eq!(
            spell_distribution(&[0.1 + 0.2, 0.7, -0.0]),
            ["0.30000000000000004", "0.69999999999999996", "0"]
        );
        assert_eq!(spell_distribution(&[0.0, 1.0 + 1e-12]), ["0", "1"]);
    }
}
