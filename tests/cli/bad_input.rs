//! Bad names, flags, game files and play files exit with 2 and name the cause.

use crate::support::Scratch;

fn assert_refused(cases: &[(&str, &[&str])]) {
    let scratch = Scratch::new();
    for (line, causes) in cases {
        scratch.refuses(line, causes);
        assert!(!scratch.has("runs"), "{line} left a folder");
    }
}

#[test]
fn bad_games_are_refused_with_the_cause() {
    assert_refused(&[
        ("solve K3.2", &["K3.2", "three players need three cards"]),
        ("info kun", &["unknown game", "did you mean kuhn"]),
        (
            "export kuhn(player=3)",
            &["unknown parameter", "did you mean players"],
        ),
        ("solve kuhn(players=x)", &["players", "x"]),
        ("verify absent.efg --uniform", &["absent.efg: no such file"]),
    ]);
}

#[test]
fn a_game_too_large_for_memory_is_refused_with_the_limit_and_how_to_raise_it() {
    assert_refused(&[
        (
            "solve L4.5",
            &["L4.5", "too large", "4.0 GB", "--max-memory"],
        ),
        (
            "info L3.3 --max-memory 1MB",
            &["too large", "1.0 MB", "--max-memory"],
        ),
    ]);
}

#[test]
fn bad_flags_are_refused_with_the_cause() {
    assert_refused(&[
        (
            "solve K3.3 --algorithm icfr-mix",
            &["nearest is \"icfr-mixed\""],
        ),
        ("solve K3.3 --minimizer hegde", &["nearest is \"hedge\""]),
        (
            "solve K3.3 --algorithm icfr-mixed --minimizer hedge",
            &["choose rm, rm+ or prm+"],
        ),
        ("solve K3.3 --weight-power 1", &["counts every round alike"]),
        ("solve K3.3 --seeds 0", &["seeds must be from 1"]),
        ("solve K3.3 --seeds 1e30", &["1e30", "too large"]),
        ("solve K3.3 --iterations 0", &["iterations must be from 1"]),
        (
            "solve K3.3 --iterations 2.5",
            &["--iterations", "whole number"],
        ),
        (
            "solve K3.3 --iterations -5",
            &["--iterations", "whole number"],
        ),
        (
            "solve K3.3 --first-seed 18446744073709551615 --seeds 2",
            &["64 bits"],
        ),
        ("solve K3.3 --target-gap -1", &["target_gap", "at least 0"]),
        ("solve K3.3 --target-gap nan", &["target_gap", "finite"]),
        ("solve K3.3 --threads 0", &["threads must be from 1"]),
        ("solve K3.3 --vectors mmx", &["mmx", "portable"]),
        ("solve K3.3 --max-memory 16", &["with a unit"]),
        (
            "solve K3.3 --checkpoint-every -1",
            &["--checkpoint-every", "at least 0"],
        ),
        (
            "solve K3.3 --resume --overwrite",
            &["--resume", "--overwrite"],
        ),
        ("solve K3.3 --iteration 5", &["--iterations"]),
        ("run c.toml --shard 0/4", &["counts from 1"]),
        ("run c.toml --shard 5/4", &["5/4 does not exist"]),
        ("run c.toml --shard 2", &["I/N"]),
        ("run c.toml", &["c.toml: no such file"]),
        ("verify K3.3", &["PLAY"]),
        ("verify K3.3 p.jsonl --uniform", &["--uniform"]),
        ("plot absent", &["absent"]),
    ]);
}

#[test]
fn a_bad_game_file_is_refused_with_its_line() {
    let scratch = Scratch::new();
    scratch.write(
        "forgets.efg",
        r#"EFG 2 R "" { "A" }
p "" 1 1 "" { "l" "r" } 0
p "" 1 2 "late" { "x" } 0
t "" 0
p "" 1 2 "late" { "x" } 0
t "" 0
"#,
    );
    scratch.refuses(
        "solve forgets.efg",
        &["forgets.efg:5", "perfect recall", "late"],
    );
    scratch.copy("games");
    scratch.edit("harbour.efg", "\"smuggler\" 1/2", "\"smuggler\" 1/3");
    scratch.refuses("info harbour.efg", &["harbour.efg:6", "probabilities"]);
}

#[test]
fn a_bad_play_file_is_refused_with_its_line() {
    let scratch = Scratch::new();
    for (from, to, causes) in [
        ("\"version\": 1", "\"version\": 2", [":1:", "version"]),
        ("\"weight\": 1", "\"weight\": -1", [":2:", "weight"]),
        ("\"2\": 1}", "\"2\": 3}", [":3:", "no action 3"]),
        ("\"2\": 1}", "\"2\": 1, \"9\": 1}", [":3:", "9"]),
        ("\"2\": 1}", "\"2\": [0.5, 0.2]}", [":3:", "0.7"]),
        (", \"2\": 1}", "}", [":3:", "missing"]),
        ("\"2\": 1}]}", "\"2\": 1", [":3:", "harbour.jsonl"]),
    ] {
        scratch.copy("games");
        scratch.edit("harbour.jsonl", from, to);
        scratch.refuses("verify harbour.efg harbour.jsonl", &causes);
    }
}
