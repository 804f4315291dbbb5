//! The runs that a manifest stands for, in the order of the result files.

use std::path::PathBuf;

use icfr_gap::Concept;

use crate::algorithm::OF_PAYOFFS;
use crate::manifest::{MOST_ITERATIONS, Manifest};

/// One algorithm on one game.
#[derive(Clone, Debug)]
pub struct Job {
    /// Its place among the sweep's jobs.
    pub index: usize,
    /// The game's name.
    pub game: String,
    /// The algorithm's name.
    pub algorithm: String,
    /// The algorithm's place in the manifest. The payoffs experiment has none: it runs the paper's.
    pub algorithm_index: Option<usize>,
    /// The gap that the target applies to.
    pub concept: Concept,
    /// Those of this shard.
    pub seeds: Vec<u64>,
    /// Most rounds of a seed.
    pub iterations: u64,
    /// A seed stops once its gap is at most this.
    pub target_gap: Option<f64>,
    /// A seed stops after this many seconds.
    pub time_limit: Option<f64>,
    /// Where its play files go, from the result folder, if they are saved.
    pub play_dir: Option<PathBuf>,
}

impl Job {
    /// The seed's play file, from the result folder, if it has one.
    pub fn play_file(&self, seed: u64) -> Option<PathBuf> {
        Some(self.play_dir.as_ref()?.join(format!("play-{seed}.jsonl")))
    }

    /// Those of all its seeds.
    pub(crate) fn play_files(&self) -> impl Iterator<Item = PathBuf> {
        self.seeds.iter().filter_map(|&seed| self.play_file(seed))
    }
}

/// Games in the order given, then algorithms; the payoffs experiment comes last.
pub fn jobs(manifest: &Manifest) -> Vec<Job> {
    let settings = &manifest.settings;
    let seeds = |job: usize, count: u64| {
        // Seeds are dealt round, so that every shard gets its share of the slow games, and adding
        // seeds moves none.
        let [shard, shards] = manifest.shard.unwrap_or([1, 1]);
        let offsets = (0..count).filter(|&offset| (job as u64 + offset) % shards + 1 == shard);
        offsets
            .map(|offset| settings.first_seed.wrapping_add(offset))
            .collect()
    };
    let alone = settings.games.len() * settings.algorithms.len() == 1;
    let mut jobs = Vec::new();
    for game in &settings.games {
        for (at, name) in settings.algorithms.iter().enumerate() {
            let (index, entry) = (jobs.len(), manifest.algorithm(name));
            let play_dir = if alone {
                PathBuf::new()
            } else {
                format!("plays/{}-{}-{}", index + 1, slug(game), slug(name)).into()
            };
            jobs.push(Job {
                index,
                game: game.clone(),
                algorithm: name.clone(),
                algorithm_index: Some(at),
                concept: entry.concept,
                seeds: seeds(index, if entry.sampled { settings.seeds } else { 1 }),
                iterations: if settings.open_ended.contains(name) {
                    MOST_ITERATIONS
                } else {
                    settings.iterations
                },
                target_gap: settings.target_gap,
                time_limit: settings.time_limit,
                play_dir: settings.save_play.then_some(play_dir),
            });
        }
    }
    if let Some(payoffs) = &settings.payoffs {
        jobs.push(Job {
            index: jobs.len(),
            game: payoffs.game.clone(),
            algorithm: OF_PAYOFFS.to_owned(),
            algorithm_index: None,
            concept: Concept::Efce,
            seeds: seeds(jobs.len(), payoffs.seeds),
            iterations: payoffs.iterations,
            target_gap: None,
            time_limit: None,
            play_dir: None,
        });
    }
    jobs
}

/// The start of `name`, in characters that are safe in a file name everywhere.
pub fn slug(name: &str) -> String {
    let is_unsafe = |c: char| !c.is_ascii_alphanumeric() && !"-.".contains(c);
    let start: String = name.chars().take(40).collect();
    let slug = start.replace(is_unsafe, "_");
    slug.trim_matches(['_', '.']).to_owned()
}
