//! `optima.json`: the best welfare of the games where that is cheap to find.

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

/// A folder without the file has no optima.
pub(crate) fn read(dir: &Path) -> Result<Vec<Optimum>, FolderError> {
    #[derive(Deserialize)]
    struct Optima {
        games: Vec<Optimum>,
    }
    let path = dir.join(OPTIMA);
    if !path.exists() {
        return Ok(Vec::new());
    }
    let text = icfr_text::read(&path, json::MOST_BYTES)?;
    json::check_version(&path, &text, VERSION)?;
    Ok(json::parse::<Optima>(&path, &text)?.games)
}

pub(crate) fn write(dir: &Path, games: &[Optimum]) -> Result<(), FolderError> {
    let optima = serde_json::json!({ "version": VERSION, "games": games });
    json::write(&dir.join(OPTIMA), &optima)
}
