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
    let word = spelt_out(word);
    let slips = word.chars().count().div_ceil(3);
    let close = known.into_iter().filter_map(|candidate| {
        let lower = spelt_out(candidate);
        let similarity = strsim::jaro_winkler(&word, &lower);
        (similarity >= SIMILAR || strsim::osa_distance(&word, &lower) <= slips)
            .then_some((similarity, candidate))
    });
    let (_, best) = close.min_by(|a, b| b.0.total_cmp(&a.0))?;
    Some(best)
}

/// The [`nearest`] word, or if none is close, the one that the fewest edits lead to.
///
/// ```
/// let minimizers = ["rm", "rm+", "prm+", "hedge"];
/// assert_eq!(icfr_text::closest("rmplus", minimizers), Some("rm+"));
/// assert_eq!(icfr_text::closest("PRM_plus", minimizers), Some("prm+"));
/// assert_eq!(icfr_text::closest("dog", minimizers), Some("rm"));
/// ```
pub fn closest<'a>(
    word: &str,
    known: impl IntoIterator<Item = &'a str> + Clone,
) -> Option<&'a str> {
    nearest(word, known.clone()).or_else(|| {
        let word: String = word.to_lowercase().chars().take(LONGEST).collect();
        known
            .into_iter()
            .min_by_key(|other| strsim::osa_distance(&word, other))
    })
}

/// `word` as it is said: people write `+` as "plus", and join words in any way.
fn spelt_out(word: &str) -> String {
    let joined = crate::plain(word)
        .to_lowercase()
        .replace(['-', '_', ' '], "");
    joined.replace('+', "plus")
}
