//! Writes result folders whose gaps follow a known law.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use icfr_text::{guard_cell, printable};
use serde_json::json;
use tempfile::TempDir;

pub struct Sweep {
    pub games: Vec<String>,
    pub algorithms: Vec<String>,
    pub players: Vec<String>,
    pub seeds: u64,
    pub rounds: u64,
    pub target: Option<f64>,
    /// δ from the positions of the game and the algorithm, the seed and the round.
    pub law: fn(f64, f64, f64, f64) -> f64,
}

pub fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            games: names(&["K3.3"]),
            algorithms: names(&["icfr"]),
            players: names(&["Player 1", "Player 2"]),
            seeds: 3,
            rounds: 10_000,
            target: None,
            law: |_, _, seed, round| (0.4 + 0.4 * seed) / round,
        }
    }
}

impl Sweep {
    /// The first player has the largest gaps: δ, δ/2 and δ/20. Player p has utility p + seed.
    /// A round takes a millisecond.
    pub fn write(&self) -> TempDir {
        let dir = tempfile::tempdir().unwrap();
        let open = |name: &str, header: &str| {
            let mut writer = csv::Writer::from_path(dir.path().join(name)).unwrap();
            writer.write_record(header.split(',')).unwrap();
            move |run: [&str; 2], numbers: &[f64]| {
                let numbers = numbers.iter().map(f64::to_string);
                writer
                    .write_record(
                        run.iter()
                            .map(|name| guard_cell(&printable(name)).into_owned())
                            .chain(numbers),
                    )
                    .unwrap();
            }
        };
        let mut convergence = open(
            "convergence.csv",
            "game,algorithm,seed,iteration,player,efce,efcce,nfcce,utility",
        );
        let mut summary = open(
            "summary.csv",
            "game,algorithm,iteration,seeds,efce_mean,efce_std,efcce_mean,efcce_std,nfcce_mean,nfcce_std",
        );
        let mut clock = open("clock.csv", "game,algorithm,iteration,seconds");
        let mut timing = open(
            "timing.csv",
            "game,algorithm,compile_seconds,learn_seconds,evaluate_seconds,round_p50_us,round_p99_us,round_max_us",
        );
        for (g, game) in self.games.iter().enumerate() {
            for (a, algorithm) in self.algorithms.iter().enumerate() {
                let run = [game.as_str(), algorithm];
                let mut deltas = BTreeMap::<u64, Vec<f64>>::new();
                for seed in (0..self.seeds).map(|seed| seed as f64) {
                    for round in self.schedule() {
                        let delta = (self.law)(g as f64, a as f64, seed, round as f64);
                        deltas.entry(round).or_default().push(delta);
                        for player in (1..=self.players.len()).map(|player| player as f64) {
                            let gap = delta / player;
                            convergence(
                                run,
                                &[
                                    seed,
                                    round as f64,
                                    player,
                                    gap,
                                    gap / 2.0,
                                    gap / 20.0,
                                    player + seed,
                                ],
                            );
                        }
                        if self.target.is_some_and(|target| delta <= target) {
                            break;
                        }
                    }
                }
                for (round, deltas) in deltas {
                    let (round, count) = (round as f64, deltas.len() as f64);
                    let mean = deltas.iter().sum::<f64>() / count;
                    let squares: f64 = deltas.iter().map(|delta| (delta - mean).powi(2)).sum();
                    let std = (squares / (count - 1.0).max(1.0)).sqrt();
                    summary(
                        run,
                        &[
                            round,
                            count,
                            mean,
                            std,
                            mean / 2.0,
                            std / 2.0,
                            mean / 20.0,
                            std / 20.0,
                        ],
                    );
                    clock(run, &[round, round / 1000.0]);
                }
                timing(run, &[0.01, 30.0, 0.2, 1000.0, 1200.0, 2500.0]);
            }
        }
        self.write_manifest(dir.path());
        dir
    }

    fn schedule(&self) -> impl Iterator<Item = u64> {
        let rounds = (0..).map(|step| 10f64.powf(f64::from(step) / 5.0).round() as u64);
        rounds
            .take_while(|&round| round < self.rounds)
            .chain([self.rounds])
    }

    fn write_manifest(&self, dir: &Path) {
        let players: Vec<_> = self
            .players
            .iter()
            .map(|label| json!({"label": label, "infosets": 12, "sequences": 25}))
            .collect();
        let games: Vec<_> = self
            .games
            .iter()
            .map(|name| json!({"name": name, "hash": "0", "leaves": 78, "players": players}))
            .collect();
        let manifest = json!({
            "format": "icfr-results", "version": 1, "program": "0.1.0", "complete": true, "cpu": "<i>CPU",
            "vectors": "avx2", "threads": 2, "games": games, "shard": null,
            "settings": {"seeds": self.seeds, "target_gap": self.target},
        });
        fs::write(dir.join("manifest.json"), format!("{manifest:#}")).unwrap();
    }
}

/// Makes the folder's seeds its payoffs experiment too.
pub fn add_payoffs(dir: &Path, game: &str, best: f64, region: &[[f64; 2]]) {
    fs::copy(dir.join("convergence.csv"), dir.join("payoffs.csv")).unwrap();
    let game = json!({"name": game, "efce": best, "efcce": best, "nfcce": best, "region": region});
    fs::write(
        dir.join("optima.json"),
        json!({"version": 1, "games": [game]}).to_string(),
    )
    .unwrap();
}

pub fn read(dir: &TempDir, file: &str) -> String {
    fs::read_to_string(dir.path().join(file)).unwrap()
}

pub fn edit(dir: &TempDir, file: &str, change: impl Fn(&str) -> String) {
    fs::write(dir.path().join(file), change(&read(dir, file))).unwrap();
}

/// A column of one of the CSV tables.
pub fn column(dir: &TempDir, table: &str, key: &str) -> Vec<String> {
    let mut reader =
        csv::Reader::from_path(dir.path().join(format!("tables/{table}.csv"))).unwrap();
    let position = reader
        .headers()
        .unwrap()
        .iter()
        .position(|name| name == key)
        .unwrap();
    reader
        .records()
        .map(|row| row.unwrap()[position].to_owned())
        .collect()
}
