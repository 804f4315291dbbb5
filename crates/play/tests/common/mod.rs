//! Games and files that the tests share.

#![allow(dead_code, reason = "each test file uses a part")]

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use icfr_game::{Builder, Game, Limits, Profile};
use icfr_gap::Evaluator;
use icfr_play::{HEADER, PlayError, read, write_line};
use icfr_testkit::random_profile;
use proptest::test_runner::{Config, RngSeed};
use tempfile::NamedTempFile;

pub type Play = Vec<(f64, Profile)>;

pub fn seeded() -> Config {
    Config {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn builder(names: &[&str]) -> Builder {
    let names = names.iter().map(|&name| name.to_owned()).collect();
    Builder::new("test", names, Limits::default()).unwrap()
}

/// Ann enters or stays out. If she enters Bob fights or yields, and she answers a fight in one of
/// three ways and a yield in just one.
pub fn entry() -> Game {
    let mut tree = builder(&["Ann", "Bob"]);
    tree.decision(0, 1, "start", 2, |a| ["enter", "stay out"][a])
        .unwrap();
    tree.decision(1, 1, "entered", 2, |a| ["fight", "yield"][a])
        .unwrap();
    tree.decision(0, 4, "fought", 3, |a| ["leave", "hold", "merge"][a])
        .unwrap();
    for payoffs in [[-2.0, 1.0], [-1.0, -1.0], [2.0, 0.0]] {
        tree.leaf(&payoffs, "").unwrap();
    }
    tree.decision(0, 7, "", 1, |_| "settle").unwrap();
    tree.leaf(&[3.0, 2.0], "shared market").unwrap();
    tree.leaf(&[0.0, 5.0], "").unwrap();
    tree.finish().unwrap()
}

pub fn sample() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version-1.jsonl")
}

pub fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    file
}

pub fn save(game: &Game, play: &Play) -> NamedTempFile {
    let mut bytes = HEADER.as_bytes().to_vec();
    for (weight, profile) in play {
        write_line(game, profile, *weight, &mut bytes);
    }
    file(bytes)
}

pub fn load(game: &Game, path: impl AsRef<Path>) -> Result<Play, PlayError> {
    let mut play = Vec::new();
    read(game, path.as_ref(), |profile, weight| {
        play.push((weight, profile.clone()));
        ControlFlow::Continue(())
    })?;
    Ok(play)
}

pub fn random_play(game: &Game, seed: u64, pure: bool) -> Play {
    let weighted = |k: u8| {
        (
            f64::from(k) / 3.0,
            random_profile(game, seed ^ u64::from(k), pure),
        )
    };
    (1..=5).map(weighted).collect()
}

pub fn evaluate(game: &Game, play: &Play) -> Evaluator {
    let mut evaluator = Evaluator::new(game);
    for (weight, profile) in play {
        evaluator.observe(game, profile, *weight);
    }
    evaluator
}

/// Every player's three gaps and utility, in one list.
pub fn figures(game: &Game, play: &Play) -> Vec<f64> {
    let gaps = evaluate(game, play).gaps(game);
    gaps.iter()
        .flat_map(|it| [it.efce, it.efcce, it.nfcce, it.utility])
        .collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    let close = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-12);
    assert!(
        close && found.len() == expected.len(),
        "{found:?} is not {expected:?}"
    );
}
