//! An exported game comes back the same, and keeps to what Gambit accepts.

use std::collections::HashSet;

use icfr_gambit::{parse, write_efg};
use icfr_game::{Builder, Game, Limits, Node, NodeId};
use icfr_gap::Evaluator;
use icfr_testkit::{Shape, random_game, random_profile};
use num_rational::BigRational;
use num_traits::One;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn export(game: &Game) -> String {
    let mut bytes = Vec::new();
    write_efg(game, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn import(text: &str) -> Game {
    let loaded = parse(text, "export", Limits::default()).unwrap_or_else(|e| panic!("{e}\n{text}"));
    assert_eq!(loaded.notes, [""; 0]);
    loaded.game
}

/// `game` with all its labels drawn from `labels`.
fn relabel(game: &Game, labels: &[String]) -> Game {
    let label = |at: usize| labels[at % labels.len()].clone();
    let names = (0..game.players()).map(label).collect();
    let mut builder = Builder::new(&label(1), names, Limits::default()).unwrap();
    for node in game.nodes() {
        let (name, action) = (label(node.index()), |a| label(node.index() + a));
        match game.node(node) {
            Node::Chance(probabilities) => builder.chance(probabilities, action),
            Node::Decision { player, infoset } => {
                let table = game.player(player);
                let (number, actions) = (table.number(infoset), table.actions(infoset));
                builder.decision(player, number, &name, actions, action)
            }
            Node::Leaf(leaf) => {
                let payoff = |player| game.payoffs(player)[leaf.index()];
                builder.leaf(&(0..game.players()).map(payoff).collect::<Vec<_>>(), &name)
            }
        }
        .unwrap();
    }
    builder.finish().unwrap()
}

/// One player, one chance move, and a leaf for each probability and payoff.
fn lottery(labels: &[&str], probabilities: &[f64], payoffs: &[f64]) -> Game {
    let mut builder = Builder::new("Café", vec!["Chance".into()], Limits::default()).unwrap();
    let label = |action| labels.get(action).copied().unwrap_or("");
    builder.chance(probabilities, label).unwrap();
    for &payoff in payoffs {
        builder.leaf(&[payoff], "").unwrap();
    }
    builder.finish().unwrap()
}

fn assert_fit_for_gambit<'a>(labels: impl Iterator<Item = &'a str>) {
    let mut seen = HashSet::new();
    for label in labels {
        let fit = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_graphic());
        assert!(label.split(' ').all(fit) && seen.insert(label), "{label:?}");
    }
}

fn rational(word: &str) -> BigRational {
    let fraction = match word.split_once('.') {
        Some((whole, places)) => format!("{whole}{places}/1{}", "0".repeat(places.len())),
        None => word.to_owned(),
    };
    fraction.parse().unwrap()
}

#[test]
fn a_built_in_game_keeps_its_fingerprint() {
    for name in [
        "K3.3",
        "K3.4",
        "G2.3",
        "G2.4",
        "G3.3",
        "L3.3",
        "BS",
        "leduc(players=2,ranks=3,suits=2,raises=2)",
        "goofspiel(players=2,ranks=3,prizes=sorted)",
        "sheriff(items=3,bribe=2,rounds=2)",
        "liars_dice(players=2,faces=3)",
    ] {
        let game = icfr_catalog::load(name, Limits::default()).unwrap();
        let back = import(&export(&game));
        assert_eq!(back.fingerprint(), game.fingerprint(), "{name}");
    }
}

#[test]
fn labels_change_only_as_far_as_gambit_demands() {
    let (given, written): (Vec<_>, Vec<_>) = [
        ("=1+1", "=1+1"),
        ("<b>", "<b>"),
        (r#"say "no" } 0"#, r#"say "no" } 0"#),
        (r#"C:\x\\y\"z"#, r#"C:\x\\y\"z"#),
        (r"end\", r"end\_"),
        (" Société\n\tA ", "Societe A"),
        ("", "7"),
        ("x (2)", "x (2)"),
        ("x", "x"),
        ("x", "x (3)"),
    ]
    .into_iter()
    .unzip();
    let game = import(&export(&lottery(&given, &[0.1; 10], &[0.0; 10])));
    let labels: Vec<_> = (0..10).map(|a| game.move_label(NodeId::ROOT, a)).collect();
    assert_eq!(labels, written);
    assert_eq!(game.player_label(0), "Chance (2)");
    assert_eq!(game.title(), "Café");
}

#[test]
fn a_failed_write_is_an_error() {
    let game = random_game(0, Shape::small(2));
    assert!(write_efg(&game, &mut [0_u8; 16][..]).is_err());
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_random_game_keeps_its_sizes_and_values_whatever_its_labels(
        seed: u64,
        players in 1..=4_usize,
        exact: bool,
        labels in prop::collection::vec(r#"(["\\{}=, \n\r\x00é一a]|<b>| \(2\)){0,4}"#, 1..6),
    ) {
        let game = relabel(&random_game(seed, Shape { exact, ..Shape::small(players) }), &labels);
        let back = import(&export(&game));
        prop_assert!(!exact || back.fingerprint() == game.fingerprint());
        let gaps = |game: &Game| {
            let mut evaluator = Evaluator::new(game);
            evaluator.observe(game, &random_profile(game, seed, false), 1.0);
            let values = |gaps: icfr_gap::Gaps| [gaps.efce, gaps.efcce, gaps.nfcce, gaps.utility];
            evaluator.gaps(game).into_iter().flat_map(values)
        };
        prop_assert!(gaps(&game).zip(gaps(&back)).all(|(a, b)| (a - b).abs() < 1e-12));
        assert_fit_for_gambit((0..players).map(|player| back.player_label(player)));
        for player in 0..players {
            let (before, table) = (game.player(player), back.player(player));
            prop_assert_eq!(back.payoffs(player), game.payoffs(player));
            prop_assert_eq!(table.sequences().len(), before.sequences().len());
            let numbers = before.infosets().map(|infoset| before.number(infoset));
            prop_assert!(numbers.eq(table.infosets().map(|infoset| table.number(infoset))));
            assert_fit_for_gambit(table.infosets().map(|infoset| back.infoset_label(player, infoset)));
        }
        for node in back.nodes() {
            assert_fit_for_gambit((0..back.children(node).count()).map(|a| back.move_label(node, a)));
        }
    }

    #[test]
    fn any_payoff_comes_back_to_the_bit(mantissa in -1.0..1.0_f64, exponent in prop_oneof![-12..12, -320..100]) {
        let payoff = mantissa * format!("1e{exponent}").parse::<f64>().unwrap();
        let back = import(&export(&lottery(&[], &[1.0], &[payoff])));
        prop_assert_eq!(back.payoffs(0), [payoff]);
    }

    #[test]
    fn written_probabilities_sum_to_exactly_one(
        weights in prop::collection::vec(prop_oneof![1e-30..1e-20, 0.1..1.0, Just(1.0), Just(3.0)], 1..12),
    ) {
        let total: f64 = weights.iter().sum();
        let probabilities: Vec<_> = weights.iter().map(|weight| weight / total).collect();
        let text = export(&lottery(&[], &probabilities, &weights));
        let line = text.lines().find(|line| line.starts_with('c')).unwrap();
        let words = line.split(['{', '}']).nth(1).unwrap().split_whitespace();
        prop_assert!(words.skip(1).step_by(2).map(rational).sum::<BigRational>().is_one());
        let back = import(&text);
        prop_assert!(back.leaf_chances().iter().zip(probabilities).all(|(a, b)| (a - b).abs() < 1e-15));
    }
}
