//! Numbers as programs and people write them.

/// Past this a float no longer tells neighbouring whole numbers apart.
const EXACT: f64 = 9e15;
/// A probability is taken to have at least this many digits, so that 0.5 and 0.4 are simply wrong.
const FEWEST_DIGITS: i32 = 2;
/// No rounding excuses a sum that misses 1 by this much.
const WORST_MISS: f64 = 0.1;

/// A whole number of at least 0, which may be written `3`, `3.0` or `1e6`.
///
/// ```
/// assert_eq!(["3", "3.0", "1e6"].map(icfr_text::whole), [Some(3), Some(3), Some(1_000_000)]);
/// assert_eq!(["2.5", "-1", "inf", "1e30"].map(icfr_text::whole), [None; 4]);
/// ```
#[inline]
pub fn whole(text: &str) -> Option<u64> {
    text.parse().ok().or_else(|| {
        let number: f64 = text.parse().ok()?;
        (number.fract() == 0.0 && (0.0..EXACT).contains(&number)).then_some(number as u64)
    })
}

/// Whether probabilities written as `words` may owe their `sum` to rounding a true distribution.
///
/// They are taken to be rounded alike, to as many places or as many significant digits as the
/// longest has, since a program drops the zeros that would end the others. Fractions and whole
/// numbers are exact.
///
/// ```
/// use icfr_text::rounding_explains;
///
/// assert!(rounding_explains(&["0.333"; 3], 0.999));
/// assert!(!rounding_explains(&["0.5", "0.498"], 0.998));
/// ```
pub fn rounding_explains(words: &[impl AsRef<str>], sum: f64) -> bool {
    let decimals = || words.iter().filter_map(|word| digits(word.as_ref()));
    let (places, significant) = decimals().fold((FEWEST_DIGITS, FEWEST_DIGITS), |most, own| {
        (most.0.max(own.0), most.1.max(own.1))
    });
    let slack = |(own_places, own_significant): (i32, i32)| match own_significant {
        // Nothing rounds up to 0.
        0 if sum > 1.0 => 0.0,
        0 => 0.5 * 10_f64.powi(-places),
        _ => 0.5 * 10_f64.powi(-places.min(own_places + significant - own_significant)),
    };
    // At the bound itself every number would have been a tie, and all rounded the same way.
    (sum - 1.0).abs() < decimals().map(slack).sum::<f64>().min(WORST_MISS) * (1.0 - 1e-9)
}

/// How many places after the point, and how many significant digits, a decimal is written to.
fn digits(word: &str) -> Option<(i32, i32)> {
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let after_point = mantissa.split_once('.').map_or(0, |(_, after)| after.len());
    let places =
        i32::from(i16::try_from(after_point).ok()?) - i32::from(exponent.parse::<i16>().ok()?);
    let written = mantissa.bytes().filter(u8::is_ascii_digit);
    let significant = written.skip_while(|&digit| digit == b'0').count();
    (places > 0).then_some((places, i16::try_from(significant).ok()?.into()))
}
