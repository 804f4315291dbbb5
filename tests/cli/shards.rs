//! `run --shard` and `merge`.

use crate::support::Scratch;

const SWEEP: &str = "
games = ['K3.3', 'G2.3']
algorithms = ['icfr', 'cfr']
iterations = 50
seeds = 3
first_seed = 4
save_play = true

[payoffs]
game = 'goofspiel(players=2,ranks=3,prizes=sorted)'
seeds = 4
iterations = 30
";

/// A scratch folder with the shards `s1`, `s2` and so on.
fn sharded(config: &str, count: usize) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("c.toml", config);
    for index in 1..=count {
        scratch.run(&format!(
            "run c.toml --shard {index}/{count} --out s{index}"
        ));
    }
    scratch
}

fn small(count: usize) -> Scratch {
    sharded(
        "games = ['K2.3']\niterations = 10\nseeds = 4\nsave_play = true",
        count,
    )
}

#[test]
fn merged_shards_are_the_bytes_of_one_process() {
    // With ten shards some have no seed at all.
    for count in [1, 3, 10] {
        let scratch = sharded(SWEEP, count);
        let dirs: Vec<_> = (1..=count).rev().map(|index| format!("s{index}")).collect();
        scratch.run(&format!("merge {} --out merged", dirs.join(" ")));
        scratch.run("run c.toml --out whole");
        let whole = scratch.results("whole");
        for name in [
            "payoffs.csv",
            "optima.json",
            "plays/3-G2.3-icfr/play-6.jsonl",
        ] {
            assert!(whole.contains_key(name), "{name}");
        }
        scratch.assert_same_results("merged", "whole");
    }
}

#[test]
fn shards_and_merged_folders_extend_to_more_seeds() {
    let scratch = small(2);
    scratch.run("run c.toml --seeds 7 --out whole");
    scratch.run("merge s1 s2 --out early");
    scratch.run("run c.toml --seeds 7 --resume --out early");
    scratch.assert_same_results("early", "whole");
    scratch.run("run c.toml --seeds 7 --shard 1/2 --resume --out s1");
    scratch.refuses(
        "merge s1 s2 --out late",
        &["s2 does not match s1", "seeds = 4, not 7"],
    );
    scratch.run("run c.toml --seeds 7 --shard 2/2 --resume --out s2");
    scratch.run("merge s1 s2 --out late");
    scratch.assert_same_results("late", "whole");
}

#[test]
fn missing_repeated_and_mismatched_shards_are_named() {
    let scratch = small(3);
    scratch.run("run c.toml --shard 2/3 --out again");
    scratch.run("run c.toml --shard 3/3 --iterations 11 --out longer");
    scratch.run("run c.toml --shard 3/4 --out quarter");
    scratch.run("run c.toml --out whole");
    scratch.edit("c.toml", "K2.3", "K2.4");
    scratch.run("run c.toml --shard 3/3 --out other");
    for (dirs, cause) in [
        ("s1 s3", "shard 2/3 is missing"),
        ("s2", "shards 1/3, 3/3 are missing"),
        (
            "s1 s2 s3 again",
            "shard 2/3 is repeated: in s2 and in again",
        ),
        (
            "s1 s2 longer",
            "longer does not match s1: it was made with other settings: iterations = 11, not 10",
        ),
        (
            "s1 s2 other",
            "other does not match s1: it was made from another game",
        ),
        ("s1 s2 quarter", "quarter is shard 3/4, but s1 is one of 3"),
        ("s1 s2 whole", "whole is a whole sweep"),
        ("s1 s2 s4", "s4: no such folder"),
    ] {
        scratch.refuses(&format!("merge {dirs} --out merged"), &[cause]);
        assert!(!scratch.has("merged"));
    }
}

#[test]
fn a_flawed_shard_is_refused_before_earlier_results_are_replaced() {
    let scratch = small(2);
    scratch.run("merge s1 s2 --out merged");
    let refuses = |causes: &[&str]| {
        scratch.refuses_harmlessly("merged", "merge s1 s2 --out merged --overwrite", causes);
    };
    scratch.remove("s2/play-1.jsonl");
    refuses(&["play-1.jsonl is missing"]);
    scratch.edit("s2/state/journal", "\"seed\":1", "\"seed\":0");
    refuses(&["journal", "fails its checksum"]);
    scratch.edit(
        "s2/manifest.json",
        "\"complete\": true",
        "\"complete\": false",
    );
    refuses(&["s2 is not finished"]);
}

#[test]
fn merge_replaces_results_only_when_asked_and_never_a_shard() {
    let scratch = small(2);
    scratch.run("solve K3.3 --iterations 10 --out merged");
    scratch.refuses_harmlessly(
        "merged",
        "merge s1 s2 --out merged",
        &["holds results. Add --overwrite"],
    );
    scratch.refuses_harmlessly(
        "s1",
        "merge s1 s2 --out ./s1 --overwrite",
        &["one of the shards"],
    );
    scratch.run("merge s1 s2 --out merged --overwrite");
    scratch.run("run c.toml --out whole");
    scratch.assert_same_results("merged", "whole");
}
