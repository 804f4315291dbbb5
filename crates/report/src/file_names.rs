//! Names the output files.

use std::collections::HashSet;

const LONGEST_STEM: usize = 60;

/// Hands out parts of file names that are portable, and distinct even where case is ignored.
#[derive(Default)]
pub struct Stems(HashSet<String>);

impl Stems {
    pub fn claim(&mut self, name: &str) -> String {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
        let words = words
            .map(|word| word.trim_matches('.'))
            .filter(|word| !word.is_empty());
        let mut base = words.collect::<Vec<_>>().join("-");
        base.truncate(LONGEST_STEM);
        let base = if base.is_empty() {
            "game"
        } else {
            base.trim_end_matches(['-', '.'])
        };
        let (mut stem, mut copy) = (base.to_owned(), 1);
        while !self.0.insert(stem.to_ascii_lowercase()) {
            copy += 1;
            stem = format!("{base}-{copy}");
        }
        stem
    }
}
