//! `icfr-precise` reaches small gaps with few profiles, whatever the game and its scale.

use icfr_control::Control;
use icfr_game::{Builder, Game, Limits, Node, NodeId};
use icfr_gap::{Concept, Gaps};
use icfr_kernels::{Engine, Vectors};
use icfr_learn::{Algorithm, Batch};
use icfr_testkit::{Shape, random_game, true_gaps};

fn engine(game: &Game) -> Engine<'_> {
    let precise: Algorithm = "icfr-precise".parse().unwrap();
    Engine::new(game, precise, Vectors::widest())
}

fn gap(batch: &mut dyn Batch) -> f64 {
    Gaps::largest(&batch.gaps(0).unwrap(), Concept::Efce)
}

fn run_to<'a>(engine: &Engine<'a>, target: f64, most_rounds: u64) -> Box<dyn Batch + 'a> {
    let mut batch = engine.start(&[0]);
    let reached = (0..most_rounds).any(|_| {
        batch.step().unwrap();
        gap(&mut *batch) <= target
    });
    assert!(reached, "the gap is {}", gap(&mut *batch));
    batch
}

/// Also checks the returned play against the definition of the gap. Returns each player's utility.
fn assert_solved(game: &Game, target: f64) -> Vec<f64> {
    let play = run_to(&engine(game), target, 100_000)
        .chosen_play()
        .unwrap();
    let weighted: Vec<_> = (0..play.len())
        .map(|at| (play.weights()[at], play.profile(game, at)))
        .collect();
    let utility = |player| {
        let Gaps { efce, utility, .. } = true_gaps(game, &weighted, player);
        assert!(efce <= target * 1.001, "{efce}");
        utility
    };
    (0..game.players()).map(utility).collect()
}

fn matrix<const COLUMNS: usize>(rows: &[[[f64; 2]; COLUMNS]]) -> Game {
    let mut builder = Builder::new("", vec![String::new(); 2], Limits::default()).unwrap();
    builder.decision(0, 1, "", rows.len(), |_| "").unwrap();
    for row in rows {
        builder.decision(1, 1, "", COLUMNS, |_| "").unwrap();
        row.iter()
            .for_each(|payoffs| builder.leaf(payoffs, "").unwrap());
    }
    builder.finish().unwrap()
}

/// Learning circles for ever in Shapley's game, and with uneven payoffs uniform play is no way out.
fn shapley(units: [f64; 2]) -> Game {
    let rows = [
        [[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]],
        [[0.0, 3.0], [0.0, 0.0], [1.0, 0.0]],
        [[5.0, 0.0], [0.0, 1.5], [0.0, 0.0]],
    ];
    matrix(&rows.map(|row| row.map(|[first, second]| [first * units[0], second * units[1]])))
}

#[test]
fn small_random_games_reach_a_billionth() {
    for seed in 0..1000 {
        let shape = Shape {
            exact: seed % 2 == 0,
            ..Shape::small(1 + seed as usize % 3)
        };
        let game = random_game(seed, shape);
        if seed < 100 {
            assert_solved(&game, 1e-9);
        } else {
            run_to(&engine(&game), 1e-9, 100_000);
        }
    }
}

#[test]
fn shapleys_game_is_solved_in_any_units() {
    for units in [[1.0, 1.0], [1e4, 1e-5]] {
        assert_solved(&shapley(units), 1e-9);
    }
    let tiny = shapley([1e-30; 2]);
    run_to(&engine(&tiny), 1e-39, 100_000);
}

#[test]
fn the_plain_file_solves_shapleys_game_too() {
    let game = shapley([1.0; 2]);
    run_to(&engine(&game).plain(), 1e-9, 10_000);
}

#[test]
fn kuhn_poker_has_its_known_value() {
    let game = icfr_catalog::load("K2.3", Limits::default()).unwrap();
    assert!((assert_solved(&game, 1e-12)[0] + 1.0 / 18.0).abs() < 1e-10);
}

/// Copies the subtree of `node`, with one more action at every third infoset that costs its player 1e9.
fn add_forbidden_moves(game: &Game, node: NodeId, builder: &mut Builder) {
    let mut penalised = None;
    match game.node(node) {
        Node::Chance(probabilities) => builder.chance(probabilities, |_| ""),
        Node::Leaf(leaf) => {
            builder.leaf(&[0, 1].map(|player| game.payoffs(player)[leaf.index()]), "")
        }
        Node::Decision { player, infoset } => {
            penalised = (infoset.index() % 3 == 0).then_some(player);
            let actions = game.player(player).actions(infoset) + usize::from(penalised.is_some());
            builder.decision(player, infoset.index() as u64 + 1, "", actions, |_| "")
        }
    }
    .unwrap();
    game.children(node)
        .for_each(|child| add_forbidden_moves(game, child, builder));
    if let Some(player) = penalised {
        builder
            .leaf(&[0, 1].map(|it| if it == player { -1e9 } else { 0.0 }), "")
            .unwrap();
    }
}

#[test]
fn huge_penalties_do_not_stall_a_large_game() {
    let leduc = icfr_catalog::load("L2.3", Limits::default()).unwrap();
    let mut builder = Builder::new("", vec![String::new(); 2], Limits::default()).unwrap();
    add_forbidden_moves(&leduc, NodeId::ROOT, &mut builder);
    run_to(&engine(&builder.finish().unwrap()), 2e-5, 10_000);
}

#[test]
fn a_gap_that_rounding_hides_ends_the_run() {
    let game = shapley([1.0; 2]);
    let mut batch = engine(&game).start(&[0]);
    let ended = (0..200_000).any(|_| {
        batch.step().unwrap();
        batch.is_at_precision()
    });
    assert!(ended && gap(&mut *batch) < 1e-14);
}

#[test]
fn it_resumes_from_every_part_of_a_stage_as_if_unbroken() {
    let game = icfr_catalog::load("K3.4", Limits::default()).unwrap();
    let engine = engine(&game);
    let (mut unbroken, mut resumed) = (engine.start(&[0]), engine.start(&[0]));
    for round in 1..=4000 {
        unbroken.step().unwrap();
        resumed.step().unwrap();
        if round % 37 == 0 {
            let snapshot = resumed.snapshot(0).unwrap();
            assert!(
                Some(&snapshot) == unbroken.snapshot(0).as_ref(),
                "round {round}"
            );
            resumed = engine
                .resume_with(&[0], vec![snapshot], &Control::new())
                .unwrap();
            assert_eq!(resumed.gaps(0).unwrap(), unbroken.gaps(0).unwrap());
        }
    }
}

/// Ten million rounds of `icfr-mixed` leave this game at a gap of 1e-5.
#[test]
fn a_zero_sum_game_on_which_averaging_crawls_has_its_value() {
    let rows = [[0.0, -3.0], [-3.0, 0.0], [0.0, -1.0]];
    let game = matrix(&rows.map(|row| row.map(|payoff| [payoff, -payoff])));
    assert!((assert_solved(&game, 1e-9)[0] + 0.75).abs() < 1e-8);
}

/// A quarter of the payoffs are penalties, and the plans that avoid them all are unlikely in any
/// profile that balances the regrets.
#[test]
fn a_small_game_full_of_huge_penalties_is_solved() {
    const X: f64 = -1e9;
    let leaves = [
        [[-1.0, X, 3.0], [X, 3.0, X], [-2.0, 2.0, 0.0]],
        [[0.0, 1.0, X], [1.0, X, 1.0], [-3.0, 0.0, 3.0]],
        [[X, 1.0, -4.0], [-2.0, -3.0, 5.0], [1.0, 2.0, -3.0]],
        [[X, -3.0, X], [2.0, -3.0, 1.0], [-2.0, X, 2.0]],
    ];
    let mut builder = Builder::new("", vec![String::new(); 3], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    for (seen, rows) in (1..).zip(leaves.chunks(2)) {
        builder.decision(1, seen, "", 2, |_| "").unwrap();
        for row in rows {
            builder.decision(2, 1, "", 3, |_| "").unwrap();
            row.iter()
                .for_each(|payoffs| builder.leaf(payoffs, "").unwrap());
        }
    }
    run_to(&engine(&builder.finish().unwrap()), 1e-6, 200_000);
}
