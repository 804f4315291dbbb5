//! The flags of `optimum`. The values come from an independent linear program.

use crate::support::{SORTED_GOOFSPIEL, Scratch, assert_near};

#[test]
fn each_concept_has_its_own_best_welfare() {
    let scratch = Scratch::new();
    let game = "battleship(width=3,height=1,ships=[1],values=[1],shots=2,loss=2)";
    for (flag, welfare) in [
        ("", -13.0 / 18.0),
        ("--concept efcce", -13.0 / 18.0),
        ("--concept nfcce", 0.0),
    ] {
        let best = scratch.json(&format!("optimum {game} {flag}"));
        let utility = |player: usize| best["utilities"][player].as_f64().unwrap();
        assert_near(best["welfare"].as_f64().unwrap(), welfare, 1e-5, flag);
        assert_near(utility(0) + utility(1), welfare, 1e-5, flag);
    }
}

#[test]
fn negative_weights_give_the_worst_welfare() {
    let (scratch, line) = (
        Scratch::new(),
        format!("optimum {SORTED_GOOFSPIEL} --weights -1,-1"),
    );
    let worst = scratch.json(&line);
    assert_near(
        worst["welfare"].as_f64().unwrap(),
        3.309_090_9,
        1e-5,
        "welfare",
    );
    assert_near(
        worst["objective"].as_f64().unwrap(),
        -3.309_090_9,
        1e-5,
        "objective",
    );
    assert!(scratch.run(&line).contains("welfare 3.30909"));
}

#[test]
fn other_games_and_bad_flags_are_refused_with_the_reason() {
    let scratch = Scratch::new();
    scratch.refuses("optimum K3.3", &["two players", "NP-hard"]);
    scratch.refuses("optimum K2.3", &["chance", "NP-hard"]);
    scratch.refuses("optimum BS --concept ce", &["efce, efcce or nfcce"]);
    scratch.refuses("optimum BS --weights 1", &["two numbers"]);
    scratch.refuses("optimum BS --weights 0,0", &["not both 0"]);
}
