//! Games at the edges of what the formats allow.

use std::fmt::Write;

use crate::support::{ALGORITHMS, Scratch, assert_near, last_rows, number};

fn centipede(moves: usize) -> String {
    let mut text = "EFG 2 R \"centipede\" { \"A\" \"B\" }\n".to_owned();
    for at in 0..moves {
        let (player, infoset) = (at % 2 + 1, at / 2 + 1);
        let (a, b) = if player == 1 {
            (at + 2, at)
        } else {
            (at, at + 2)
        };
        writeln!(
            text,
            "p \"\" {player} {infoset} \"\" {{ \"take\" \"pass\" }} 0"
        )
        .unwrap();
        writeln!(text, "t \"\" {} \"\" {{ {a}, {b} }}", at + 1).unwrap();
    }
    text + "t \"\" 0\n"
}

/// Every algorithm finds the only equilibrium, its play verifies, and its folder plots.
fn assert_solves_to(game: &str, utilities: &[f64]) {
    let scratch = Scratch::new();
    scratch.write("game.efg", game);
    for algorithm in ALGORITHMS {
        scratch.run(&format!(
            "solve game.efg --algorithm {algorithm} --iterations 1000 --save-play --out out --overwrite"
        ));
        let (rows, verdict) = (
            scratch.rows("out/convergence.csv"),
            scratch.json("verify game.efg out/play-0.jsonl"),
        );
        assert_eq!(last_rows(&rows, 0).len(), utilities.len());
        for (player, (row, &utility)) in last_rows(&rows, 0).into_iter().zip(utilities).enumerate()
        {
            assert_near(number(row, "utility"), utility, 0.02, algorithm);
            assert_near(number(row, "efce"), 0.0, 0.02, algorithm);
            assert_near(
                verdict["players"][player]["utility"].as_f64().unwrap(),
                number(row, "utility"),
                1e-9,
                algorithm,
            );
        }
    }
    scratch.run("solve game.efg --iterations 100 --seeds 20 --threads 1 --out many");
    scratch.run("plot many");
}

#[test]
fn a_lone_player_takes_the_best_action() {
    let game = r#"EFG 2 R "" { "A" }
p "" 1 1 "" { "low" "high" } 0
t "" 1 "" { 1 }
t "" 2 "" { 3 }"#;
    assert_solves_to(game, &[3.0]);
}

#[test]
fn a_player_who_never_moves_still_has_rows() {
    let game = r#"EFG 2 R "" { "idle" "busy" }
p "" 2 1 "" { "low" "high" } 0
t "" 1 "" { 1, 0 }
t "" 2 "" { -1, 2 }"#;
    assert_solves_to(game, &[-1.0, 2.0]);
}

#[test]
fn a_game_of_one_leaf_has_its_payoffs() {
    assert_solves_to(r#"EFG 2 R "" { "A" "B" } t "" 1 "" { 1, 2 }"#, &[1.0, 2.0]);
}

#[test]
fn a_centipede_of_two_thousand_moves_solves() {
    let scratch = Scratch::new();
    scratch.write("deep.efg", centipede(2000));
    scratch.run("solve deep.efg --iterations 1000 --out out");
    let summary = scratch.rows("out/summary.csv");
    let delta = number(summary.last().unwrap(), "efce_mean");
    assert!(delta < 0.05, "{delta}");
}

#[test]
fn a_centipede_of_half_a_million_moves_is_refused() {
    let scratch = Scratch::new();
    scratch.write("deep.efg", centipede(500_000));
    scratch.refuses("solve deep.efg", &["deep.efg", "too large"]);
}
