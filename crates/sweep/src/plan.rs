//! The runs that a manifest stands for, in the order of the result files.

use std::path::PathBuf;

use icfr_learn::Algorithm;

use crate::SweepError;
use crate::store::manifest::Manifest;

/// One algorithm on one game.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    /// Its place among the sweep's jobs.
    pub index: usize,
    pub game: String,
    pub algorithm: Algorithm,
    /// Those of this shard.
    pub seeds: Vec<u64>,
    pub iterations: u64,
    pub target_gap: Option<f64>,
    /// Where its play files go, from the result folder, if they are saved.
    pub play_dir: Option<PathBuf>,
    /// Whether it is the `[payoffs]` experiment.
    pub payoffs: bool,
}

impl Job {
    pub fn play_file(&self, seed: u64) -> Option<PathBuf> {
        Some(self.play_dir.as_ref()?.join(format!("play-{seed}.jsonl")))
    }
}

/// Games in the order given, then algorithms; the payoffs experiment comes last.
pub(crate) fn jobs(manifest: &Manifest) -> Result<Vec<Job>, SweepError> {
    let settings = &manifest.settings;
    let seeds = |job: usize, count: u64| {
        let offsets = (0..count)
            .filter(|&offset| manifest.shard.is_none_or(|shard| shard.holds(job, offset)));
        offsets
            .map(|offset| settings.first_seed.wrapping_add(offset))
            .collect()
    };
    let alone = settings.games.len() * settings.algorithms.len() == 1;
    let mut jobs = Vec::new();
    for game in &settings.games {
        for name in &settings.algorithms {
            let algorithm: Algorithm = name
                .parse()
                .map_err(|error| SweepError::setting("algorithms", format!("has an {error}")))?;
            let index = jobs.len();
            let play_dir = if alone {
                PathBuf::new()
            } else {
                format!("plays/{}-{}-{}", index + 1, slug(game), slug(name)).into()
            };
            jobs.push(Job {
                index,
                game: game.clone(),
                algorithm,
                seeds: seeds(
                    index,
                    if algorithm.is_sampled() {
                        settings.seeds
                    } else {
                        1
                    },
                ),
                iterations: settings.iterations,
                target_gap: settings.target_gap,
                play_dir: settings.save_play.then_some(play_dir),
                payoffs: false,
            });
        }
    }
    if let Some(payoffs) = &settings.payoffs {
        jobs.push(Job {
            index: jobs.len(),
            game: payoffs.game.clone(),
            algorithm: Algorithm::default(),
            seeds: seeds(jobs.len(), payoffs.seeds),
            iterations: payoffs.iterations,
            target_gap: None,
            play_dir: None,
            payoffs: true,
        });
    }
    Ok(jobs)
}

/// The start of `name`, in characters that are safe in a file name everywhere.
pub(crate) fn slug(name: &str) -> String {
    let safe = |c: char| {
        if c.is_ascii_alphanumeric() || "-.".contains(c) {
            c
        } else {
            '_'
        }
    };
    let slug: String = name.chars().take(40).map(safe).collect();
    slug.trim_matches(['_', '.']).to_owned()
}
