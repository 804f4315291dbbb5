//! `manifest.json`: what made a result folder.

use std::path::Path;

use icfr_learn::Vectors;
use serde::{Deserialize, Serialize};

use super::atomic::write_whole;
use crate::settings::MOST_SEEDS;
use crate::{NamedGame, Shard, Sweep, SweepError};

pub(crate) const MANIFEST: &str = "manifest.json";
const FORMAT: &str = "icfr-results";
const VERSION: u64 = 1;
const MOST_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: String,
    pub version: u64,
    pub program: String,
    /// Whether the CSV files hold every run.
    pub complete: bool,
    pub cpu: String,
    pub vectors: String,
    pub vector_lanes: usize,
    pub threads: usize,
    pub shard: Option<Shard>,
    pub settings: Recorded,
    pub games: Vec<GameEntry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recorded {
    pub games: Vec<String>,
    pub algorithms: Vec<String>,
    pub iterations: u64,
    pub seeds: u64,
    pub first_seed: u64,
    pub target_gap: Option<f64>,
    pub save_play: bool,
    pub points_per_decade: u32,
    pub optima: bool,
    pub payoffs: Option<RecordedPayoffs>,
    /// Each algorithm with every setting spelt out.
    pub algorithm_settings: Vec<AlgorithmEntry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RecordedPayoffs {
    pub game: String,
    pub seeds: u64,
    pub iterations: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AlgorithmEntry {
    dynamics: String,
    minimizer: String,
    weight_power: u8,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GameEntry {
    name: String,
    hash: String,
    leaves: usize,
    players: Vec<PlayerEntry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PlayerEntry {
    label: String,
    infosets: usize,
    sequences: usize,
}

impl GameEntry {
    fn new(NamedGame { name, game, .. }: &NamedGame) -> Self {
        let player = |player| PlayerEntry {
            label: game.player_label(player).to_owned(),
            infosets: game.player(player).infosets().len(),
            sequences: game.player(player).sequences().len(),
        };
        Self {
            name: name.clone(),
            hash: format!("{:032x}", game.fingerprint()),
            leaves: game.leaves().len(),
            players: (0..game.players()).map(player).collect(),
        }
    }
}

impl Manifest {
    pub fn new(sweep: &Sweep, shard: Option<Shard>, vectors: Vectors, threads: usize) -> Self {
        let settings = &sweep.settings;
        let mut games: Vec<GameEntry> = Vec::new();
        for named in sweep.all_games() {
            if games.iter().all(|entry| entry.name != named.name) {
                games.push(GameEntry::new(named));
            }
        }
        let spelt_out = |algorithm: &icfr_learn::Algorithm| AlgorithmEntry {
            dynamics: algorithm.dynamics().to_string(),
            minimizer: algorithm.minimizer().to_string(),
            weight_power: algorithm.weight_power(),
        };
        Self {
            format: FORMAT.to_owned(),
            version: VERSION,
            program: env!("CARGO_PKG_VERSION").to_owned(),
            complete: false,
            cpu: cpu_name(),
            vectors: vectors.to_string(),
            vector_lanes: vectors.lanes(),
            threads,
            shard,
            settings: Recorded {
                games: sweep.games.iter().map(|named| named.name.clone()).collect(),
                algorithms: settings
                    .algorithms
                    .iter()
                    .map(ToString::to_string)
                    .collect(),
                iterations: settings.iterations,
                seeds: settings.seeds,
                first_seed: settings.first_seed,
                target_gap: settings.target_gap,
                save_play: settings.save_play,
                points_per_decade: settings.points_per_decade,
                optima: settings.optima,
                payoffs: sweep.payoffs.as_ref().map(|payoffs| RecordedPayoffs {
                    game: payoffs.game.name.clone(),
                    seeds: payoffs.seeds,
                    iterations: payoffs.iterations,
                }),
                algorithm_settings: settings.algorithms.iter().map(spelt_out).collect(),
            },
            games,
        }
    }

    pub fn read(dir: &Path) -> Result<Self, SweepError> {
        let path = dir.join(MANIFEST);
        if !path.exists() {
            let cause = if dir.is_dir() {
                "not a result folder: it has no manifest.json"
            } else {
                "no such folder"
            };
            return Err(SweepError::file(dir, None, cause));
        }
        let text = icfr_text::read(&path, MOST_BYTES)?;
        let damaged = |error: serde_json::Error| {
            SweepError::file(
                &path,
                Some(error.line() as u64),
                format!("damaged manifest: {error}"),
            )
        };
        let any: serde_json::Value = serde_json::from_str(&text).map_err(damaged)?;
        if any["format"] != FORMAT {
            return Err(SweepError::file(
                &path,
                None,
                "not the manifest of an icfr result folder",
            ));
        }
        if any["version"] != VERSION {
            let cause = format!(
                "the folder has format version {}, and this icfr reads {VERSION}; use a newer icfr",
                any["version"]
            );
            return Err(SweepError::file(&path, None, cause));
        }
        let manifest: Self = serde_json::from_str(&text).map_err(damaged)?;
        if manifest
            .seed_counts()
            .iter()
            .any(|&seeds| seeds > MOST_SEEDS)
        {
            return Err(SweepError::file(
                &path,
                None,
                format!("damaged manifest: more than {MOST_SEEDS} seeds"),
            ));
        }
        Ok(manifest)
    }

    pub fn read_finished(dir: &Path) -> Result<Self, SweepError> {
        Some(Self::read(dir)?)
            .filter(|manifest| manifest.complete)
            .ok_or_else(|| SweepError::Unfinished(dir.to_owned()))
    }

    pub fn write(&self, dir: &Path) -> Result<(), SweepError> {
        write_whole(&dir.join(MANIFEST), |out| {
            serde_json::to_writer_pretty(&mut *out, self)?;
            writeln!(out)
        })
    }

    fn seed_counts(&self) -> [u64; 2] {
        [
            self.settings.seeds,
            self.settings
                .payoffs
                .as_ref()
                .map_or(0, |payoffs| payoffs.seeds),
        ]
    }

    /// All that decides the result of a given seed, by name.
    fn inputs(&self) -> Vec<(&'static str, String)> {
        let settings = &self.settings;
        let optional = |value: Option<String>| value.unwrap_or("none".to_owned());
        let payoffs = settings
            .payoffs
            .as_ref()
            .map(|it| format!("{} for {} iterations", it.game, it.iterations));
        vec![
            ("games", settings.games.join(", ")),
            ("algorithms", settings.algorithms.join(", ")),
            ("iterations", settings.iterations.to_string()),
            ("first_seed", settings.first_seed.to_string()),
            (
                "target_gap",
                optional(settings.target_gap.map(|gap| gap.to_string())),
            ),
            ("save_play", settings.save_play.to_string()),
            ("points_per_decade", settings.points_per_decade.to_string()),
            ("optima", settings.optima.to_string()),
            ("payoffs", optional(payoffs)),
            ("shard", optional(self.shard.map(|shard| shard.to_string()))),
        ]
    }

    /// A hash of the inputs, which the journal and checkpoints carry so that none is taken for
    /// another folder's. Stored files depend on it staying the same.
    pub fn identity(&self) -> u64 {
        let values = self.inputs().into_iter().map(|(_, value)| value);
        let parts: Vec<_> = values
            .chain(self.games.iter().map(|game| game.hash.clone()))
            .collect();
        xxhash_rust::xxh3::xxh3_64(parts.join("\n").as_bytes())
    }

    /// How this folder's inputs differ from those `wanted`, as the end of "it was made …".
    pub fn difference(&self, wanted: &Self, allow_more_seeds: bool) -> Option<String> {
        for ((key, made), (_, asked)) in self.inputs().into_iter().zip(wanted.inputs()) {
            if made != asked {
                return Some(match key {
                    "games" => format!("from another game: {made}, not {asked}"),
                    _ => format!("with other settings: {key} = {made}, not {asked}"),
                });
            }
        }
        if let Some((game, _)) = self
            .games
            .iter()
            .zip(&wanted.games)
            .find(|(made, asked)| made.hash != asked.hash)
        {
            return Some(format!(
                "from another game: the moves or payoffs of {} have changed",
                game.name
            ));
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

fn cpu_name() -> String {
    let lines = std::fs::File::open("/proc/cpuinfo")
        .into_iter()
        .flat_map(|file| std::io::BufRead::lines(std::io::BufReader::new(file)));
    let model = lines
        .map_while(Result::ok)
        .find(|line| line.starts_with("model name"));
    let name = model
        .as_deref()
        .and_then(|line| line.split_once(':'))
        .map(|(_, name)| name.trim());
    name.unwrap_or(std::env::consts::ARCH).to_owned()
}
