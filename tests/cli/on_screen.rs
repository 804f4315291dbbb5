//! What people read does not mislead: its numbers, its advice and its layout.

use crate::support::{PROGRAM, SORTED_GOOFSPIEL, Scratch};

#[test]
fn payoffs_that_differ_are_shown_to_differ() {
    let scratch = Scratch::new();
    for payoffs in [
        ["100000", "100002", "100006", "100007"],
        ["1.00001", "1.00002", "1.00006", "1.00007"],
    ] {
        let [a, b, c, d] = payoffs;
        let table = format!("{c} {c} {d} {b} {b} {d} {a} {a}");
        scratch.write(
            "g.nfg",
            format!(r#"NFG 1 R "" {{ "A" "B" }} {{ 2 2 }} {table}"#),
        );
        let text = scratch.run("solve g.nfg --algorithm icfr-mixed --iterations 10");
        for payoff in payoffs {
            assert!(
                text.split_whitespace().any(|word| word == payoff),
                "{payoff}: {text}"
            );
        }
    }
}

#[test]
fn a_welfare_that_cancels_is_0() {
    let text = Scratch::new().run("solve K3.3 --algorithm icfr-mixed --iterations 2000");
    assert!(text.lines().nth(1).unwrap().ends_with(" 0"), "{text}");
}

#[test]
fn help_and_tables_fit_80_columns_and_keep_their_words() {
    let scratch = Scratch::new();
    scratch.copy("games");
    for line in [
        "--help",
        "solve --help",
        "optimum --help",
        "games",
        "verify K3.3 --uniform",
        "solve harbour.efg --out out --overwrite",
        &format!("solve {SORTED_GOOFSPIEL} --seeds 2 --iterations 100 --out out --overwrite"),
    ] {
        let mut command = scratch.command(PROGRAM);
        let output = command.args(line.split(' ')).env("COLUMNS", "80").output();
        let narrow = String::from_utf8(output.unwrap().stdout).unwrap();
        assert!(
            narrow.lines().all(|line| line.chars().count() <= 80),
            "{narrow}"
        );
        // Only the header of a column that became headings is left out.
        for word in scratch
            .run(line)
            .split_whitespace()
            .filter(|&word| word != "game")
        {
            assert!(
                narrow.split_whitespace().any(|it| it == word),
                "{word}: {narrow}"
            );
        }
    }
}

#[test]
fn a_name_spelt_as_it_is_said_gets_the_right_suggestion() {
    for (said, meant) in [("rmplus", "rm+"), ("prm_plus", "prm+")] {
        let advice = format!("nearest is {meant:?}");
        Scratch::new().refuses(&format!("solve K3.3 --minimizer {said}"), &[&advice]);
    }
}

#[test]
fn the_memory_that_a_refusal_names_is_enough() {
    let scratch = Scratch::new();
    let payoffs = "1 ".repeat(20_000);
    scratch.write(
        "g.nfg",
        format!(r#"NFG 1 R "" {{ "A" "B" }} {{ 100 100 }} {payoffs}"#),
    );
    let message = String::from_utf8(scratch.output("info g.nfg --max-memory 10kB").stderr).unwrap();
    let need = message
        .split("at least ")
        .nth(1)
        .unwrap()
        .split(" for")
        .next()
        .unwrap();
    scratch.run(&format!(
        "info g.nfg --max-memory {}",
        need.replace(' ', "")
    ));
}

#[test]
fn a_deviation_that_starts_by_obeying_says_so() {
    let text = Scratch::new().run("verify L3.3 --uniform");
    assert!(text.contains("obeying when told"), "{text}");
    for line in text
        .lines()
        .filter(|line| line.contains("obeying when told"))
    {
        assert!(
            line.contains("first move that differs") && !line.contains(" there"),
            "{line}"
        );
    }
}
