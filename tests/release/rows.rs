//! A seed of `icfr` gives the release's rows, to the bit.

use std::collections::HashMap;
use std::path::Path;

use icfr::{Config, Limits, NamedGame, Options};

use crate::{go_on, stored};

/// The bits of the gaps and the utility, by game, algorithm, seed, iteration and player.
fn rows(path: &Path) -> HashMap<[String; 5], [u64; 4]> {
    let row = |row: csv::Result<HashMap<String, String>>| {
        let row = row.unwrap();
        let bits = |column| row[column].parse::<f64>().unwrap().to_bits();
        (
            ["game", "algorithm", "seed", "iteration", "player"].map(|column| row[column].clone()),
            ["efce", "efcce", "nfcce", "utility"].map(bits),
        )
    };
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(row)
        .collect()
}

fn assert_released_rows(name: &str, count: usize, threads: usize, vectors: Option<&str>) {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::new(folder.path());
    (options.threads, options.vectors) = (Some(threads), vectors.map(Into::into));
    let config = Config::read(&stored(&format!("release/rows/{name}.toml"))).unwrap();
    config.load().unwrap().run(&options, go_on).unwrap();
    let found = rows(&folder.path().join("convergence.csv"));
    let released = rows(&stored(&format!("release/rows/{name}.csv")));
    assert_eq!(released.len(), count);
    for (key, bits) in &released {
        assert_eq!(found.get(key), Some(bits), "{name}: {key:?}");
    }
}

#[test]
fn one_seed_of_each_paper_game_keeps_its_rows() {
    assert_released_rows("single", 90, 1, None);
    assert_released_rows("single", 90, 2, None);
}

#[test]
fn a_batch_of_seeds_of_each_paper_game_keeps_its_rows() {
    assert_released_rows("batch", 342, 1, None);
}

#[test]
fn each_minimizer_keeps_its_rows_alone_and_in_a_batch() {
    for vectors in [None, Some("portable")] {
        assert_released_rows("minimizers-single", 80, 1, vectors);
        assert_released_rows("minimizers-batch", 340, 1, vectors);
    }
}

#[test]
fn a_long_run_keeps_its_rows() {
    assert_released_rows("long", 21, 1, None);
}

/// A stored folder resumes only if its games hash as they did.
#[test]
fn the_paper_games_keep_their_hashes() {
    for (name, hash) in [
        ("K3.3", "f63ae3b700735cf0834ec96047ff1889"),
        ("K3.4", "de9589813f69beb9f509a18babac541a"),
        ("G2.3", "c8d464ff0fcc8db1442699a50b582ed1"),
        ("G2.4", "49c0d620bcb72eb0cbb4c9676344394f"),
        ("G3.3", "141d4e0ee99bd3b879c0f97324c61492"),
        ("L3.3", "cf3c026e1e199131309cb6d367bc9093"),
        ("BS", "e5e8dff27335f1b4106139660f16717f"),
        (
            "goofspiel(players=2,ranks=3,prizes=sorted)",
            "89615aed39d320772e54ed6b49f5541e",
        ),
    ] {
        let game = NamedGame::load(name, Limits::default()).unwrap().game;
        assert_eq!(format!("{:032x}", game.fingerprint()), hash, "{name}");
    }
}
