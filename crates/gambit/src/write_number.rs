//! Spells a game's numbers so that Gambit computes with them, and so that they read back as themselves.

use icfr_game::numbers::{Fractions, Given, Precision, meant, nearest};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::number::{self, MOST_DIGITS, Written};

/// The bits of the largest numerator or denominator that `OpenSpiel` reads.
const TERM_BITS: u64 = 31;
/// No float is printed with more digits, unless its program was asked for them.
const FLOAT_DIGITS: usize = 17;

/// A probability as a fraction, or as a decimal if that fraction is large and a decimal can say it.
pub(crate) fn spell(number: &BigRational) -> String {
    spell_for(number, |float| meant(float, Precision::Double))
}

/// The same for a payoff of `player`, whose float is read beside their other payoffs.
pub(crate) fn spell_payoff(fractions: &Fractions, player: usize, given: Given) -> String {
    if fractions.is_as_printed(player, given) {
        return given.float.to_string();
    }
    let number = fractions.payoff(player, given);
    // What counts as a residue depends on the other payoffs, and their floats may change.
    if Fractions::could_be_residue(nearest(&number)) {
        return number.to_string();
    }
    spell_for(&number, |float| fractions.payoff(player, float.into()))
}

/// `meaning` gives what a reader takes a float for.
fn spell_for(number: &BigRational, meaning: impl Fn(f64) -> BigRational) -> String {
    if number.numer().bits().max(number.denom().bits()) <= TERM_BITS {
        return number.to_string();
    }
    let reads_back = |word: &String| match number::read(word) {
        Ok((_, Written::Exactly(read))) => read == *number,
        Ok((float, _)) => meaning(float) == *number,
        Err(_) => false,
    };
    let as_decimal = decimal(number).and_then(|word| {
        // Zeros at the end tell the reader that a long decimal is no printed float.
        let padded = format!("{word}{}", "0".repeat(FLOAT_DIGITS));
        let words = [Some(word), (!number.is_integer()).then_some(padded)];
        words.into_iter().flatten().find(reads_back)
    });
    as_decimal.unwrap_or_else(|| number.to_string())
}

/// All the digits of `number`, if they end.
fn decimal(number: &BigRational) -> Option<String> {
    if number.is_integer() {
        return Some(number.to_string());
    }
    // No power of 2 or 5 in the denominator is higher. A decimal too long to read back is not tried.
    let places = Some(number.denom().bits() as usize).filter(|&it| it <= 4 * MOST_DIGITS)?;
    let units = number.numer().abs() * BigInt::from(10).pow(places as u32);
    (&units % number.denom()).is_zero().then(|| {
        let digits = format!("{:0>width$}", units / number.denom(), width = places + 1);
        let (whole, part) = digits.split_at(digits.len() - places);
        let sign = if number.is_negative() { "-" } else { "" };
        format!("{sign}{whole}.{}", part.trim_end_matches('0'))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_a_decimal_only_if_its_fraction_is_large() {
        for (fraction, word) in [
            ("-1/3", "-1/3"),
            ("123456789/1000000000", "123456789/1000000000"),
            ("-10000000000000000000", "-10000000000000000000"),
            ("9007199254740993", "9007199254740993"),
            ("-1/1000000000000", "-0.000000000001"),
            ("1/3000000000000", "1/3000000000000"),
            (
                "7500000000000001/25000000000000000",
                "0.3000000000000000400000000000000000",
            ),
        ] {
            assert_eq!(spell(&fraction.parse().unwrap()), word);
        }
    }
}
