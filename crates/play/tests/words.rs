//! Digests and explanations.

mod common;

use std::collections::HashMap;

use common::{Play, assert_close, builder, entry, evaluate, load, random_play, sample, seeded};
use icfr_game::{Game, Node, NodeId, Profile};
use icfr_gap::Concept;
use icfr_play::{Digest, Figures, explain, parse_profile};
use icfr_testkit::{Shape, random_game};
use icfr_text::number;
use proptest::prelude::*;
use serde_json::{Value, json};

fn digest(game: &Game, play: &Play) -> Digest {
    let mut digest = Digest::new(game);
    for (weight, profile) in play {
        digest.observe(game, profile, *weight);
    }
    digest
}

fn certain(game: &Game, strategies: &Value) -> Play {
    vec![(1.0, parse_profile(game, strategies).unwrap())]
}

fn explanation(game: &Game, play: &Play, player: usize, concept: Concept) -> String {
    let evaluator = evaluate(game, play);
    let deviation = evaluator.ledger().best_deviation(game, player, concept);
    explain(
        game,
        evaluator.ledger(),
        player,
        concept,
        &deviation.unwrap(),
    )
}

/// One player goes on or stops, `depth` times over, and is paid only for never stopping.
fn ladder(depth: u64, actions: usize) -> Game {
    let mut tree = builder(&["Ann"]);
    for rung in 1..=depth {
        tree.decision(0, rung, "", actions, |a| ["on", "stop"][a])
            .unwrap();
    }
    tree.leaf(&[1.0], "top").unwrap();
    while !tree.is_complete() {
        tree.leaf(&[0.0], "").unwrap();
    }
    tree.finish().unwrap()
}

/// The probability of each node, by playing down the tree.
fn node_probabilities(game: &Game, play: &Play) -> Vec<f64> {
    let total: f64 = play.iter().map(|(weight, _)| weight).sum();
    let mut sums = vec![0.0; game.nodes().len()];
    for (weight, profile) in play {
        let mut open = vec![(NodeId::ROOT, weight / total)];
        while let Some((node, probability)) = open.pop() {
            sums[node.index()] += probability;
            let mix = match game.node(node) {
                Node::Leaf(_) => &[],
                Node::Chance(mix) => mix,
                Node::Decision { player, infoset } => profile.at(game, player, infoset),
            };
            open.extend(game.children(node).zip(mix.iter().map(|p| p * probability)));
        }
    }
    sums
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_digest_equals_playing_down_the_tree(seed: u64, players in 1..=3_usize, pure: bool) {
        let game = random_game(seed, Shape::small(players));
        let play = random_play(&game, seed, pure);
        let (digest, nodes) = (digest(&game, &play), node_probabilities(&game, &play));
        let (mut leaves, mut moves) = (Vec::new(), HashMap::new());
        for node in game.nodes() {
            match game.node(node) {
                Node::Leaf(_) => leaves.push(nodes[node.index()]),
                Node::Chance(_) => {}
                Node::Decision { player, infoset } => {
                    for (action, child) in game.children(node).enumerate() {
                        *moves.entry((player, infoset, action)).or_insert(0.0) += nodes[child.index()];
                    }
                }
            }
        }

        let outcomes = digest.outcomes(&game, usize::MAX);
        prop_assert!(outcomes.is_sorted_by(|a, b| a.probability >= b.probability));
        let mut found = vec![0.0; leaves.len()];
        outcomes.iter().for_each(|outcome| found[outcome.leaf.index()] = outcome.probability);
        assert_close(&found, &leaves);
        for player in 0..players {
            for advice in digest.advice(&game, player) {
                let actions = game.player(player).actions(advice.infoset);
                let expected: Vec<_> = (0..actions).map(|a| moves[&(player, advice.infoset, a)]).collect();
                let mix = advice.actions.unwrap_or(vec![0.0; actions]);
                assert_close(&mix.iter().map(|p| p * advice.reached).collect::<Vec<_>>(), &expected);
            }
        }
    }
}

#[test]
fn a_digest_reads_in_the_games_labels() {
    let game = entry();
    let expected = r#"Likeliest outcomes, with each player's payoff
  probability  Ann  Bob  outcome
  0.625        3    2    "shared market" after Ann "enter", Bob "yield", Ann "settle"
  0.1875       -1   -1   Ann "enter", Bob "fight", Ann "hold"
  0.1875       0    5    Ann "stay out"

What the mediator recommends to Ann
  at                    reached  recommendation
  infoset 1 ("start")   1        "enter" 0.8125, "stay out" 0.1875
  infoset 4 ("fought")  0.1875   "hold" always

What the mediator recommends to Bob
  at                     reached  recommendation
  infoset 1 ("entered")  0.8125   "yield" 0.7692, "fight" 0.2308
"#;
    assert_eq!(
        digest(&game, &load(&game, sample()).unwrap()).render(&game),
        expected
    );
}

#[test]
fn unreached_infosets_say_what_would_be_recommended() {
    let game = entry();
    let text = digest(&game, &certain(&game, &json!([{"1": 2}, {"1": 1}]))).render(&game);
    assert!(
        text.contains(r#"("fought")  never    none: earlier recommendations rule it out"#),
        "{text}"
    );
    assert!(
        text.contains(r#"("entered")  never    would be "fight" always"#),
        "{text}"
    );
}

#[test]
fn empty_repeated_and_steering_labels_stay_apart() {
    let mut tree = builder(&["twin", "twin", ""]);
    tree.decision(1, 5, "", 5, |a| ["x", "x", "", "\u{1b}[2J\n", "a\", b"][a])
        .unwrap();
    (0..5).for_each(|_| tree.leaf(&[0.0; 3], "").unwrap());
    let game = tree.finish().unwrap();
    let text = digest(&game, &vec![(1.0, Profile::uniform(&game))]).render(&game);
    for expected in [
        r#"Player 1 ("twin") has no choice to make"#,
        r#"recommends to Player 2 ("twin")"#,
        "Player 3 has no choice to make",
        r#"action 1 ("x") 0.2, action 2 ("x") 0.2, action 3 0.2, "\u{1b}[2J\n" 0.2, "a\", b" 0.2"#,
    ] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_deep_path_is_shown_by_its_ends() {
    let game = ladder(200_000, 1);
    let play = load(
        &game,
        common::save(&game, &vec![(1.0, Profile::uniform(&game))]),
    )
    .unwrap();
    let end = [r#"Ann "on""#; 5].join(", ");
    let expected = format!(r#""top" after {end}, (199990 more moves), {end}"#);
    assert_eq!(
        digest(&game, &play).outcomes(&game, 1)[0].description,
        expected
    );
}

#[test]
fn a_large_game_is_not_small_and_its_lists_are_cut() {
    assert!(Digest::is_small(&ladder(48, 2)) && !Digest::is_small(&ladder(49, 2)));
    let game = ladder(100, 2);
    let text = digest(&game, &vec![(1.0, Profile::uniform(&game))]).render(&game);
    assert!(
        text.contains("and 93 more, with probability 0.003906 in all\n"),
        "{text}"
    );
    assert!(text.ends_with("  and 52 more\n"), "{text}");
}

#[test]
fn an_explanation_names_the_trigger_of_its_concept() {
    let game = entry();
    let play = certain(&game, &json!([{"1": 2}, {"1": 1}]));
    let explained = |concept| explanation(&game, &play, 0, concept);
    let rest = r#"and "merge" at infoset 4 ("fought")."#;
    assert_eq!(
        explained(Concept::Efce),
        format!(
            "Ann gains 2 in expectation (the EFCE gap) by no longer obeying once told \"stay out\" at \
         infoset 1 (\"start\"). The better plan is \"enter\" there {rest}"
        )
    );
    assert_eq!(
        explained(Concept::Efcce),
        format!(
            "Ann gains 2 in expectation (the EFCCE gap) by ignoring the mediator from \
         infoset 1 (\"start\") on. The better plan is \"enter\" there {rest}"
        )
    );
    assert_eq!(
        explained(Concept::Nfcce),
        format!(
            "Ann gains 2 in expectation (the NFCCE gap) by ignoring the mediator from the start. \
         The better plan is \"enter\" at infoset 1 (\"start\") {rest}"
        )
    );
}

#[test]
fn a_plan_is_told_from_its_first_move_that_differs() {
    let game = ladder(4, 2);
    let play = certain(&game, &json!([{"1": 1, "2": 1, "3": 2}]));
    let text = explanation(&game, &play, 0, Concept::Nfcce);
    let end = r#"The first move that differs is "on" at infoset 3; the plan goes on with "on" at infoset 4."#;
    assert!(text.ends_with(end), "{text}");
}

#[test]
fn figures_follow_the_scale_of_the_payoffs() {
    let mut tree = builder(&["Ann", "Bob"]);
    tree.decision(0, 1, "", 2, |_| "").unwrap();
    tree.leaf(&[100_000.0, 1.0], "").unwrap();
    tree.leaf(&[100_007.0, -1.0], "").unwrap();
    let figures = Figures::of(&tree.finish().unwrap());
    assert_eq!(figures.utility(0, 100_003.333_333), "100003.33");
    assert_eq!(
        [figures.utility(1, 1.0 / 3.0), figures.utility(1, 5e-17)],
        ["0.3333", "0"]
    );
    let welfare = |sum| Figures::default().welfare([0.03, -0.01, -0.02], sum);
    assert_eq!([3.585e-17, 1e-9].map(welfare), ["0", "1e-9"]);
}

#[test]
fn a_long_plan_is_cut_with_a_count() {
    let game = ladder(30, 2);
    let text = explanation(&game, &certain(&game, &json!([{"1": 2}])), 0, Concept::Efce);
    assert!(
        text.ends_with(r#""on" at infoset 4 and 26 more choices."#),
        "{text}"
    );
}

#[test]
fn numbers_keep_four_significant_digits() {
    let values = [
        0.000_123_456,
        0.000_099_999,
        9.9996,
        -1234.56,
        1.234_56e100,
        f64::MAX,
        f64::NAN,
    ];
    let expected = [
        "0.0001235",
        "0.0001",
        "10",
        "-1235",
        "1.235e100",
        "1.798e308",
        "NaN",
    ];
    assert_eq!(values.map(number), expected);
}
