//! Numbers for people.

/// `value` to 4 significant digits, without trailing zeros; scientific below 0.0001 and from a
/// million.
///
/// ```
/// use icfr_play::number;
///
/// assert_eq!([2.0 / 3.0, -12.5, 123_456.0].map(number), ["0.6667", "-12.5", "123500"]);
/// assert_eq!([6.3e-5, 999_999.0, -0.0].map(number), ["6.3e-5", "1e6", "0"]);
/// ```
pub fn number(value: f64) -> String {
    let digits = format!("{value:.3e}");
    match digits.parse::<f64>() {
        Ok(0.0) => "0".to_owned(),
        Ok(rounded) if (1e-4..1e6).contains(&rounded.abs()) => rounded.to_string(),
        Ok(rounded) if rounded.is_finite() => format!("{rounded:e}"),
        _ => digits,
    }
}
