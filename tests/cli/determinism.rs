//! The bytes of the results depend on nothing but the inputs.

use crate::support::{PROGRAM, Scratch};

const SWEEP: &str = "
games = ['K3.4', 'G2.3', 'L2.3', 'sheriff(items=2,bribe=3,rounds=2)']
algorithms = ['icfr', 'icfr(minimizer=rm+)', 'icfr-mixed', 'trigger', 'cfr']
iterations = 100
seeds = 19
";

#[test]
fn threads_do_not_change_the_bytes() {
    let scratch = Scratch::new();
    scratch.write("sweep.toml", SWEEP);
    // One seed of a large game is shared among the threads by player.
    scratch.write(
        "large.toml",
        "games = ['L3.3']\nalgorithms = ['icfr', 'icfr-mixed']\niterations = 40",
    );
    for config in ["sweep", "large"] {
        for threads in [1, 2, 5] {
            scratch.run(&format!(
                "run {config}.toml --threads {threads} --out {config}{threads}"
            ));
        }
        scratch.assert_same_results(&format!("{config}2"), &format!("{config}1"));
        scratch.assert_same_results(&format!("{config}5"), &format!("{config}1"));
    }
}

#[test]
fn vector_instructions_do_not_change_the_bytes() {
    let scratch = Scratch::new();
    scratch.write("sweep.toml", SWEEP);
    scratch.run("run sweep.toml --threads 1 --out widest");
    // The refusal of an unknown name lists those that this processor has.
    let refusal =
        String::from_utf8(scratch.output("run sweep.toml --vectors none").stderr).unwrap();
    let names: Vec<_> = refusal
        .rsplit_once("it has ")
        .unwrap()
        .1
        .trim()
        .split(", ")
        .collect();
    assert!(names.contains(&"portable"), "{refusal}");
    for name in names {
        scratch.run(&format!(
            "run sweep.toml --threads 1 --vectors {name} --out {name}"
        ));
        assert!(
            scratch
                .read(&format!("{name}/manifest.json"))
                .contains(&format!("\"{name}\""))
        );
        scratch.assert_same_results(name, "widest");
    }
}

#[test]
fn the_environment_chooses_vectors_unless_it_is_empty() {
    let scratch = Scratch::new();
    for (value, code) in [("portable", 0), ("", 0), ("none", 2)] {
        let mut command = scratch.command(PROGRAM);
        command
            .args(["solve", "K2.3", "--iterations", "1"])
            .env("ICFR_VECTORS", value);
        assert_eq!(
            command.output().unwrap().status.code(),
            Some(code),
            "{value:?}"
        );
    }
    assert!(scratch.read("runs/K2.3/manifest.json").contains("portable"));
}

#[test]
fn a_seeds_rows_do_not_depend_on_its_neighbours() {
    let scratch = Scratch::new();
    for game in ["K3.4", "G2.3"] {
        let rows_of_seed_11 = |flags: &str| {
            scratch.run(&format!(
                "solve {game} --iterations 500 --threads 1 {flags} --out out --overwrite"
            ));
            let mut rows = scratch.rows("out/convergence.csv");
            rows.retain(|row| row["seed"] == "11");
            rows
        };
        let alone = rows_of_seed_11("--first-seed 11");
        assert!(!alone.is_empty());
        for flags in [
            "--seeds 32",
            "--first-seed 5 --seeds 16",
            "--first-seed 10 --seeds 2 --save-play",
        ] {
            assert_eq!(rows_of_seed_11(flags), alone, "{game} {flags}");
        }
    }
}

#[test]
fn seeds_that_stop_early_do_not_disturb_the_others() {
    let scratch = Scratch::new();
    let solve = "solve K3.4 --seeds 16 --target-gap 0.005";
    scratch.run(&format!("{solve} --threads 1 --out batched"));
    scratch.run(&format!("{solve} --threads 16 --out apart"));
    scratch.assert_same_results("batched", "apart");
}
