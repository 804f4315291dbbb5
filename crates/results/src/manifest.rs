//! `manifest.json`: what made a result folder.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use icfr_game::Game;
use icfr_text::printable;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::algorithm::AlgorithmEntry;
use crate::ending::Endings;
use crate::error::{Fault, FolderError};
use crate::json;

/// The file's name.
pub const MANIFEST: &str = "manifest.json";
/// Most seeds of one job.
pub const MOST_SEEDS: u64 = 1_000_000;
/// Most shards of one sweep.
pub const MOST_SHARDS: u64 = 100_000;
/// Most rounds of one seed.
pub const MOST_ITERATIONS: u64 = 1_000_000_000_000;
const FORMAT: &str = "icfr-results";
const VERSION: u64 = 1;

/// What made a result folder. A key that may be missing is one that a report does without.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[allow(missing_docs, reason = "docs/results.md describes each key")]
pub struct Manifest {
    pub program: String,
    /// Whether the CSV files hold every run.
    pub complete: bool,
    pub cpu: String,
    pub vectors: String,
    #[serde(default)]
    pub vector_lanes: usize,
    pub threads: usize,
    /// Part I of N, from 1.
    pub shard: Option<[u64; 2]>,
    pub settings: Recorded,
    pub games: Vec<GameEntry>,
    /// Why the seeds of each pair of a game and an algorithm ended, once they all have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub endings: Vec<Endings>,
}

/// A sweep's settings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "these are the keys of a config")]
pub struct Recorded {
    pub games: Vec<String>,
    pub algorithms: Vec<String>,
    pub iterations: u64,
    /// The algorithms that `iterations` does not bind.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub open_ended: Vec<String>,
    pub seeds: u64,
    pub first_seed: u64,
    pub target_gap: Option<f64>,
    /// In seconds. It is no part of the folder's identity, so a resume may raise it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_limit: Option<f64>,
    pub save_play: bool,
    pub points_per_decade: u32,
    pub optima: bool,
    pub payoffs: Option<RecordedPayoffs>,
    /// An entry for each of `algorithms`.
    pub algorithm_settings: Vec<AlgorithmEntry>,
}

/// The payoffs experiment.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs, reason = "these are the keys of a config")]
pub struct RecordedPayoffs {
    pub game: String,
    pub seeds: u64,
    pub iterations: u64,
}

/// A game's size, and a hash of its moves and payoffs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs, reason = "docs/results.md describes each key")]
pub struct GameEntry {
    pub name: String,
    #[serde(default)]
    pub hash: String,
    pub leaves: u64,
    pub players: Vec<PlayerEntry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlayerEntry {
    label: String,
    pub infosets: u64,
    pub sequences: u64,
}

impl GameEntry {
    /// The entry of `game`.
    pub fn new(name: &str, game: &Game) -> Self {
        let player = |player| PlayerEntry {
            label: game.player_label(player).to_owned(),
            infosets: game.player(player).infosets().len() as u64,
            sequences: game.player(player).sequences().len() as u64,
        };
        Self {
            name: name.to_owned(),
            hash: format!("{:032x}", game.fingerprint()),
            leaves: game.leaves().len() as u64,
            players: (0..game.players()).map(player).collect(),
        }
    }

    /// The players' labels, numbered if a label is blank or shared.
    pub fn labels(&self) -> Vec<String> {
        let label = |(PlayerEntry { label, .. }, number): (&PlayerEntry, usize)| {
            if label.trim().is_empty() {
                format!("Player {number}")
            } else if self.players.iter().filter(|it| it.label == *label).count() > 1 {
                format!("{label} (player {number})")
            } else {
                label.clone()
            }
        };
        self.players.iter().zip(1..).map(label).collect()
    }
}

impl Manifest {
    /// Reads the manifest of a folder, finished or not.
    pub fn read(dir: &Path) -> Result<Self, FolderError> {
        let path = dir.join(MANIFEST);
        let manifest: Self = json::parse(&path, &Self::text(dir)?.0)?;
        let [index, count] = manifest.shard.unwrap_or([1, 1]);
        let [seeds, payoffs] = manifest.seed_counts();
        let flaw = if seeds == 0 || seeds.max(payoffs) > MOST_SEEDS {
            format!("seeds must be from 1 to {MOST_SEEDS}")
        } else if !(1..=count).contains(&index) || count > MOST_SHARDS {
            format!("shard {index}/{count} does not exist")
        } else {
            return Ok(manifest);
        };
        Err(Fault::Syntax(flaw).at(&path, None))
    }

    /// Reads the manifest of a finished folder.
    pub fn read_finished(dir: &Path) -> Result<Self, FolderError> {
        Self::read(dir)?.finished(dir)
    }

    /// As [`Self::read_finished`], but if a key does not read, goes on with those that a report needs.
    pub(crate) fn read_to_show(dir: &Path) -> Result<Self, FolderError> {
        let (text, mut any) = Self::text(dir)?;
        let manifest = json::parse::<Self>(&dir.join(MANIFEST), &text).or_else(|error| {
            any["settings"] = json!({ "target_gap": any["settings"]["target_gap"] });
            (any["vector_lanes"], any["endings"]) = (json!(0), json!([]));
            serde_json::from_value(any).or(Err(error))
        });
        manifest?.finished(dir)
    }

    /// The file, if it is of this format and of a version that is known.
    fn text(dir: &Path) -> Result<(String, Value), FolderError> {
        let (path, foreign) = (dir.join(MANIFEST), Err(Fault::NotResults.at(dir, None)));
        if matches!(path.try_exists(), Ok(false)) || dir.is_file() {
            return foreign;
        }
        let text = icfr_text::read(&path, json::MOST_BYTES)?;
        let any: Value = json::parse(&path, &text)?;
        if any["format"] != FORMAT {
            return foreign;
        }
        json::check_version(&path, &text, VERSION)?;
        Ok((text, any))
    }

    fn finished(self, dir: &Path) -> Result<Self, FolderError> {
        let finished = self.complete.then_some(self);
        finished.ok_or_else(|| Fault::Incomplete.at(&dir.join(MANIFEST), None))
    }

    pub(crate) fn write(&self, dir: &Path) -> Result<(), FolderError> {
        #[derive(Serialize)]
        struct Versioned<'a> {
            format: &'a str,
            version: u64,
            #[serde(flatten)]
            manifest: &'a Manifest,
        }
        let file = Versioned {
            format: FORMAT,
            version: VERSION,
            manifest: self,
        };
        json::write(&dir.join(MANIFEST), &file)
    }

    /// The entry of the algorithm that has this name, here or in the CSV files.
    pub fn algorithm(&self, name: &str) -> Cow<'_, AlgorithmEntry> {
        let at = position(&self.settings.algorithms, name);
        match at.and_then(|at| self.settings.algorithm_settings.get(at)) {
            Some(entry) => Cow::Borrowed(entry),
            None => Cow::Owned(AlgorithmEntry::implied_by(name)),
        }
    }

    pub(crate) fn endings_of(&self, game: &str, algorithm: &str) -> Option<Endings> {
        let (games, algorithms) = (&self.settings.games, &self.settings.algorithms);
        let job = position(games, game)? * algorithms.len() + position(algorithms, algorithm)?;
        self.endings.get(job).copied()
    }

    /// Whether the seeds of one job may have recorded different rounds.
    pub(crate) fn may_stop_early(&self) -> bool {
        self.settings.target_gap.is_some()
            || (self.settings.algorithm_settings.iter()).any(AlgorithmEntry::is_own)
            || self
                .endings
                .iter()
                .any(|it| it.time_limit > 0 || it.precision > 0)
    }

    fn seed_counts(&self) -> [u64; 2] {
        let payoffs = self.settings.payoffs.as_ref();
        [self.settings.seeds, payoffs.map_or(0, |it| it.seeds)]
    }

    /// All that decides the result of a given seed, by name.
    fn inputs(&self) -> Vec<(&'static str, String)> {
        let settings = &self.settings;
        let optional = |value: Option<String>| value.unwrap_or("none".to_owned());
        let target_gap = settings.target_gap.map(|gap| gap.to_string());
        let shard = self.shard.map(|[index, count]| format!("{index}/{count}"));
        let payoffs = settings
            .payoffs
            .as_ref()
            .map(|it| format!("{} for {} iterations", it.game, it.iterations));
        let iterations = match settings.open_ended.join(", ") {
            none if none.is_empty() => settings.iterations.to_string(),
            names => format!("{} (no limit for {names})", settings.iterations),
        };
        vec![
            ("games", settings.games.join(", ")),
            ("algorithms", settings.algorithms.join(", ")),
            ("iterations", iterations),
            ("first_seed", settings.first_seed.to_string()),
            ("target_gap", optional(target_gap)),
            ("save_play", settings.save_play.to_string()),
            ("points_per_decade", settings.points_per_decade.to_string()),
            ("optima", settings.optima.to_string()),
            ("payoffs", optional(payoffs)),
            ("shard", optional(shard)),
        ]
    }

    /// A hash of the inputs, which the journal and checkpoints carry so that none is taken for
    /// another folder's. Stored files depend on it staying the same.
    pub(crate) fn identity(&self) -> u64 {
        let values = self.inputs().into_iter().map(|(_, value)| value);
        let parts: Vec<_> = values
            .chain(self.games.iter().map(|game| game.hash.clone()))
            .collect();
        xxhash_rust::xxh3::xxh3_64(parts.join("\n").as_bytes())
    }

    /// How this folder's inputs differ from those `wanted`, as the end of "it was made …".
    pub(crate) fn difference(&self, wanted: &Self, allow_more_seeds: bool) -> Option<String> {
        for ((key, made), (_, asked)) in self.inputs().into_iter().zip(wanted.inputs()) {
            if made != asked {
                return Some(match key {
                    "games" => format!("from another game: {made}, not {asked}"),
                    _ => format!("with other settings: {key} = {made}, not {asked}"),
                });
            }
        }
        let mut games = self.games.iter().zip(&wanted.games);
        if let Some((game, _)) = games.find(|(made, asked)| made.hash != asked.hash) {
            return Some(format!(
                "from another game: the moves or payoffs of {} have changed",
                game.name
            ));
        }
        let agrees = |name: &&String| {
            wanted.settings.algorithms.contains(name)
                && self.algorithm(name).agrees_with(&wanted.algorithm(name))
        };
        if let Some(name) = self.settings.algorithms.iter().find(|name| !agrees(name)) {
            return Some(format!("with another algorithm of the name {name:?}"));
        }
        let mut counts = self.seed_counts().into_iter().zip(wanted.seed_counts());
        let (made, asked) =
            counts.find(|&(made, asked)| made > asked || (made < asked && !allow_more_seeds))?;
        let advice = if allow_more_seeds {
            " (seeds can be added, not removed)"
        } else {
            ""
        };
        Some(format!(
            "with other settings: seeds = {made}, not {asked}{advice}"
        ))
    }
}

/// Where `name` is, spelt as given or as in the CSV files.
fn position(names: &[String], name: &str) -> Option<usize> {
    names.iter().position(|it| printable(it) == printable(name))
}

/// The model of this machine's processor.
pub fn cpu_name() -> String {
    let model = File::open("/proc/cpuinfo").ok().and_then(|file| {
        let mut lines = BufReader::new(file).lines().map_while(Result::ok);
        let line = lines.find(|line| line.starts_with("model name"))?;
        Some(line.split_once(':')?.1.trim().to_owned())
    });
    model.unwrap_or(std::env::consts::ARCH.to_owned())
}
