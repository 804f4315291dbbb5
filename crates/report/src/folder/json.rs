//! Reads `manifest.json` and `optima.json`.

use std::path::Path;

use icfr_text::printable;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};

use crate::{ReportError, ReportFault};

const VERSION: u64 = 1;
const MOST_BYTES: u64 = 64 << 20;

#[derive(Deserialize)]
pub struct Manifest {
    pub program: String,
    pub cpu: String,
    pub vectors: String,
    pub threads: u64,
    pub games: Vec<Game>,
    pub settings: Settings,
    pub shard: Option<[u64; 2]>,
}

#[derive(Deserialize)]
pub struct Game {
    #[serde(deserialize_with = "name_in_cells")]
    pub name: String,
    pub leaves: u64,
    pub players: Vec<Player>,
}

#[derive(Deserialize)]
pub struct Player {
    pub label: String,
    pub infosets: u64,
    pub sequences: u64,
}

impl Game {
    /// The players' labels, numbered if a label is blank or shared.
    pub fn labels(&self) -> Vec<String> {
        let label = |(player, number): (&Player, usize)| {
            if player.label.trim().is_empty() {
                format!("Player {number}")
            } else if self
                .players
                .iter()
                .filter(|other| other.label == player.label)
                .count()
                > 1
            {
                format!("{} (player {number})", player.label)
            } else {
                player.label.clone()
            }
        };
        self.players.iter().zip(1..).map(label).collect()
    }
}

#[derive(Deserialize)]
pub struct Settings {
    pub target_gap: Option<f64>,
}

/// The best welfare of each concept, and the corners of the polygon of EFCE payoffs.
#[derive(Deserialize)]
pub struct Optimum {
    #[serde(deserialize_with = "name_in_cells")]
    pub name: String,
    pub efce: f64,
    pub efcce: f64,
    pub nfcce: f64,
    region: Option<Vec<[f64; 2]>>,
}

impl Optimum {
    pub fn region(&self) -> &[[f64; 2]] {
        self.region.as_deref().unwrap_or_default()
    }
}

/// A game's name as the CSV files spell it, with control characters escaped.
fn name_in_cells<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    String::deserialize(deserializer).map(|name| printable(&name).into_owned())
}

pub fn manifest(path: &Path) -> Result<Manifest, ReportError> {
    #[derive(Deserialize)]
    struct Format {
        format: Option<String>,
    }
    #[derive(Deserialize)]
    struct Progress {
        complete: bool,
    }
    let foreign = || ReportFault::NotResults.at(path.parent().unwrap_or(path), None);
    if matches!(path.try_exists(), Ok(false)) || path.parent().is_some_and(Path::is_file) {
        return Err(foreign());
    }
    let text = icfr_text::read(path, MOST_BYTES)?;
    if parse::<Format>(path, &text)?.format.as_deref() != Some("icfr-results") {
        return Err(foreign());
    }
    check_version(path, &text)?;
    if !parse::<Progress>(path, &text)?.complete {
        return Err(ReportFault::Incomplete.at(path, None));
    }
    parse(path, &text)
}

pub fn optima(path: &Path) -> Result<Vec<Optimum>, ReportError> {
    #[derive(Deserialize)]
    struct Optima {
        games: Vec<Optimum>,
    }
    if !path.exists() {
        return Ok(Vec::new());
    }
    let text = icfr_text::read(path, MOST_BYTES)?;
    check_version(path, &text)?;
    Ok(parse::<Optima>(path, &text)?.games)
}

/// Comes before the other keys are read, since a newer version may have changed them.
fn check_version(path: &Path, text: &str) -> Result<(), ReportError> {
    #[derive(Deserialize)]
    struct Version {
        version: u64,
    }
    match parse::<Version>(path, text)?.version {
        found if found > VERSION => Err(ReportFault::Newer {
            found,
            known: VERSION,
        }
        .at(path, None)),
        _ => Ok(()),
    }
}

fn parse<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, ReportError> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(cause, _)| cause);
        ReportFault::Syntax(printable(cause).into_owned()).at(path, Some(error.line() as u64))
    })
}
