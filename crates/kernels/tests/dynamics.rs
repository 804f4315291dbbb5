//! Every algorithm against the evaluator, the definitions, and its other kernels.

use icfr_control::Control;
use icfr_game::{Game, InfosetId, Limits, PlayerTable, Profile};
use icfr_gap::{Concept, Evaluator, Gaps};
use icfr_kernels::{Engine, Vectors};
use icfr_learn::{Algorithm, Batch, MinimizerKind};
use icfr_testkit::{Shape, plans, random_game};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn engine<'a>(game: &'a Game, algorithm: &str) -> Engine<'a> {
    Engine::new(
        game,
        algorithm.parse::<Algorithm>().unwrap(),
        Vectors::widest(),
    )
}

fn play<'a>(mut batch: Box<dyn Batch + 'a>, rounds: u64) -> Box<dyn Batch + 'a> {
    (0..rounds).for_each(|_| batch.step().unwrap());
    batch
}

fn load(name: &str) -> Game {
    icfr_catalog::load(name, Limits::default()).unwrap()
}

fn every_algorithm() -> Vec<Algorithm> {
    let with_each = |algorithm: Algorithm| {
        let names = MinimizerKind::NAMES.iter();
        names.filter_map(move |(_, name)| algorithm.with_minimizer(name).ok())
    };
    let sets = ["tips", "cfps", "bps", "informed-cf", "blind-cf"];
    let efr = sets.map(|set| format!("efr(deviations={set})").parse().unwrap());
    Algorithm::all().flat_map(with_each).chain(efr).collect()
}

/// Deep enough for several blocking sequences, and at times wide enough for the general loops.
fn rich_game(seed: u64, players: usize, exact: bool) -> Game {
    let (depth, actions) = if seed.is_multiple_of(3) {
        (4, 9)
    } else {
        (6, 4)
    };
    random_game(
        seed,
        Shape {
            depth,
            actions,
            exact,
            ..Shape::small(players)
        },
    )
}

fn assert_reports_the_gaps_of_its_play(game: &Game, algorithm: Algorithm, seed: u64) {
    let engine = Engine::new(game, algorithm, Vectors::widest());
    let (mut batch, mut evaluator, mut profile) = (
        engine.start(&[seed]),
        Evaluator::new(game),
        Profile::uniform(game),
    );
    for _ in 0..40 {
        let weight = batch.next_profile(0, &mut profile).unwrap();
        evaluator.observe(game, &profile, weight);
        batch.step().unwrap();
    }
    let evaluator = batch
        .chosen_play()
        .map_or(evaluator, |play| play.evaluate(game));
    for (a, b) in batch.gaps(0).unwrap().into_iter().zip(evaluator.gaps(game)) {
        let differences = [
            a.efce - b.efce,
            a.efcce - b.efcce,
            a.nfcce - b.nfcce,
            a.utility - b.utility,
        ];
        assert!(
            differences
                .iter()
                .all(|difference| difference.abs() < 1e-12),
            "{algorithm}: {a:?} {b:?}"
        );
    }
}

/// `V_I` of the paper: the utility from `infoset` on, taking the action that `plan` gives.
fn value(
    table: &PlayerTable,
    utilities: &[f64],
    infoset: InfosetId,
    plan: &dyn Fn(InfosetId) -> usize,
) -> f64 {
    let sequence = table.sequence(infoset, plan(infoset));
    utilities[sequence.index()]
        + table
            .children(sequence)
            .map(|next| value(table, utilities, next, plan))
            .sum::<f64>()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn the_sparse_walk_plays_the_rounds_of_the_dense_version(seed: u64, players in 1..=4_usize) {
        let game = rich_game(seed, players, true);
        for (_, minimizer) in MinimizerKind::NAMES {
            let run = |name| play(engine(&game, &format!("{name}(minimizer={minimizer})")).start(&[seed]), 100).snapshot(0).unwrap();
            prop_assert!(run("icfr") == run("icfr-dense"), "{minimizer}");
        }
    }

    #[test]
    fn each_lane_of_each_width_plays_the_rounds_of_the_sparse_walk(seed: u64, players in 1..=4_usize) {
        let game = rich_game(seed, players, true);
            for vectors in Vectors::available() {
                let engine = Engine::new(&game, Algorithm::default(), vectors);
                prop_assert_eq!(engine.lanes(), vectors.lanes());
                let seeds: Vec<_> = (1..engine.lanes() as u64).map(|lane| seed ^ lane).collect();
                let mut batch = play(engine.start(&seeds), 60);
                for (member, &seed) in seeds.iter().enumerate() {
                    let mut alone = play(engine.start(&[seed]), 60);
                    prop_assert!(batch.snapshot(member).unwrap() == alone.snapshot(0).unwrap(), "{vectors}");
                    let (mut left, mut right) = (Profile::uniform(&game), Profile::uniform(&game));
                    batch.next_profile(member, &mut left).unwrap();
                    alone.next_profile(0, &mut right).unwrap();
                    let (mut a, mut b) = (Vec::new(), Vec::new());
                    left.write_reach(&game, 0, &mut a);
                    right.write_reach(&game, 0, &mut b);
                    prop_assert_eq!(a, b);
                }
            }
    }

    #[test]
    fn reported_gaps_are_those_of_the_profiles_played(seed: u64, players in 1..=4_usize, exact: bool) {
        let game = rich_game(seed, players, exact);
        for algorithm in every_algorithm() {
            assert_reports_the_gaps_of_its_play(&game, algorithm, seed);
        }
    }

    /// Theorem 1, with the trigger regret of Definition 3 taken over every continuation plan.
    #[test]
    fn trigger_regret_equals_max_deviation(seed: u64, players in 1..=4_usize) {
        const ROUNDS: u32 = 64;
        let game = random_game(seed, Shape::small(players));
        let engine = engine(&game, "icfr");
        let (mut batch, mut profile, mut rounds) = (engine.start(&[seed]), Profile::uniform(&game), Vec::new());
        for _ in 0..ROUNDS {
            batch.next_profile(0, &mut profile).unwrap();
            let mut feedback = Evaluator::new(&game);
            feedback.observe(&game, &profile, 1.0);
            rounds.push((profile.clone(), feedback));
            batch.step().unwrap();
        }
        for (player, gaps) in batch.gaps(0).unwrap().into_iter().enumerate() {
            let (table, mut largest) = (game.player(player), 0.0_f64);
            for infoset in table.infosets() {
                for plan in plans(table, [infoset].into_iter()) {
                    let deviating = |at| plan.iter().find(|step| step.0 == at).unwrap().1;
                    for trigger in table.sequences_at(infoset) {
                        let fired = rounds.iter().filter(|(_, round)| round.reach(player)[trigger.index()] == 1.0);
                        largest = largest.max(fired.map(|(profile, round)| {
                            let obeying = |at| profile.at(&game, player, at).iter().position(|&p| p == 1.0).unwrap();
                            let utilities = round.utilities(player);
                            value(table, utilities, infoset, &deviating) - value(table, utilities, infoset, &obeying)
                        }).sum());
                    }
                }
            }
            prop_assert_eq!(gaps.efce, largest / f64::from(ROUNDS));
        }
    }

    #[test]
    fn the_gap_that_each_algorithm_minimises_goes_to_zero(seed: u64, players in 1..=4_usize) {
        let game = random_game(seed, Shape { depth: 5, exact: false, ..Shape::small(players) });
        for algorithm in every_algorithm().into_iter().filter(|it| it.dynamics().name() != "icfr-dense") {
            // Payoffs lie within ±2, and a mean regret falls at least like one over the root of the
            // rounds. Most runs need a small part of the million rounds that this allows.
            let engine = Engine::new(&game, algorithm, Vectors::widest());
            let mut batch = engine.start(&[seed]);
            let falls = (0..2_000).any(|_| {
                (0..500).for_each(|_| batch.step().unwrap());
                Gaps::largest(&batch.gaps(0).unwrap(), algorithm.concept()) < 0.004
            });
            prop_assert!(falls, "{algorithm}: {:?}", batch.gaps(0).unwrap());
        }
    }

    #[test]
    fn a_restored_snapshot_goes_on_as_if_unbroken(seed: u64, players in 1..=3_usize, exact: bool) {
        let game = rich_game(seed, players, exact);
        for algorithm in every_algorithm() {
            let engine = Engine::new(&game, algorithm, Vectors::widest());
            let halfway = play(engine.start(&[seed]), 15).snapshot(0).unwrap();
            // Lanes take over from the sparse walk where they can.
            let width = engine.lanes().min(2);
            let resumed = engine.resume_with(&vec![seed; width], vec![halfway; width], &Control::new()).unwrap();
            prop_assert!(play(resumed, 15).snapshot(0).unwrap() == play(engine.start(&[seed]), 30).snapshot(0).unwrap(), "{algorithm}");
        }
    }
}

/// The fast kernels skip a subtree whose payoff no choice can change: here after a fold, where a bid
/// is sure to lose, and between the other two players' bids.
#[test]
fn choices_that_cannot_change_a_payoff_change_no_result() {
    for name in [
        "leduc(players=3,ranks=2,suits=2,raises=1)",
        "G3.3",
        "liars_dice(players=3,faces=2)",
    ] {
        let game = load(name);
        for minimizer in ["rm", "prm+"] {
            let run = |name| {
                play(
                    engine(&game, &format!("{name}(minimizer={minimizer})")).start(&[1]),
                    100,
                )
                .snapshot(0)
                .unwrap()
            };
            assert!(
                run("icfr").state == run("icfr-dense").state,
                "{name} with {minimizer}"
            );
        }
        for name in ["icfr", "icfr-mixed"] {
            assert_reports_the_gaps_of_its_play(&game, name.parse().unwrap(), 1);
        }
    }
}

#[test]
fn lanes_equal_the_sparse_walk_where_probabilities_are_not_exact_in_binary() {
    for name in ["K3.4", "G2.3", "leduc(players=2,ranks=3,suits=2,raises=2)"] {
        let game = load(name);
        let engine = engine(&game, "icfr");
        let together = play(engine.start(&[3, 4]), 2_000).snapshot(1).unwrap();
        assert!(
            together == play(engine.start(&[4]), 2_000).snapshot(0).unwrap(),
            "{name}"
        );
    }
}

#[test]
fn the_dense_version_keeps_ties_where_probabilities_are_not_exact_in_binary() {
    let game = load("K3.4");
    for (minimizer, seed) in [("rm", 8), ("prm+", 0)] {
        let run = |name| {
            play(
                engine(&game, &format!("{name}(minimizer={minimizer})")).start(&[seed]),
                1_000,
            )
            .snapshot(0)
            .unwrap()
            .state
        };
        assert!(run("icfr") == run("icfr-dense"), "{minimizer}");
    }
}

#[test]
fn a_huge_payoff_that_chance_all_but_rules_out_does_not_stall_learning() {
    for (chance, prize) in [(0.0, 1e100), (1e-60, 1e60)] {
        let mut builder =
            icfr_game::Builder::new("", vec![String::new()], Limits::default()).unwrap();
        builder.chance(&[chance, 1.0], |_| "").unwrap();
        builder.leaf(&[prize], "").unwrap();
        builder.decision(0, 1, "", 2, |_| "").unwrap();
        builder.leaf(&[std::f64::consts::E], "").unwrap();
        builder.leaf(&[std::f64::consts::PI], "").unwrap();
        let game = builder.finish().unwrap();
        for algorithm in every_algorithm() {
            let gaps = play(
                Engine::new(&game, algorithm, Vectors::widest()).start(&[0]),
                2_000,
            )
            .gaps(0)
            .unwrap();
            assert!(gaps[0].efce < 0.02, "{algorithm}: {gaps:?}");
        }
    }
}

#[test]
fn lanes_flush_their_sums_before_they_overflow() {
    let mut builder = icfr_game::Builder::new("", vec![String::new()], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    builder.leaf(&[16_777_216.0], "").unwrap();
    builder.leaf(&[-16_777_216.0], "").unwrap();
    let game = builder.finish().unwrap();
    let engine = engine(&game, "icfr");
    assert!(
        play(engine.start(&[0, 1]), 1_000).snapshot(0).unwrap()
            == play(engine.start(&[0]), 1_000).snapshot(0).unwrap()
    );
}

/// Sums of this size wait in 32 bits for about a thousand rounds.
#[test]
fn the_sparse_walk_flushes_its_sums_before_they_overflow() {
    let mut builder = icfr_game::Builder::new("", vec![String::new()], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    builder.leaf(&[1e6], "").unwrap();
    builder.leaf(&[-1e6], "").unwrap();
    let game = builder.finish().unwrap();
    let run = |name| play(engine(&game, name).start(&[0]), 5_000).snapshot(0);
    assert!(run("icfr") == run("icfr-dense"));
}

#[test]
fn the_sparse_walk_plays_the_same_rounds_with_any_vectors() {
    for seed in 0..12 {
        let game = rich_game(seed, 1 + seed as usize / 3, seed % 2 == 0);
        let run = |vectors| {
            let engine = Engine::new(&game, Algorithm::default(), vectors);
            play(engine.start(&[seed]), 100).snapshot(0)
        };
        assert!(run(Vectors::available()[0]) == run(Vectors::widest()));
    }
}

#[test]
fn threads_within_a_seed_change_nothing() {
    let game = load("goofspiel(players=3,ranks=4)");
    for algorithm in ["icfr", "icfr-mixed", "icfr-precise", "trigger"] {
        let engine = engine(&game, algorithm);
        let run = |threads| {
            let batch = engine.start_with(&[1], &Control::new().with_threads(threads));
            play(batch.unwrap(), 12).snapshot(0).unwrap()
        };
        assert!(run(1) == run(4), "{algorithm}");
    }
}

#[test]
fn cfr_finds_the_value_of_kuhn_poker() {
    let game = load("K2.3");
    for (rounds, tolerance) in [(1_000, 1e-2), (10_000, 3e-3), (100_000, 1e-3)] {
        let gaps = play(engine(&game, "cfr").start(&[0]), rounds)
            .gaps(0)
            .unwrap();
        // In a zero-sum game the utility swings about the value, by no more than the larger gap.
        let gap = gaps[0].nfcce.max(gaps[1].nfcce);
        assert!(
            gap < tolerance && (gaps[0].utility + 1.0 / 18.0).abs() <= gap,
            "{gaps:?}"
        );
    }
}

#[test]
fn a_snapshot_of_another_game_is_refused() {
    let (small, large) = (load("K2.3"), load("K2.4"));
    let snapshot = engine(&small, "icfr").start(&[0]).snapshot(0).unwrap();
    assert!(
        engine(&large, "icfr")
            .resume_with(&[0], vec![snapshot], &Control::new())
            .is_err()
    );
}

#[test]
fn bad_algorithms_are_refused_with_the_cause() {
    for (name, cause) in [
        ("icfr-mxed", "the nearest is \"icfr-mixed\""),
        ("cfr(minimiser=rm)", "the nearest is \"minimizer\""),
        ("cfr(minimizer=rm,minimizer=rm)", "given twice"),
        ("cfr(weight_power=9)", "from 0 to 4"),
        ("icfr-precise(minimizer=rm)", "nothing to tune"),
        ("efr(deviations=tip)", "the nearest is \"tips\""),
        ("cfr(rm", "cannot read"),
        ("icfr(weight_power=1)", "counts every round alike"),
        ("icfr-mixed(minimizer=hedge)", "choose rm, rm+ or prm+"),
    ] {
        let message = name.parse::<Algorithm>().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn efr_with_blind_counterfactual_deviations_is_cfr() {
    let game = random_game(
        5,
        Shape {
            depth: 6,
            exact: false,
            ..Shape::small(3)
        },
    );
    let gaps = |name| play(engine(&game, name).start(&[0]), 30).gaps(0).unwrap();
    for (efr, cfr) in gaps("efr(deviations=blind-cf)")
        .into_iter()
        .zip(gaps("cfr"))
    {
        assert!((efr.nfcce - cfr.nfcce).abs() < 1e-9, "{efr:?} {cfr:?}");
    }
}

#[test]
fn the_baselines_reach_their_equilibria_on_goofspiel() {
    let game = load("G2.3");
    for (name, concept) in [("trigger-coarse", Concept::Efcce), ("efr", Concept::Efce)] {
        let gaps = play(engine(&game, name).start(&[0]), 2_000)
            .gaps(0)
            .unwrap();
        assert!(Gaps::largest(&gaps, concept) < 2e-3, "{name}: {gaps:?}");
    }
}

#[test]
fn payoffs_near_the_smallest_number_are_learned_like_any() {
    let mut builder = icfr_game::Builder::new("", vec![String::new()], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    builder.leaf(&[1e-300], "").unwrap();
    builder.leaf(&[-3e-300], "").unwrap();
    let game = builder.finish().unwrap();
    for algorithm in every_algorithm() {
        let batch = Engine::new(&game, algorithm, Vectors::widest()).start(&[0]);
        let gaps = play(batch, 300).gaps(0).unwrap();
        assert!(gaps[0].efce < 2e-301, "{algorithm}: {gaps:?}");
    }
}
