//! Numbers for people.

/// Significant digits, unless more are needed.
const DIGITS: usize = 4;
/// Later digits of a sum of floats are noise.
const MOST_DIGITS: usize = 15;
/// From here on a float no longer holds every whole number.
const LARGEST_PLAIN: f64 = 9e15;

/// `value` with all its digits before the point and at least 4 significant ones, without trailing
/// zeros; scientific below 0.0001, and where a float has too few digits.
///
/// ```
/// use icfr_text::number;
///
/// assert_eq!([2.0 / 3.0, -12.5, 1_234_567.8].map(number), ["0.6667", "-12.5", "1234568"]);
/// assert_eq!([6.3e-5, 1e20, -0.0].map(number), ["6.3e-5", "1e20", "0"]);
/// ```
pub fn number(value: f64) -> String {
    to_digits(value, DIGITS)
}

fn to_digits(value: f64, digits: usize) -> String {
    if (10_f64.powi(digits as i32 - 1)..LARGEST_PLAIN).contains(&value.abs()) {
        return format!("{value:.0}");
    }
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        Ok(0.0) => "0".to_owned(),
        Ok(rounded) if (1e-4..LARGEST_PLAIN).contains(&rounded.abs()) => rounded.to_string(),
        Ok(rounded) if rounded.is_finite() => format!("{rounded:e}"),
        _ => scientific,
    }
}

/// A column of payoffs, as [`number`] shows them but with enough digits to tell them apart.
///
/// ```
/// assert_eq!(icfr_text::numbers(&[1.00001, 1.00002, 1.0 / 3.0]), ["1.00001", "1.00002", "0.333333"]);
/// assert_eq!(icfr_text::numbers(&[0.1 + 0.2, 0.3]), ["0.3", "0.3"]);
/// ```
pub fn numbers(values: &[f64]) -> Vec<String> {
    let shown = |digits| values.iter().map(move |&value| to_digits(value, digits));
    let distinct = |digits| {
        shown(digits)
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    let all = distinct(MOST_DIGITS);
    let enough = (DIGITS..MOST_DIGITS).find(|&digits| distinct(digits) >= all);
    shown(enough.unwrap_or(MOST_DIGITS)).collect()
}

/// [`number`], with its digits counted from the size of `range`; 0 if it is within `noise`.
pub fn on_scale(value: f64, noise: f64, range: f64) -> String {
    if value.abs() <= noise {
        return "0".to_owned();
    }
    let shared = if range > 0.0 {
        (value.abs() / range).log10() as usize
    } else {
        0
    };
    to_digits(value, DIGITS.saturating_add(shared).min(MOST_DIGITS))
}
