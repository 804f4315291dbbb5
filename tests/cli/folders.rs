//! What is done with a folder that already holds something.

use crate::support::{SORTED_GOOFSPIEL, Scratch, assert_same};

const SOLVE: &str = "solve K3.3 --iterations 100 --seeds 3 --out out";
const RESUME_SAMPLE: &str = "run sweep.toml --resume --out unfinished";

fn solved() -> Scratch {
    let scratch = Scratch::new();
    scratch.run(SOLVE);
    scratch.run("plot out");
    scratch
}

fn samples() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("tests/samples/v1");
    scratch
}

#[test]
fn a_finished_run_extends_to_more_seeds_and_loses_its_stale_report() {
    let scratch = solved();
    let journal = scratch.read("out/state/journal");
    scratch.run("solve K3.3 --iterations 100 --seeds 20 --resume --out out");
    scratch.run("solve K3.3 --iterations 100 --seeds 20 --out unbroken");
    scratch.assert_same_results("out", "unbroken");
    assert!(scratch.read("out/state/journal").starts_with(&journal));
    assert_eq!(scratch.read("out/state/journal").lines().count(), 20);
    assert!(!scratch.has("out/report.html") && !scratch.has("out/figures"));
}

#[test]
fn resuming_a_finished_run_changes_nothing() {
    let scratch = solved();
    let before = scratch.files("out");
    scratch.run(&format!("{SOLVE} --resume --threads 7 --vectors portable"));
    assert_same(&scratch.files("out"), &before, "out");
}

#[test]
fn resuming_restores_files_that_were_deleted() {
    let scratch = Scratch::new();
    scratch.run(&format!("{SOLVE} --save-play"));
    let before = scratch.results("out");
    scratch.remove("out/play-1.jsonl");
    scratch.remove("out/summary.csv");
    scratch.run(&format!("{SOLVE} --save-play --resume"));
    assert_same(&scratch.results("out"), &before, "out");
}

#[test]
fn another_game_or_other_settings_are_refused_by_name() {
    let scratch = solved();
    for (from, to, cause) in [
        ("K3.3", "K3.4", "from another game: K3.3, not K3.4"),
        ("100", "200", "other settings: iterations = 100, not 200"),
        ("--seeds 3", "--seeds 2", "seeds can be added, not removed"),
        ("solve", "solve --first-seed 1", "first_seed = 0, not 1"),
        (
            "solve",
            "solve --algorithm cfr",
            "algorithms = icfr, not cfr",
        ),
        (
            "solve",
            "solve --minimizer rm+",
            "icfr, not icfr(minimizer=rm+)",
        ),
        (
            "solve",
            "solve --target-gap 0.5",
            "target_gap = none, not 0.5",
        ),
        ("solve", "solve --save-play", "save_play = false, not true"),
    ] {
        let line = format!("{} --resume", SOLVE.replace(from, to));
        scratch.refuses_harmlessly("out", &line, &["cannot resume out", cause]);
    }
}

#[test]
fn a_game_file_that_has_changed_is_another_game() {
    let scratch = samples();
    scratch.edit("harbour.efg", "{ 2, 0 }", "{ 2, 1 }");
    scratch.refuses_harmlessly(
        "unfinished",
        RESUME_SAMPLE,
        &["another game", "harbour.efg have changed"],
    );
}

#[test]
fn a_damaged_checkpoint_is_refused_until_it_is_deleted() {
    let (scratch, name) = (samples(), "unfinished/state/checkpoint-2-0");
    let intact = scratch.files("")[name].clone();
    let mut flipped = intact.clone();
    flipped[intact.len() - 20] ^= 1;
    let another = scratch.files("")["unfinished/state/checkpoint-3-0"].clone();
    for damaged in [&flipped, &intact[..intact.len() / 2], &[], &another] {
        scratch.write(name, damaged);
        let line = format!("{RESUME_SAMPLE} --seeds 9");
        scratch.refuses_harmlessly(
            "unfinished",
            &line,
            &["checkpoint-2-0", "damaged checkpoint"],
        );
    }
    scratch.remove(name);
    scratch.run(RESUME_SAMPLE);
    scratch.assert_same_results("unfinished", "finished");
}

#[test]
fn a_checkpoint_whose_play_file_has_changed_is_refused() {
    let scratch = samples();
    scratch.edit("unfinished/state/play-2-0", "weight", "height");
    scratch.refuses(RESUME_SAMPLE, &["checkpoint-2-0", "play file"]);
}

#[test]
fn a_damaged_journal_is_refused_until_it_is_deleted() {
    let scratch = solved();
    let before = scratch.results("out");
    scratch.edit(
        "out/state/journal",
        "\"iteration\":100",
        "\"iteration\":101",
    );
    let line = format!("{SOLVE} --resume");
    scratch.refuses_harmlessly("out", &line, &["journal", "line 1 fails its checksum"]);
    scratch.remove("out/state/journal");
    scratch.run(&line);
    assert_same(&scratch.results("out"), &before, "out");
}

#[test]
fn a_damaged_or_newer_manifest_is_refused() {
    let scratch = solved();
    let line = format!("{SOLVE} --resume");
    scratch.edit("out/manifest.json", "\"version\": 1", "\"version\": 2");
    scratch.refuses_harmlessly("out", &line, &["format version 2", "newer icfr"]);
    scratch.write("out/manifest.json", "{\n\"format\":");
    scratch.refuses_harmlessly("out", &line, &["manifest.json:2", "damaged manifest"]);
}

#[test]
fn a_folder_is_locked_for_as_long_as_its_process_lives() {
    let scratch = Scratch::new();
    let endless = "solve K3.3 --iterations 1e12 --threads 1 --out out";
    let mut running = scratch.spawn(endless);
    assert!(running.reaches(|| scratch.has("out/manifest.json")));
    for flag in ["", "--resume", "--overwrite"] {
        scratch.refuses(
            &format!("{SOLVE} {flag}"),
            &["another process is writing out"],
        );
    }
    drop(running);
    scratch.run(&format!("{SOLVE} --overwrite"));
}

#[test]
fn results_are_not_replaced_unasked() {
    solved().refuses_harmlessly(
        "out",
        SOLVE,
        &["already holds results", "--resume", "--overwrite"],
    );
}

#[test]
fn a_folder_of_other_files_is_left_alone() {
    for (name, content, cause) in [
        ("out/thesis.tex", "", "not a result folder"),
        ("out/convergence.csv", "mine", "not a result folder"),
        ("out/state/journal", "mine", "not a result folder"),
        (
            "out/manifest.json",
            "{\"name\": \"a web page\"}",
            "not the manifest of an icfr result folder",
        ),
        ("out", "a file", "not a result folder"),
    ] {
        let scratch = Scratch::new();
        scratch.write(name, content);
        for flag in ["", "--resume", "--overwrite"] {
            scratch.refuses_harmlessly("", &format!("{SOLVE} {flag}"), &[cause]);
        }
    }
}

#[test]
fn overwrite_deletes_all_of_icfrs_files_and_no_others() {
    let scratch = Scratch::new();
    // This sweep has every kind of figure and table.
    scratch.write("c.toml", format!(
        "games = ['K2.3', 'L3.3']\nalgorithms = ['icfr', 'cfr']\niterations = 10\nsave_play = true\n\
         [payoffs]\ngame = '{SORTED_GOOFSPIEL}'\nseeds = 2\niterations = 10"
    ));
    scratch.run("reproduce --config c.toml --out out");
    let mine = [
        "notes.txt",
        "figures/mine.svg",
        "tables/mine.csv",
        "plays/1-K2.3-icfr/notes.txt",
    ];
    for name in mine {
        scratch.write(&format!("out/{name}"), "mine");
    }
    scratch.run(&format!("{SOLVE} --overwrite"));
    for name in mine {
        assert_eq!(scratch.read(&format!("out/{name}")), "mine");
        scratch.remove(&format!("out/{name}"));
    }
    scratch.run(&SOLVE.replace("--out out", "--out fresh"));
    let names = |folder| scratch.files(folder).into_keys().collect::<Vec<_>>();
    assert_eq!(names("out"), names("fresh"));
    scratch.assert_same_results("out", "fresh");
}

#[test]
fn default_folders_are_numbered_and_resume_takes_the_last() {
    let scratch = Scratch::new();
    let solve = "solve k2.3 --iterations 10";
    assert!(scratch.run(solve).trim_end().ends_with("K2.3"));
    assert!(scratch.run(solve).trim_end().ends_with("K2.3-2"));
    scratch.run(&format!("{solve} --seeds 2 --resume"));
    let seeds =
        |folder: &str| scratch.rows(&format!("runs/{folder}/timing.csv"))[0]["seeds"].clone();
    assert_eq!([seeds("K2.3"), seeds("K2.3-2")], ["1", "2"]);
    scratch.write("mine.toml", "games = ['K2.3']\niterations = 10");
    scratch.run("run mine.toml --shard 1/2");
    assert!(scratch.has("runs/mine-1-of-2/convergence.csv"));
}

#[test]
fn runs_that_start_together_get_a_folder_each() {
    let scratch = Scratch::new();
    let mut runs = [(); 8].map(|()| scratch.spawn("solve K2.3 --iterations 10 --threads 1"));
    assert!(runs.iter_mut().all(|run| run.0.wait().unwrap().success()));
    assert!(scratch.has("runs/K2.3-8/convergence.csv"));
}

#[test]
fn numbered_options_hold_their_folder_until_they_are_dropped() {
    let scratch = Scratch::new();
    let pick = || icfr::Options::numbered(&scratch.path("runs"), "x", icfr::Existing::Refuse);
    let (first, second) = (pick().clone(), pick());
    assert_eq!(
        [&first.out, &second.out],
        [&scratch.path("runs/x"), &scratch.path("runs/x-2")]
    );
    drop((second, first));
    assert!(!scratch.has("runs"));
}
