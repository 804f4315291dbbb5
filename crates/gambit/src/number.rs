//! Reads integers, decimals, exponents and fractions: as the nearest `f64`, and exactly if they say more.

use icfr_game::numbers::{Given, Source, moves_far};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// A number with more digits, counting the zeros of its exponent, is taken as its float.
pub(crate) const MOST_DIGITS: usize = 2_000;
/// A fraction whose terms have no more digits together is the one that its float stands for.
const SHORT_FRACTION: usize = 6;
/// Likewise for a decimal of so many digits.
const SHORT_DECIMAL: usize = 10;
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

/// What a word says beside its float.
#[derive(Debug, PartialEq)]
pub(crate) enum Written {
    /// Nothing: it is short, or it is how a program prints that float.
    AsFloat,
    /// This number, perhaps not in lowest terms.
    Exactly(BigRational),
    /// More than is kept: it has too many digits, or its float is 0.
    TooFinely,
}

/// A list of floats, and the sources of as many of them as need one.
#[derive(Clone, Default)]
pub(crate) struct NumberList {
    pub floats: Vec<f64>,
    pub sources: Vec<Source>,
}

impl NumberList {
    pub fn zeros(count: usize) -> Self {
        Self {
            floats: vec![0.0; count],
            sources: Vec::new(),
        }
    }

    #[inline]
    pub fn push(&mut self, given: Given) {
        if given.source != Source::Double {
            self.sources.resize(self.floats.len(), Source::Double);
            self.sources.push(given.source);
        }
        self.floats.push(given.float);
    }

    #[inline]
    pub fn get(&self, at: usize) -> Given {
        Given {
            float: self.floats[at],
            source: self.sources.get(at).copied().unwrap_or_default(),
        }
    }

    /// The floats and sources in this `row` of a table with rows of `count` numbers.
    #[inline]
    pub fn row(&self, row: usize, count: usize) -> (&[f64], &[Source]) {
        let sources = self.sources.get(row * count..).unwrap_or_default();
        let sources = &sources[..count.min(sources.len())];
        (&self.floats[row * count..][..count], sources)
    }

    pub fn truncate(&mut self, count: usize) {
        self.floats.truncate(count);
        self.sources.truncate(count);
    }
}

#[inline]
pub(crate) fn read(word: &str) -> Result<(f64, Written), NotANumber> {
    let float = parse(word)?;
    let is_short = word.len() <= SHORT_FRACTION && (float.is_normal() || word == "0");
    if is_short || float.is_infinite() {
        return Ok((float, Written::AsFloat));
    }
    let unsigned = word.trim_start_matches(['+', '-']);
    let written = match unsigned.split_once('/') {
        Some((numerator, denominator)) => {
            fraction(significant(numerator)?, significant(denominator)?, float)
        }
        None => decimal(unsigned, float),
    };
    Ok((float, written))
}

fn fraction(numerator: &str, denominator: &str, float: f64) -> Written {
    match numerator.len() + denominator.len() {
        digits if digits <= SHORT_FRACTION || numerator.is_empty() => Written::AsFloat,
        digits if digits > MOST_DIGITS || float == 0.0 => Written::TooFinely,
        _ => exactly(whole(numerator), whole(denominator), float),
    }
}

fn decimal(word: &str, float: f64) -> Written {
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let (before, after) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = || (before.bytes().chain(after.bytes())).skip_while(|&digit| digit == b'0');
    let count = digits().count();
    // Every float that is so short was printed so, but a person may have typed it to tell two apart.
    let is_typed = count <= EXACT_DIGITS && float.is_normal();
    if count == 0 || is_typed && (count <= SHORT_DECIMAL || !moves_far(float)) {
        return Written::AsFloat;
    }
    let power = exponent.parse::<i32>().map(i64::from);
    let power = power.map_or(i64::MAX, |power| power - after.len() as i64);
    if float == 0.0 || count as u64 + power.unsigned_abs() > MOST_DIGITS as u64 {
        return Written::TooFinely;
    }
    let is_printed_as = |text: String| {
        let mantissa = text.bytes().take_while(|&byte| byte != b'e');
        mantissa.filter(u8::is_ascii_digit).eq(digits())
    };
    let is_integer = before.len() == word.len();
    if !is_integer
        && !is_typed
        && (is_printed_as(format!("{float:e}")) || is_printed_as(format!("{float:.*e}", count - 1)))
    {
        return Written::AsFloat;
    }
    let ten_to = |power: i64| BigInt::from(10).pow(power.max(0) as u32);
    let numerator = whole(&digits().map(char::from).collect::<String>());
    exactly(numerator * ten_to(power), ten_to(-power), float)
}

fn whole(digits: &str) -> BigInt {
    let small = digits.parse::<u64>().map(BigInt::from);
    small.unwrap_or_else(|_| digits.parse().expect("digits"))
}

/// With the sign of `float`.
fn exactly(numerator: BigInt, denominator: BigInt, float: f64) -> Written {
    let numerator = if float < 0.0 { -numerator } else { numerator };
    Written::Exactly(BigRational::new_raw(numerator, denominator))
}

fn parse(word: &str) -> Result<f64, NotANumber> {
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
        whole(kept) * scale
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
    fn a_word_is_exact_unless_a_program_printed_it_from_a_float() {
        let written = |word: &str| read(word).unwrap().1;
        for word in [
            "0.0",
            "0/1234567",
            "-1/3",
            "4e-310",
            "0.123456789",
            "0.30000000000000004",
            "-0.10000000000000001",
            "1.000000000000000056e-01",
        ] {
            assert_eq!(written(word), Written::AsFloat, "{word}");
        }
        for (word, fraction) in [
            ("-1000001/1000000", "-1000001/1000000"),
            ("9007199254740993", "9007199254740993"),
            ("1000000000000.01", "100000000000001/100"),
            (
                "-1.0000000000000001",
                "-10000000000000001/10000000000000000",
            ),
            ("1.00000000000000001e20", "100000000000000001000"),
        ] {
            assert_eq!(written(word), Written::Exactly(fraction.parse().unwrap()));
        }
        let long = format!("0.{}", "3".repeat(MOST_DIGITS));
        for word in ["1e-400", "1e-99999999999999", &long] {
            assert_eq!(written(word), Written::TooFinely, "{word:.30}");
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
