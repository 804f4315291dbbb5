//! Each kernel that does not sample against its plain twin. `dynamics.rs` compares ICFR's to the bit.

use icfr_control::Control;
use icfr_game::{Builder, Game, Limits};
use icfr_kernels::{Engine, Vectors};
use icfr_learn::{Algorithm, Snapshot};
use icfr_testkit::{Shape, random_game};

fn assert_close(left: &[f64], right: &[f64], what: &str) {
    let largest = left.iter().fold(1.0, |most, it| it.abs().max(most));
    assert_eq!(left.len(), right.len(), "{what}");
    for (at, (a, b)) in left.iter().zip(right).enumerate() {
        assert!(
            (a - b).abs() <= 1e-10 * largest,
            "{what}, at {at}: {a} and {b}"
        );
    }
}

/// Regret matching magnifies the last bit of a regret, so the plain file starts each round from the
/// kernel's state, and has to reach the kernel's next one.
fn assert_twins(game: &Game, name: &str, rounds: u64) {
    let algorithm: Algorithm = name.parse().unwrap();
    let engine = |vectors| Engine::new(game, algorithm, vectors);
    let (mut fast, plain) = (
        engine(Vectors::widest()).start(&[0]),
        engine(Vectors::widest()).plain(),
    );
    for round in 1..=rounds {
        let mut twin = plain
            .resume_with(&[0], vec![fast.snapshot(0).unwrap()], &Control::new())
            .unwrap();
        fast.step().unwrap();
        twin.step().unwrap();
        let [fast, twin]: [Snapshot; 2] = [&mut fast, &mut twin].map(|it| it.snapshot(0).unwrap());
        for player in 0..game.players() {
            let what = format!("{name}, round {round}, player {player}");
            let [left, right] = [&fast, &twin].map(|it| &it.ledger.players[player]);
            assert_close(&fast.state[player], &twin.state[player], &what);
            if algorithm.chooses_play() {
                // Its rounds are not what is evaluated.
                continue;
            }
            assert_close(&left.cells, &right.cells, &what);
            assert_close(
                &[left.utility, left.scale],
                &[right.utility, right.scale],
                &what,
            );
        }
        assert!(algorithm.chooses_play() || fast.ledger.weight == twin.ledger.weight);
    }
    for vectors in Vectors::available() {
        let mut other = engine(vectors).start(&[0]);
        (0..rounds).for_each(|_| other.step().unwrap());
        assert!(
            other.snapshot(0) == fast.snapshot(0),
            "{name} with {vectors}"
        );
    }
}

const ALGORITHMS: &[&str] = &[
    "icfr-mixed",
    "icfr-mixed(minimizer=rm,weight_power=1)",
    "icfr-mixed(minimizer=rm+)",
    "icfr-precise",
    "trigger",
    "trigger(minimizer=prm+,weight_power=2)",
    "cfr(weight_power=1)",
    "cfr(minimizer=prm+)",
];

#[test]
fn each_kernel_plays_the_rounds_of_its_plain_twin() {
    for seed in 0..24 {
        let (depth, actions) = if seed % 3 == 0 { (4, 9) } else { (6, 4) };
        let shape = Shape {
            depth,
            actions,
            exact: seed % 2 == 0,
            ..Shape::small(1 + seed as usize % 4)
        };
        let game = random_game(seed, shape);
        ALGORITHMS
            .iter()
            .for_each(|name| assert_twins(&game, name, 25));
    }
}

#[test]
fn twins_agree_on_the_built_in_games() {
    for name in ["K3.4", "G2.3", "leduc(players=3,ranks=2,suits=2,raises=1)"] {
        let game = icfr_catalog::load(name, Limits::default()).unwrap();
        ALGORITHMS
            .iter()
            .for_each(|name| assert_twins(&game, name, 12));
    }
}

#[test]
fn twins_agree_on_wide_infosets() {
    let mut builder = Builder::new("", vec![String::new(); 2], Limits::default()).unwrap();
    builder.decision(0, 1, "", 45, |_| "").unwrap();
    for row in 0..45 {
        builder.decision(1, 1, "", 38, |_| "").unwrap();
        for column in 0..38 {
            let angle = f64::from(row * 38 + column).powi(2);
            builder
                .leaf(&[angle.sin(), (1.7 * angle).cos()], "")
                .unwrap();
        }
    }
    let game = builder.finish().unwrap();
    ALGORITHMS
        .iter()
        .for_each(|name| assert_twins(&game, name, 30));
}
