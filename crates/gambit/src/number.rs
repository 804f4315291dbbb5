//! Reads integers, decimals, exponents and fractions as the nearest `f64`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// Integers of this many digits are exact in an `f64`.
const EXACT_DIGITS: usize = 15;
/// Later digits of a fraction's terms are dropped, which keeps time linear. They are far below the
/// precision of an `f64`.
const DIGITS_KEPT: usize = 60;
/// Terms whose lengths differ by more give 0 or infinity all the same.
const LARGEST_SHIFT: usize = 500;

/// Why a word has no value.
#[derive(Debug, PartialEq)]
pub(crate) enum NotANumber {
    Spelling,
    ZeroDenominator,
}

pub(crate) fn parse(word: &str) -> Result<f64, NotANumber> {
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    // Rust would read `inf` and `nan` too.
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return Err(NotANumber::Spelling);
    }
    word.parse().or_else(|_| {
        let (numerator, denominator) = unsigned.split_once('/').ok_or(NotANumber::Spelling)?;
        let size = divide(significant(numerator)?, significant(denominator)?)?;
        Ok(if word.starts_with('-') { -size } else { size })
    })
}

fn significant(digits: &str) -> Result<&str, NotANumber> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(NotANumber::Spelling);
    }
    Ok(digits.trim_start_matches('0'))
}

fn divide(numerator: &str, denominator: &str) -> Result<f64, NotANumber> {
    if denominator.is_empty() {
        return Err(NotANumber::ZeroDenominator);
    }
    if numerator.is_empty() {
        return Ok(0.0);
    }
    if numerator.len().max(denominator.len()) <= EXACT_DIGITS {
        let value = |digits: &str| digits.parse::<f64>().expect("digits");
        return Ok(value(numerator) / value(denominator));
    }
    let dropped = |digits: &str| digits.len().saturating_sub(DIGITS_KEPT);
    let value = |digits: &str, other: &str| {
        let kept = &digits[..digits.len() - dropped(digits)];
        let shift = dropped(digits).saturating_sub(dropped(other));
        let scale = BigInt::from(10).pow(shift.min(LARGEST_SHIFT) as u32);
        kept.parse::<BigInt>().expect("digits") * scale
    };
    let ratio = BigRational::new_raw(value(numerator, denominator), value(denominator, numerator));
    Ok(ratio.to_f64().expect("the denominator is not zero"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_nearest_float() {
        let zeros = "0".repeat(100_000);
        for (word, value) in [
            ("+3.", 3.0),
            ("-.1E1", -1.0),
            ("-005/2", -2.5),
            ("0/7", 0.0),
            ("9007199254740993/3", 3_002_399_751_580_331.0),
            (&format!("1{zeros}/3{zeros}"), 1.0 / 3.0),
            (&format!("1{}/4", &zeros[..90]), 2.5e89),
            (&format!("1/1{zeros}"), 0.0),
            (&format!("1{zeros}/3"), f64::INFINITY),
        ] {
            assert_eq!(parse(word), Ok(value), "{word:.30}");
        }
    }

    #[test]
    fn other_words_are_not_numbers() {
        for word in [
            "inf", "-NaN", ".", "--1", "1e", "1/", "1/-2", "1/2/3", "1.5/2",
        ] {
            assert_eq!(parse(word), Err(NotANumber::Spelling), "{word}");
        }
        assert_eq!(parse("1/00"), Err(NotANumber::ZeroDenominator));
    }
}
