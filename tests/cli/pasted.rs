//! Configs, play files, names and flags that come from a paste, or from another program.

use crate::support::{Scratch, assert_near};

#[test]
fn a_pasted_command_runs_as_the_typed_one() {
    let scratch = Scratch::new();
    scratch.run("solve K2.3 --algorithm icfr-mixed --target-gap 1e-3 --first-seed 2 --out typed");
    let pasted = [
        "solve",
        "“kuhn(players=2.0,\u{a0}ranks=3)”\u{a0}–algorithm\u{a0}icfr‑mixed",
        "−−target‑gap=1e−3",
        "--first-seed",
        "2.0\u{200b}",
        "—out",
        "Ann’s–run",
    ];
    let output = scratch
        .command(crate::support::PROGRAM)
        .args(pasted)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    scratch.assert_same_results("Ann’s–run", "typed");
}

#[test]
fn a_pasted_config_runs_as_the_typed_one() {
    let scratch = Scratch::new();
    scratch.write(
        "typed.toml",
        "games = ['K2.3']\nalgorithms = 'icfr-mixed'\ntarget_gap = 1e-3",
    );
    scratch.write(
        "pasted.toml",
        "# Ann’s \"first\nversion = 1.0\ngames\u{a0}= [“K2.3\u{200b}”]\nalgorithms = ‘icfr‑mixed’\n\
         target_gap = 1e−3\nmax_memory = \"1\u{202f}GB”",
    );
    scratch.run("run typed.toml --out typed");
    scratch.run("run pasted.toml --shard 1.0/1.0 --out shard");
    scratch.run("run pasted.toml --out pasted");
    scratch.assert_same_results("pasted", "typed");
}

#[test]
fn a_pasted_and_rounded_play_file_has_the_gaps_of_the_exact_one() {
    let scratch = Scratch::new();
    scratch.write("g.nfg", r#"NFG 1 R "" { "A" "B" } { 3 1 } 0 0 3 0 6 0"#);
    let play = |mix: &str| {
        let header = "{“format”:\u{a0}“icfr‑play”, “version”: 1.0}\n\u{200b}\n";
        scratch.write(
            "p.jsonl",
            format!("{header}{{\"weight\": 5e−1, \"strategies\": [{{\"1.0\": {mix}}}, {{}}]}}"),
        );
    };
    play("[0.333, 0.333, 0.333]");
    let efce = &scratch.json("verify g.nfg p.jsonl")["players"][0]["efce"];
    assert_near(efce.as_f64().unwrap(), 2.0, 1e-12, "the gap of thirds");
    play("[0.333, 0.333, 0.33]");
    scratch.refuses("verify g.nfg p.jsonl", &["p.jsonl:3", "sum to 0.996"]);
}
