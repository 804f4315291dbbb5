//! Files that an earlier release wrote still open. If one of these tests fails, users' folders would
//! too: keep reading the old format, and add samples of the new one beside these.

use serde_json::Value;

use crate::support::{Scratch, VALUES, assert_near, assert_same, column, number};

fn version_1() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("tests/samples/v1");
    scratch
}

#[test]
fn every_key_of_a_version_1_config_takes_effect() {
    let scratch = version_1();
    let config = icfr::Config::read(&scratch.path("every-key.toml")).unwrap();
    assert_eq!(config.limits.memory, 1 << 29);
    scratch.run("run every-key.toml --out out");
    let manifest: Value = serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
    let expected = serde_json::json!({
        "games": ["K2.3", "harbour.efg"],
        "algorithms": ["cfr(minimizer=rm+,weight_power=1)", "icfr"],
        "iterations": 30,
        "seeds": 2,
        "first_seed": 5,
        "target_gap": 0.001,
        "save_play": true,
        "points_per_decade": 2,
        "optima": true,
        "payoffs": { "game": "goofspiel(players=2,ranks=2,prizes=sorted)", "seeds": 3, "iterations": 20 },
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(manifest["settings"][key], *value, "{key}");
    }
}

#[test]
fn a_finished_version_1_folder_plots_verifies_and_extends() {
    let scratch = version_1();
    scratch.run("plot finished");
    let table = scratch.rows("finished/tables/final.csv");
    assert_eq!(
        column(&table, "algorithm"),
        ["icfr", "icfr-mixed", "trigger", "cfr"]
    );
    scratch.run("verify harbour.efg finished/plays/2-harbour.efg-icfr-mixed/play-0.jsonl");
    let journal = scratch.read("finished/state/journal");
    let (stored, stored_files) = (
        scratch.rows("finished/convergence.csv"),
        scratch.results("finished"),
    );
    scratch.run("run sweep.toml --seeds 4 --resume --out finished");
    scratch.run("run sweep.toml --seeds 4 --out fresh");

    // What was stored stays as it was. Only `icfr` promises the same bits from a later release.
    let [extended, fresh] =
        ["finished", "fresh"].map(|it| scratch.rows(&format!("{it}/convergence.csv")));
    assert_eq!(extended.len(), fresh.len());
    assert!(stored.iter().all(|row| extended.contains(row)));
    for (extended, fresh) in extended.iter().zip(&fresh) {
        let name = &fresh["algorithm"];
        assert!(name != "icfr" || extended == fresh);
        for value in VALUES {
            assert_near(number(extended, value), number(fresh, value), 1e-12, name);
        }
    }
    let mut expected = scratch.results("fresh");
    let extended = scratch.results("finished");
    for name in ["convergence.csv", "summary.csv"] {
        expected.insert(name.to_owned(), extended[name].clone());
    }
    expected.extend(
        stored_files
            .into_iter()
            .filter(|(name, _)| name.starts_with("plays/") && !name.contains("-icfr/")),
    );
    assert_same(&extended, &expected, "finished");

    let added = scratch
        .read("finished/state/journal")
        .strip_prefix(&journal)
        .unwrap()
        .lines()
        .count();
    assert_eq!(added, 2);
}

#[test]
fn an_unfinished_version_1_folder_resumes_to_the_stored_bytes() {
    let scratch = version_1();
    scratch.run("run sweep.toml --resume --out unfinished");
    scratch.assert_same_results("unfinished", "finished");
}

/// The first measurement of each seed that `folder` has a checkpoint of. It holds a timing, which a
/// seed that started again would not repeat.
fn first_points(scratch: &Scratch, folder: &str) -> Vec<Value> {
    let mut files = scratch.files(&format!("{folder}/state"));
    files.retain(|name, _| name.starts_with("checkpoint-"));
    let first_point = |bytes: &Vec<u8>| {
        let header = bytes.split(|&byte| byte == b'\n').nth(1).unwrap();
        serde_json::from_slice::<Value>(header).unwrap()["saved"]["record"]["points"][0].take()
    };
    files.values().map(first_point).collect()
}

#[test]
fn each_version_1_checkpoint_is_read_and_not_redone() {
    let scratch = version_1();
    for (config, folder, count) in [
        ("sweep.toml", "unfinished", 4),
        ("checkpoints/sweep.toml", "checkpoints/unfinished", 19),
    ] {
        let saved = first_points(&scratch, folder);
        assert_eq!(saved.len(), count);
        scratch.run(&format!("run {config} --resume --out {folder}"));
        let first_point =
            |line: &str| serde_json::from_str::<Value>(&line[17..]).unwrap()["points"][0].take();
        let journal = scratch.read(&format!("{folder}/state/journal"));
        let finished: Vec<_> = journal.lines().map(first_point).collect();
        for point in saved {
            assert!(point.is_object() && finished.contains(&point), "{point}");
        }
    }
}

#[test]
fn every_algorithm_and_minimizer_goes_on_from_its_version_1_checkpoint() {
    let scratch = version_1();
    scratch.run("run checkpoints/sweep.toml --resume --out checkpoints/unfinished");
    let found = scratch.rows("checkpoints/unfinished/convergence.csv");
    let released = scratch.rows("checkpoints/convergence.csv");
    assert_eq!(found.len(), released.len());
    for (found, released) in found.iter().zip(&released) {
        let name = &released["algorithm"];
        // Only `icfr` promises its bits from one release to the next.
        let exact = name.split('(').next() == Some("icfr");
        for value in VALUES {
            let tolerance = if exact { 0.0 } else { 1e-6 };
            assert_near(
                number(found, value),
                number(released, value),
                tolerance,
                name,
            );
        }
    }
}

#[test]
fn version_1_shards_merge() {
    let scratch = version_1();
    scratch.run("merge shards/1-of-2 shards/2-of-2 --out merged");
    scratch.run("run shards/sweep.toml --out fresh");
    scratch.assert_same_results("merged", "fresh");
}
