//! `solve`: its flags, and what it writes.

use serde_json::Value;

use crate::support::{ALGORITHMS, Row, Scratch, VALUES, assert_near, column, last_rows, number};

#[test]
fn reported_gaps_equal_those_of_the_saved_play() {
    let scratch = Scratch::new();
    let variants = [
        "icfr(minimizer=hedge)",
        "icfr(minimizer=prm+)",
        "cfr(minimizer=rm+,weight_power=1)",
    ];
    for algorithm in ALGORITHMS.iter().chain(&variants) {
        for game in ["K3.3", "G2.3", "sheriff(items=2,bribe=2,rounds=2)"] {
            scratch.run(&format!(
                "solve {game} --algorithm {algorithm} --iterations 150 --first-seed 7 --save-play \
                 --out out --overwrite"
            ));
            let verdict = scratch.json(&format!("verify {game} out/play-7.jsonl"));
            let (rows, players) = (
                scratch.rows("out/convergence.csv"),
                verdict["players"].as_array().unwrap(),
            );
            assert_eq!(last_rows(&rows, 7).len(), players.len());
            for (row, player) in last_rows(&rows, 7).into_iter().zip(players) {
                for key in VALUES {
                    let context = format!("{key} of {algorithm} on {game}");
                    assert_near(
                        number(row, key),
                        player[key].as_f64().unwrap(),
                        1e-9,
                        &context,
                    );
                }
            }
        }
    }
}

#[test]
fn the_files_have_the_documented_columns_and_order() {
    let scratch = Scratch::new();
    scratch.run("solve K2.3 --iterations 12 --seeds 2 --first-seed 9 --out out");
    for (file, header) in [
        (
            "convergence",
            "game,algorithm,seed,iteration,player,efce,efcce,nfcce,utility",
        ),
        (
            "summary",
            "game,algorithm,iteration,seeds,efce_mean,efce_std,efcce_mean,efcce_std,nfcce_mean,nfcce_std,welfare_mean,welfare_std",
        ),
        ("clock", "game,algorithm,iteration,seconds"),
        (
            "timing",
            "game,algorithm,seeds,rounds,lanes,compile_seconds,prepare_seconds,learn_seconds,evaluate_seconds,write_seconds,round_p50_us,round_p90_us,round_p99_us,round_max_us",
        ),
    ] {
        assert_eq!(
            scratch.read(&format!("out/{file}.csv")).lines().next(),
            Some(header)
        );
    }
    let mut expected = Vec::new();
    for seed in [9.0, 10.0] {
        for iteration in [1.0, 2.0, 3.0, 4.0, 6.0, 10.0, 12.0] {
            expected.extend([[seed, iteration, 1.0], [seed, iteration, 2.0]]);
        }
    }
    let key = |row: &Row| ["seed", "iteration", "player"].map(|name| number(row, name));
    assert_eq!(
        scratch
            .rows("out/convergence.csv")
            .iter()
            .map(key)
            .collect::<Vec<_>>(),
        expected
    );

    let manifest: Value = serde_json::from_str(&scratch.read("out/manifest.json")).unwrap();
    assert_eq!(manifest["version"], 1);
    assert_eq!(manifest["program"], env!("CARGO_PKG_VERSION"));
    assert_eq!(
        manifest["games"][0]["hash"],
        scratch.json("info K2.3")["hash"]
    );
    assert!(manifest["cpu"].is_string() && manifest["vector_lanes"].is_u64());
}

#[test]
fn the_summary_is_the_mean_and_deviation_of_the_largest_gap() {
    let scratch = Scratch::new();
    scratch.run("solve G2.3 --iterations 100 --seeds 5 --out out");
    let (rows, summary) = (
        scratch.rows("out/convergence.csv"),
        scratch.rows("out/summary.csv"),
    );
    let summary = summary.last().unwrap();
    assert_eq!((&*summary["iteration"], &*summary["seeds"]), ("100", "5"));
    for (key, name) in VALUES
        .into_iter()
        .zip(["efce", "efcce", "nfcce", "welfare"])
    {
        let values = [0, 1, 2, 3, 4].map(|seed| {
            let players = last_rows(&rows, seed)
                .into_iter()
                .map(|row| number(row, key));
            if key == "utility" {
                players.sum()
            } else {
                players.fold(0.0, f64::max)
            }
        });
        let mean = values.iter().sum::<f64>() / 5.0;
        let variance = values
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            / 4.0;
        assert_near(number(summary, &format!("{name}_mean")), mean, 1e-12, name);
        assert_near(
            number(summary, &format!("{name}_std")),
            variance.sqrt(),
            1e-12,
            name,
        );
    }
}

#[test]
fn an_algorithm_that_samples_nothing_runs_once() {
    let scratch = Scratch::new();
    for (algorithm, runs) in ALGORITHMS.into_iter().zip([3, 3, 1, 1, 1]) {
        scratch.run(&format!(
            "solve K2.3 --algorithm {algorithm} --iterations 10 --seeds 3 --first-seed 5 --out {algorithm}"
        ));
        let rows = scratch.rows(&format!("{algorithm}/convergence.csv"));
        assert_eq!(column(&rows, "seed"), ["5", "6", "7"][..runs]);
    }
}

#[test]
fn each_seed_stops_once_it_meets_the_target_gap() {
    let scratch = Scratch::new();
    for (algorithm, gap, seeds) in [
        ("icfr", "efce", 9),
        ("icfr-mixed", "efce", 1),
        ("trigger", "efce", 1),
        ("cfr", "nfcce", 1),
    ] {
        scratch.run(&format!(
            "solve K3.3 --algorithm {algorithm} --seeds 9 --target-gap 0.01 --iterations 1e6 --out {algorithm}"
        ));
        let rows = scratch.rows(&format!("{algorithm}/convergence.csv"));
        let runs: Vec<_> = rows.chunk_by(|a, b| a["seed"] == b["seed"]).collect();
        assert_eq!(runs.len(), seeds);
        for run in runs {
            let meets = |players: &[Row]| players.iter().all(|row| number(row, gap) <= 0.01);
            assert_eq!(
                run.chunks(3).position(meets),
                Some(run.len() / 3 - 1),
                "{algorithm}"
            );
        }
    }
}

#[test]
fn a_target_that_is_missed_is_said() {
    let text = Scratch::new().run("solve K3.3 --iterations 10 --seeds 2 --target-gap 1e-9");
    assert!(
        text.contains("2 of 2 runs did not reach the target gap"),
        "{text}"
    );
}

#[test]
fn a_minimizer_is_the_same_from_a_flag_a_name_and_a_config() {
    let scratch = Scratch::new();
    let mut gaps = Vec::new();
    for minimizer in ["rm", "rm+", "prm+", "hedge"] {
        let solve = "solve K3.3 --iterations 100 --overwrite";
        scratch.run(&format!("{solve} --minimizer {minimizer} --out flag"));
        scratch.run(&format!(
            "{solve} --algorithm icfr(minimizer={minimizer}) --out name"
        ));
        scratch.write(
            "c.toml",
            format!("games = 'K3.3'\niterations = 100\nminimizer = '{minimizer}'"),
        );
        scratch.run("run c.toml --overwrite --out config");
        scratch.assert_same_results("name", "flag");
        scratch.assert_same_results("config", "flag");
        let rows = scratch.rows("flag/convergence.csv");
        let own: Vec<_> = rows.iter().map(|row| number(row, "efce")).collect();
        assert!(
            !gaps.contains(&own),
            "{minimizer} plays like another minimizer"
        );
        gaps.push(own);
    }
}

#[test]
fn a_small_games_equilibrium_is_shown_in_its_own_labels() {
    let scratch = Scratch::new();
    scratch.copy("games");
    let output = scratch.output("solve harbour.efg --quiet");
    let text = String::from_utf8(output.stdout).unwrap();
    for words in [
        "Likeliest outcomes",
        "recommends to Captain",
        "green lantern",
    ] {
        assert!(text.contains(words), "{text}");
    }
    assert!(output.stderr.is_empty());
}
