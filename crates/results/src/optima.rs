//! `optima.json`: the best and worst welfare of the games where they are cheap to find.

use std::path::Path;

use icfr_gap::{Concept, PerConcept};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::error::FolderError;
use crate::json;

pub(crate) const OPTIMA: &str = "optima.json";
const VERSION: u64 = 1;

/// The best equilibria of one game.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BestWelfare {
    /// The game's name.
    pub name: String,
    /// The best welfare of an EFCE.
    pub efce: f64,
    /// That of each other concept, by its name.
    #[serde(flatten)]
    coarser: Map<String, Value>,
    /// The corners of the polygon of EFCE payoffs, for the game of the payoffs experiment.
    pub region: Option<Vec<[f64; 2]>>,
}

impl BestWelfare {
    /// The entry of the game `name`, with the `best` welfare of each concept.
    pub fn new(name: &str, best: PerConcept<f64>, region: Option<Vec<[f64; 2]>>) -> Self {
        let coarser = best.iter().filter(|it| it.0 != Concept::Efce);
        Self {
            name: name.to_owned(),
            efce: best[Concept::Efce],
            coarser: (coarser.map(|(it, &best)| (it.name().to_owned(), best.into()))).collect(),
            region,
        }
    }

    /// The best welfare of `concept`, if the release that wrote the file knew it.
    pub fn of(&self, concept: Concept) -> Option<f64> {
        match concept {
            Concept::Efce => Some(self.efce),
            _ => self.coarser.get(concept.name())?.as_f64(),
        }
    }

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
    pub games: Vec<BestWelfare>,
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
