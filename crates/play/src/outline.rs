//! What can be told of a play file that icfr wrote, without its game.

use std::path::Path;

use serde_json::Value;

use crate::format::COMPRESSED_TO;

/// Longer than the line of any game that fits in memory.
const LINE_BYTES: usize = 1 << 30;

/// Enough of a play file to tell whether it was cut short.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outline {
    /// How many profiles it has.
    pub profiles: u64,
    /// The sum of their weights.
    pub weight: f64,
    /// The share of that sum by which it may be off, if the weights were rounded to the digits they have.
    pub rounding: f64,
    /// If `compress` wrote it, how many profiles it had then.
    pub compressed_to: Option<u64>,
}

impl Outline {
    /// `None` if the file does not read, has no profile, or has a line that icfr would not write.
    pub fn of(path: &Path) -> Option<Self> {
        let mut lines = icfr_text::lines(path, LINE_BYTES).ok()?;
        let header: Value = serde_json::from_str(&lines.next()?.ok()?).ok()?;
        let mut outline = Self {
            compressed_to: header[COMPRESSED_TO].as_u64(),
            ..Self::default()
        };
        // `compress` never keeps fewer.
        let mut digits = 2;
        for line in lines {
            let line = line.ok()?;
            let inside = line.strip_prefix("{\"weight\":")?.strip_suffix("}]}")?;
            let weight: f64 = inside.split_once(',')?.0.parse().ok()?;
            digits = digits.max(format!("{weight:e}").find('e')? as i32 - 1);
            outline.weight += weight;
            outline.profiles += 1;
        }
        outline.rounding = (0.5 * 10_f64.powi(1 - digits)).max(1e-12);
        (outline.profiles > 0).then_some(outline)
    }
}
