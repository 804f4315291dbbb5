//! Guesses what a misspelt word meant.

/// Jaro–Winkler similarity from which a word is taken for a short or long form of another.
const SIMILAR: f64 = 0.8;
/// Longer text is no slip of the keyboard, and would be slow to compare.
const LONGEST: usize = 256;

/// The `known` word most like `word`, whatever the letter case, unless none is close.
///
/// ```
/// let keys = ["games", "iterations", "seeds"];
/// assert_eq!(icfr_text::nearest("iteratoins", keys), Some("iterations"));
/// assert_eq!(icfr_text::nearest("colour", keys), None);
/// ```
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST {
        return None;
    }
    let word = word.to_lowercase();
    let slips = word.chars().count().div_ceil(3);
    let close = known.into_iter().filter_map(|candidate| {
        let lower = candidate.to_lowercase();
        let similarity = strsim::jaro_winkler(&word, &lower);
        (similarity >= SIMILAR || strsim::osa_distance(&word, &lower) <= slips)
            .then_some((similarity, candidate))
    });
    let (_, best) = close.min_by(|a, b| b.0.total_cmp(&a.0))?;
    Some(best)
}
