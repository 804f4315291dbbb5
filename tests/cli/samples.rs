//! Files that an earlier release wrote still open. If one of these tests fails, users' folders would
//! too: keep reading the old format, and add samples of the new one beside these.

use crate::support::{Scratch, column};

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
    let manifest: serde_json::Value =
        serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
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
    scratch.run("run sweep.toml --seeds 4 --resume --out finished");
    scratch.run("run sweep.toml --seeds 4 --out fresh");
    scratch.assert_same_results("finished", "fresh");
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

#[test]
fn each_version_1_checkpoint_is_read_and_not_redone() {
    for name in [
        "checkpoint-1-1",
        "checkpoint-2-0",
        "checkpoint-3-0",
        "checkpoint-4-0",
    ] {
        let scratch = version_1();
        let path = format!("unfinished/state/{name}");
        let header = scratch.files("")[&path]
            .split(|&byte| byte == b'\n')
            .nth(1)
            .unwrap()
            .to_vec();
        let header: serde_json::Value = serde_json::from_slice(&header).unwrap();
        scratch.run("run sweep.toml --resume --out unfinished");
        // A seed that started again would have other timings.
        let first_point = &header["saved"]["record"]["points"][0];
        let record = |line: &str| serde_json::from_str::<serde_json::Value>(&line[17..]).unwrap();
        let journal = scratch.read("unfinished/state/journal");
        assert!(
            journal
                .lines()
                .any(|line| record(line)["points"][0] == *first_point),
            "{name}"
        );
    }
}
