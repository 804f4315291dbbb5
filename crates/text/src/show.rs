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

/// A table's number: to three significant digits with their zeros, or to the unit if it has up to six before the point.
pub fn three_digits(number: f64) -> String {
    let scientific = format!("{number:.2e}");
    match scientific
        .split_once('e')
        .and_then(|(_, power)| power.parse::<i32>().ok())
    {
        _ if number == 0.0 => "0".into(),
        Some(power @ -3..6) => format!("{number:.*}", (2 - power).max(0) as usize),
        _ => scientific,
    }
}

/// Three significant digits, and never 0% or 100% for what is not.
pub fn percent(probability: f64) -> String {
    let value = 100.0 * probability;
    if probability == 0.0 {
        "0%".to_owned()
    } else if value < 0.01 {
        "<0.01%".to_owned()
    } else if value >= 99.95 && probability < 1.0 - 1e-12 {
        ">99.9%".to_owned()
    } else {
        let digits = if value < 10.0 { 2 } else { 1 };
        let text = format!("{value:.digits$}");
        format!("{}%", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// How many digits of a result mean something.
#[derive(Clone, Copy, Debug)]
pub enum Precision {
    /// All of them, of which ten are shown.
    Exact,
    /// So many after the point.
    Places(i32),
}

impl Precision {
    /// `value`, rounded.
    pub fn nearest(self, value: f64) -> String {
        self.show(value, f64::round)
    }

    /// A bound stays one when it is rounded up.
    pub fn above(self, value: f64) -> String {
        self.show(value, f64::ceil)
    }

    fn show(self, value: f64, round: fn(f64) -> f64) -> String {
        let places = match self {
            Self::Places(places) => places,
            // Ten significant digits, and all before the point.
            Self::Exact => (9.0 - value.abs().log10().floor()).clamp(0.0, 300.0) as i32,
        };
        let steps = round(value * 10_f64.powi(places));
        let rounded = format!("{steps}e{}", -places).parse().unwrap_or(value) + 0.0;
        match if steps.abs() < 1e15 { rounded } else { value } {
            shown if shown == 0.0 || (1e-6..1e16).contains(&shown.abs()) => shown.to_string(),
            shown => format!("{shown:e}"),
        }
    }
}
