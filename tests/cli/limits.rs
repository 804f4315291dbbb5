//! What ends a run besides its rounds and its target, and what the user is told of it.

use std::io::{BufRead, BufReader};

use icfr::Algorithm;

use crate::support::{Scratch, assert_near, last_rows, number};

#[test]
fn every_algorithm_stops_at_its_time_limit_and_resumes_to_the_same_bytes() {
    let scratch = Scratch::new();
    for algorithm in Algorithm::all() {
        let line =
            format!("solve K3.3 --algorithm {algorithm} --iterations 60 --seeds 2 --save-play");
        scratch.run(&format!("{line} --out whole --overwrite"));
        let shown = scratch.run(&format!("{line} --time-limit 1e-9 --out cut --overwrite"));
        assert!(shown.contains("runs stopped at the time limit; --resume"));
        let rows = scratch.rows("cut/convergence.csv");
        assert_eq!(last_rows(&rows, 0)[0]["iteration"], "1");
        scratch.run("verify K3.3 cut/play-0.jsonl");

        scratch.run(&format!("{line} --time-limit 1e-9 --out cut --resume"));
        assert_eq!(scratch.rows("cut/convergence.csv"), rows);
        scratch.run(&format!("{line} --time-limit 3600 --out cut --resume"));
        scratch.assert_same_results("cut", "whole");
    }
}

#[test]
fn a_time_limit_ends_a_sweep_that_would_not_end_and_the_flag_wins_over_the_key() {
    let scratch = Scratch::new();
    let config = "games = ['K2.3', 'G2.3']\niterations = 1e12\nseeds = 3\ntarget_gap = 1e-12";
    scratch.write("short.toml", format!("{config}\ntime_limit = 0.02"));
    scratch.write("long.toml", format!("{config}\ntime_limit = 1e9"));
    for line in [
        "run short.toml",
        "run long.toml --time-limit 0.02",
        "reproduce --config long.toml --time-limit 0.02",
    ] {
        let shown = scratch.run(line);
        assert!(shown.contains("3 of 3 runs did not reach the target gap within the time limit"));
    }
}

#[test]
fn a_time_limit_is_a_positive_number() {
    let scratch = Scratch::new();
    for value in ["0", "-1", "nan", "inf", "'1m'"] {
        let line = format!("solve K2.3 --time-limit {value}");
        scratch.refuses(&line, &["--time-limit", "positive number of seconds"]);
        scratch.write("a.toml", format!("games = 'K2.3'\ntime_limit = {value}"));
        scratch.refuses("run a.toml", &["a.toml:2", "seconds"]);
    }
}

#[test]
fn a_target_below_rounding_gets_a_note() {
    let scratch = Scratch::new();
    let notes = |target| {
        let output = scratch.output(&format!("solve K2.3 --iterations 10 --target-gap {target}"));
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(notes("1e-30").contains("below what floating point can certify in K2.3"));
    assert_eq!(notes("1e-12"), "");
}

#[test]
fn help_lists_every_algorithm() {
    let help = Scratch::new().run("solve --help");
    assert!(Algorithm::all().all(|algorithm| help.contains(&algorithm.to_string())));
}

#[test]
fn without_iterations_only_an_algorithm_that_runs_to_its_target_has_no_last_round() {
    let scratch = Scratch::new();
    let names: Vec<_> = Algorithm::all().map(|it| it.to_string()).collect();
    let config = format!("games = 'K2.3'\nalgorithms = {names:?}\ntarget_gap = 0.1");
    scratch.write("race.toml", config);
    for (flags, is_open) in [("", true), ("--iterations 10000", false)] {
        scratch.run(&format!("run race.toml --out out --overwrite {flags}"));
        let manifest = icfr_results::Manifest::read(&scratch.path("out")).unwrap();
        for (job, algorithm) in icfr_results::jobs(&manifest).iter().zip(Algorithm::all()) {
            assert_eq!(
                job.iterations != 10_000,
                is_open && algorithm.chooses_play()
            );
        }
    }
}

#[test]
fn a_large_play_file_is_announced_with_its_size_and_what_is_smaller() {
    let scratch = Scratch::new();
    let mut running = scratch.spawn("solve G2.4 --iterations 30000 --save-play --quiet");
    let mut lines = BufReader::new(running.0.stderr.take().unwrap()).lines();
    let warning = lines.next().unwrap().unwrap();
    assert!(warning.starts_with("warning: the saved play will take about 2"));
    assert!(warning.contains(" MB") && warning.contains("icfr compress"));
}

#[test]
fn only_its_target_ends_icfr_precise_and_verify_confirms_the_gap() {
    let scratch = Scratch::new();
    scratch.run("solve K3.4 --algorithm icfr-precise --target-gap 1e-9 --save-play --out out");
    let certificate = scratch.run("verify K3.4 out/play-0.jsonl --json");
    let certificate: serde_json::Value = serde_json::from_str(&certificate).unwrap();
    for (player, row) in last_rows(&scratch.rows("out/convergence.csv"), 0)
        .iter()
        .enumerate()
    {
        let verified = certificate["players"][player]["efce"].as_f64().unwrap();
        assert!(verified <= 1e-9);
        assert_near(number(row, "efce"), verified, 1e-15, "the reported gap");
    }
}

#[test]
fn icfr_precise_stops_and_says_so_when_rounding_hides_the_gap() {
    let scratch = Scratch::new();
    let shown = scratch.run("solve K2.3 --algorithm icfr-precise --target-gap 1e-300");
    let shown = shown.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(shown.contains("floating point"), "{shown}");
}

#[test]
fn the_precise_play_of_the_harbour_game_has_few_profiles() {
    let scratch = Scratch::new();
    scratch.copy("games");
    scratch
        .run("solve harbour.efg --algorithm icfr-precise --target-gap 1e-9 --save-play --out out");
    assert!(scratch.read("out/play-0.jsonl").lines().count() <= 1 + 10);
}

#[test]
fn an_export_that_outgrows_the_memory_limit_is_a_refusal() {
    let scratch = Scratch::new();
    let payoffs: Vec<_> = (0..20_000).map(|it| it.to_string()).collect();
    let header = r#"NFG 1 R "" { "A" "B" } { 100 100 }"#;
    scratch.write("table.nfg", format!("{header} {}", payoffs.join(" ")));
    scratch.run("info table.nfg --max-memory 2500kB");
    let line = "export table.nfg --out table.efg --max-memory 2500kB";
    scratch.refuses(line, &["written so far", "--max-memory"]);
}
