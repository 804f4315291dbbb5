//! Rounding breaks no tie, in any algorithm that does not sample, and hides no real regret.

use std::f64::consts::{E, SQRT_2};

use icfr_game::{Builder, Game, Limits, Node, NodeId, Profile};
use icfr_gap::{Concept, Evaluator, Gaps};
use icfr_kernels::{Engine, Vectors};
use icfr_learn::{Algorithm, MinimizerKind};
use icfr_testkit::{Shape, random_game};
use num_rational::{BigRational, Ratio};
use num_traits::{One, Signed, ToPrimitive, Zero};

fn load(name: &str) -> Game {
    icfr_catalog::load(name, Limits::default()).unwrap()
}

/// The kernel, if there is one, and the plain file.
fn twins(game: &Game, algorithm: Algorithm) -> [Engine<'_>; 2] {
    let engine = || Engine::new(game, algorithm, Vectors::widest());
    [engine(), engine().plain()]
}

fn unsampled() -> impl Iterator<Item = Algorithm> {
    let with_each = |algorithm: Algorithm| {
        let names = MinimizerKind::NAMES.iter();
        names.filter_map(move |(_, name)| algorithm.with_minimizer(name).ok())
    };
    let algorithms = Algorithm::all().filter(|it| !it.is_sampled());
    algorithms.flat_map(with_each)
}

fn profiles(game: &Game, engine: &Engine, rounds: usize) -> Vec<Profile> {
    let mut batch = engine.start(&[0]);
    let play = |_| {
        let mut profile = Profile::uniform(game);
        batch.next_profile(0, &mut profile).unwrap();
        batch.step().unwrap();
        profile
    };
    (0..rounds).map(play).collect()
}

/// `game` with other payoffs and, if `reversed`, with all actions in the opposite order.
fn rewritten(game: &Game, payoff: impl Fn(f64) -> f64, reversed: bool) -> Game {
    let players = vec![String::new(); game.players()];
    let mut builder = Builder::new("", players, Limits::default()).unwrap();
    let mut waiting = vec![NodeId::ROOT];
    while let Some(node) = waiting.pop() {
        let mut children: Vec<_> = game.children(node).collect();
        match game.node(node) {
            Node::Leaf(leaf) => {
                let own = (0..game.players()).map(|it| payoff(game.payoffs(it)[leaf.index()]));
                builder.leaf(&own.collect::<Vec<_>>(), "")
            }
            Node::Chance(probabilities) => {
                let mut probabilities = probabilities.to_vec();
                if reversed {
                    probabilities.reverse();
                }
                builder.chance(&probabilities, |_| "")
            }
            Node::Decision { player, infoset } => {
                let number = infoset.index() as u64 + 1;
                builder.decision(player, number, "", children.len(), |_| "")
            }
        }
        .unwrap();
        if !reversed {
            children.reverse();
        }
        waiting.extend(children);
    }
    builder.finish().unwrap()
}

/// Its payoffs are whole, from -2 to 2.
fn random_game_with_ties(seed: u64) -> Game {
    let shape = Shape {
        depth: 5,
        ..Shape::small(2 + seed as usize % 2)
    };
    rewritten(&random_game(seed, shape), f64::round, false)
}

/// CFR as its paper has it, by a walk of the tree, in rational arithmetic.
struct ExactCfr<'a> {
    game: &'a Game,
    /// By player and sequence.
    strategies: Vec<Vec<BigRational>>,
    gains: Vec<Vec<BigRational>>,
}

impl ExactCfr<'_> {
    /// The value of `node` to `player`, which chance and the others reach with probability `others`.
    fn walk(&mut self, node: NodeId, player: usize, others: &BigRational) -> BigRational {
        let exact = |&number: &f64| {
            let simple = Ratio::<i32>::approximate_float(number).unwrap();
            BigRational::new((*simple.numer()).into(), (*simple.denom()).into())
        };
        let game = self.game;
        let (mix, own): (Vec<_>, _) = match game.node(node) {
            Node::Leaf(leaf) => return exact(&game.payoffs(player)[leaf.index()]),
            Node::Chance(probabilities) => (probabilities.iter().map(exact).collect(), None),
            Node::Decision {
                player: mover,
                infoset,
            } => {
                let sequences = game.player(mover).sequences_at(infoset).indices();
                let mix = self.strategies[mover][sequences.clone()].to_vec();
                (mix, (mover == player).then_some(sequences))
            }
        };
        let below = |(child, probability)| match own {
            Some(_) => self.walk(child, player, others),
            None => self.walk(child, player, &(others * probability)),
        };
        let values: Vec<_> = game.children(node).zip(&mix).map(below).collect();
        let expected: BigRational = values.iter().zip(&mix).map(|(v, p)| v * p).sum();
        for (sequence, value) in own.into_iter().flatten().zip(values) {
            self.gains[player][sequence] += others * (value - &expected);
        }
        expected
    }

    /// By round, player and sequence: the strategies with the minimizer `rm`, `rm+` or `prm+`.
    fn play(game: &Game, minimizer: &str, rounds: usize) -> Vec<Vec<Vec<BigRational>>> {
        let zeros = |player| vec![BigRational::zero(); game.player(player).sequences().len()];
        let zeros: Vec<_> = (0..game.players()).map(zeros).collect();
        let (mut regrets, mut played) = (zeros.clone(), Vec::new());
        let mut cfr = ExactCfr {
            game,
            strategies: zeros.clone(),
            gains: zeros.clone(),
        };
        loop {
            for (player, regrets) in regrets.iter_mut().enumerate() {
                let weight = |(regret, gain): (&mut BigRational, &BigRational)| {
                    *regret += gain;
                    if minimizer != "rm" && regret.is_negative() {
                        regret.set_zero();
                    }
                    let predicted = (minimizer == "prm+").then(|| &*regret + gain);
                    predicted.unwrap_or(regret.clone()).max(Zero::zero())
                };
                let weights = regrets.iter_mut().zip(&cfr.gains[player]).map(weight);
                let (table, mut weights) = (game.player(player), weights.collect::<Vec<_>>());
                for infoset in table.infosets() {
                    let mix = &mut weights[table.sequences_at(infoset).indices()];
                    if mix.iter().all(Zero::is_zero) {
                        mix.fill(One::one());
                    }
                    let total: BigRational = mix.iter().sum();
                    mix.iter_mut().for_each(|weight| *weight /= &total);
                }
                cfr.strategies[player] = weights;
            }
            played.push(cfr.strategies.clone());
            if played.len() == rounds {
                return played;
            }
            cfr.gains.clone_from(&zeros);
            for player in 0..game.players() {
                cfr.walk(NodeId::ROOT, player, &One::one());
            }
        }
    }
}

fn assert_plays_exact_cfr(name: &str, game: &Game, minimizer: &str, rounds: usize) {
    let exact = ExactCfr::play(game, minimizer, rounds);
    // No unit makes the payoffs of the second game whole.
    for game in [game, &rewritten(game, |it| it * SQRT_2, false)] {
        for algorithm in ["cfr(", "efr(deviations=blind-cf,"] {
            let algorithm = format!("{algorithm}minimizer={minimizer})");
            for engine in twins(game, algorithm.parse().unwrap()) {
                for (round, found) in profiles(game, &engine, rounds).iter().enumerate() {
                    for (player, exact) in exact[round].iter().enumerate() {
                        let mut pairs = found.strategy(player).iter().zip(exact).skip(1);
                        assert!(
                            pairs.all(|(p, exact)| (p - exact.to_f64().unwrap()).abs() < 1e-11),
                            "{algorithm} on {name}, round {}",
                            round + 1
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn cfr_plays_the_rounds_of_rational_arithmetic() {
    for minimizer in ["rm", "rm+", "prm+"] {
        for (name, rounds) in [("G2.3", 5), ("K3.3", 4), ("sheriff", 4)] {
            assert_plays_exact_cfr(name, &load(name), minimizer, rounds);
        }
        for seed in 0..40 {
            let game = random_game_with_ties(seed);
            assert_plays_exact_cfr(&format!("game {seed}"), &game, minimizer, 5);
        }
    }
}

#[test]
fn cfr_keeps_the_ties_of_battleship() {
    let game = load("BS");
    assert_plays_exact_cfr("BS", &game, "rm", 2);
    // The gap is that of the manual's CFR in Python.
    for engine in twins(&game, "cfr".parse().unwrap()) {
        let mut batch = engine.start(&[0]);
        (0..100).for_each(|_| batch.step().unwrap());
        let gap = Gaps::largest(&batch.gaps(0).unwrap(), Concept::Efce);
        assert!((gap - 0.00104).abs() < 1e-5, "{gap}");
    }
}

/// By round: each player's gaps and utility under that round's profile alone, in units of `unit`.
fn figures(game: &Game, engine: &Engine, unit: f64, rounds: usize) -> Vec<f64> {
    let of_round = |profile| {
        let mut evaluator = Evaluator::new(game);
        evaluator.observe(game, &profile, 1.0);
        let gaps = evaluator.gaps(game).into_iter();
        gaps.flat_map(|it| [it.efce, it.efcce, it.nfcce, it.utility].map(|it| it / unit))
    };
    profiles(game, engine, rounds)
        .into_iter()
        .flat_map(of_round)
        .collect()
}

fn assert_plays_alike_however_written(name: &str, game: &Game) {
    let ways = [(0.1, false), (1.0 / 3.0, true), (1e-20 * SQRT_2, true)];
    let ways = ways.map(|(unit, reversed)| (unit, rewritten(game, |it| it * unit, reversed)));
    for algorithm in unsampled() {
        // After its first stage, `icfr-precise` plays rounds only when its pool of profiles asks.
        let rounds = if algorithm.chooses_play() { 12 } else { 25 };
        let expected = figures(game, &twins(game, algorithm)[0], 1.0, rounds);
        for (unit, game) in &ways {
            for engine in twins(game, algorithm) {
                let found = figures(game, &engine, *unit, rounds);
                let mut pairs = found.iter().zip(&expected);
                assert!(
                    pairs.all(|(found, expected)| (found - expected).abs() < 1e-9),
                    "{algorithm} on {name} times {unit}"
                );
            }
        }
    }
}

#[test]
fn neither_the_unit_of_payoff_nor_the_order_of_actions_changes_the_rounds() {
    for name in ["G2.3", "K3.4", "sheriff", "L2.3"] {
        assert_plays_alike_however_written(name, &load(name));
    }
    for seed in 0..30 {
        let game = random_game_with_ties(seed);
        assert_plays_alike_however_written(&format!("game {seed}"), &game);
    }
}

/// One player's choice among `payoffs`.
fn choice(payoffs: &[f64]) -> Game {
    let mut builder = Builder::new("", vec![String::new()], Limits::default()).unwrap();
    builder.decision(0, 1, "", payoffs.len(), |_| "").unwrap();
    for &payoff in payoffs {
        builder.leaf(&[payoff], "").unwrap();
    }
    builder.finish().unwrap()
}

/// Checks that from round 3 on, `algorithm` gives the last action of `game` nearly all the probability.
fn assert_settles_on_the_last_action(game: &Game, algorithm: &str, rounds: usize) {
    for engine in twins(game, algorithm.parse().unwrap()) {
        for profile in &profiles(game, &engine, rounds)[2..] {
            assert!(profile.strategy(0).last() > Some(&0.999_999), "{algorithm}");
        }
    }
}

#[test]
fn a_huge_penalty_hides_no_small_regret_beside_it() {
    let mut builder = Builder::new("", vec![String::new()], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    builder.leaf(&[-1e12], "").unwrap();
    builder.decision(0, 2, "", 2, |_| "").unwrap();
    builder.leaf(&[1.0], "").unwrap();
    builder.leaf(&[1.0 + 1e-11], "").unwrap();
    let game = builder.finish().unwrap();
    for algorithm in ["cfr", "icfr-mixed", "icfr-precise", "efr", "trigger"] {
        assert_settles_on_the_last_action(&game, algorithm, 10);
    }
    // At one infoset, only the regrets between two actions are free of the penalty.
    let game = choice(&[-1e12, 1.0, 1.0 + 1e-11]);
    assert_settles_on_the_last_action(&game, "icfr-mixed", 10);
}

/// The weight of the last rounds is 10¹⁶ times that of the only one with a positive regret.
#[test]
fn ties_of_great_weight_leave_an_early_regret_as_it_is() {
    assert_settles_on_the_last_action(&choice(&[1.0, 2.0]), "cfr(weight_power=4)", 10_000);
}

#[test]
fn a_fair_lottery_ties_with_a_payoff_of_zero() {
    let mut builder = Builder::new("", vec![String::new()], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    builder.chance(&[0.1, 0.2, 0.7], |_| "").unwrap();
    for prize in [3.0, 2.0, -1.0] {
        builder.leaf(&[prize * E], "").unwrap();
    }
    builder.leaf(&[0.0], "").unwrap();
    let game = builder.finish().unwrap();
    for algorithm in unsampled() {
        for engine in twins(&game, algorithm) {
            let last = profiles(&game, &engine, 5).pop();
            assert_eq!(last, Some(Profile::uniform(&game)), "{algorithm}");
        }
    }
}
