//! `optima.json`: the best and worst welfare of the games where they are cheap to find.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::FolderError;
use crate::json;

pub(crate) const OPTIMA: &str = "optima.json";
const VERSION: u64 = 1;

/// The best equilibria of one game.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Optimum {
    /// The game's name.
    pub name: String,
    /// The best welfare of an EFCE.
    pub efce: f64,
    /// The best welfare of an EFCCE.
    pub efcce: f64,
    /// The best welfare of an NFCCE.
    pub nfcce: f64,
    /// The corners of the polygon of EFCE payoffs, for the game of the payoffs experiment.
    pub region: Option<Vec<[f64; 2]>>,
}

impl Optimum {
    /// The corners of the region, if it has any.
    pub fn region(&self) -> &[[f64; 2]] {
        self.region.as_deref().unwrap_or_default()
    }
}

/// Proven limits on the welfare of one game's EFCEs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WelfareRange {
    /// The game's name.
    pub name: String,
    /// No EFCE has less.
    pub worst: f64,
    /// No EFCE has more.
    pub best: f64,
    /// Whether the two are so near that all equilibria may have one welfare.
    #[serde(default)]
    pub narrow: bool,
}

/// All that the file holds.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Optima {
    /// The games whose optima were found.
    pub games: Vec<Optimum>,
    /// The games whose welfare was bounded.
    #[serde(default)]
    pub ranges: Vec<WelfareRange>,
}

/// A folder without the file has no optima.
pub(crate) fn read(dir: &Path) -> Result<Optima, FolderError> {
    let path = dir.join(OPTIMA);
    if !path.exists() {
        return Ok(Optima::default());
    }
    let text = icfr_text::read(&path, json::MOST_BYTES)?;
    json::check_version(&path, &text, VERSION)?;
    json::parse(&path, &text)
}

pub(crate) fn write(dir: &Path, Optima { games, ranges }: &Optima) -> Result<(), FolderError> {
    let optima = serde_json::json!({ "version": VERSION, "games": games, "ranges": ranges });
    json::write(&dir.join(OPTIMA), &optima)
}
