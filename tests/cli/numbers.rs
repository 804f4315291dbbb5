//! A file's numbers reach `optimum` and `export` as they were written.

use crate::support::Scratch;

const HEADER: &str = r#"EFG 2 R "" { "A" "B" }"#;

/// The exact best welfare of the game with these `nodes`, which its export has too.
fn best_welfare(nodes: &str) -> f64 {
    let scratch = Scratch::new();
    scratch.write("game.efg", format!("{HEADER}\n{nodes}"));
    scratch.run("export game.efg --out copy.efg");
    let [best, again] = ["game", "copy"].map(|it| scratch.json(&format!("optimum {it}.efg")));
    assert!(best["exact"] == true && again["welfare"] == best["welfare"]);
    best["welfare"].as_f64().unwrap()
}

/// Player 1 picks between two payoffs, of which the second brings player 2 a hundred.
fn pick(first: &str, second: &str) -> f64 {
    best_welfare(&format!(
        r#"p "" 1 1 "" {{ "" "" }} 0  t "" 1 "" {{ {first} 0 }}  t "" 2 "" {{ {second} 100 }}"#
    ))
}

#[test]
fn outcomes_on_the_way_add_up_exactly() {
    let nodes = r#"p "" 1 1 "" { "two stages" "one stage" } 0
        p "" 2 1 "" { "go on" } 1 "stage" { 1/10 0 }
        t "" 2 "" { 2/10 0 }
        t "" 3 "" { 3/10 100 }"#;
    assert_eq!(best_welfare(nodes), 100.3);
    let cancelling = nodes
        .replace("1/10", "1e20")
        .replace("2/10", "-99999999999999999999.7");
    assert_eq!(best_welfare(&cancelling), 100.3);
}

#[test]
fn rounded_probabilities_are_scaled_exactly() {
    let chance = r#"c "" 1 "" { "" 0.111111 "" 0.222222 "" 0.333333 "" 0.333333 } 0"#;
    let moves = (1..).zip([[1, 0], [1, 0], [0, 1], [0, 0]]).map(|(at, [x, y])| {
        format!(
            r#" p "" 1 1 "" {{ "x" "y" }} 0  t "" 1{at} "" {{ {x} 0 }}  t "" 2{at} "" {{ {y} 100 }}"#
        )
    });
    let nodes = chance.to_owned() + &moves.collect::<String>();
    assert_eq!(best_welfare(&nodes), 301.0 / 3.0);
}

#[test]
fn digits_past_a_float_break_a_tie_unless_a_program_printed_them() {
    assert_eq!(pick("1.00000000000000000001", "1"), 1.0);
    assert_eq!(pick("30000000000000001/100000000000000000", "0.3"), 0.3);
    assert_eq!(pick("9007199254740993", "9007199254740992"), 2_f64.powi(53));
    assert_eq!(pick("1000000000000.01", "1e12"), 1_000_000_000_000.01);
    assert_eq!(
        pick("8.12345678901235", "8.12345678901234"),
        8.123_456_789_012_35
    );
    assert_eq!(pick("0.30000000000000004", "0.3"), 100.3);
    assert_eq!(pick("1/3", "3.333333333333333148e-01"), 301.0 / 3.0);
}

#[test]
fn export_writes_the_number_that_optimum_takes() {
    let scratch = Scratch::new();
    scratch.write(
        "game.efg",
        format!(r#"{HEADER} t "" 1 "" {{ 0.123456789 0 }}"#),
    );
    scratch.run("export game.efg --out copy.efg");
    assert!(scratch.read("copy.efg").contains(" 123456789/1000000000 "));
}

#[test]
fn a_number_too_fine_to_keep_earns_a_note() {
    let scratch = Scratch::new();
    scratch.write("game.efg", format!(r#"{HEADER} t "" 1 "" {{ 1e-400 0 }}"#));
    let notes = String::from_utf8(scratch.output("info game.efg").stderr).unwrap();
    assert!(
        notes.contains("game.efg:1: numbers of more than"),
        "{notes}"
    );
}
