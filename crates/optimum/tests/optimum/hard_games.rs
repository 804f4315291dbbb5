//! Small games with many ties, huge penalties and tiny probabilities.

use fastrand::Rng;
use icfr_game::{Builder, Game, Limits, Node};
use icfr_gap::Concept;
use icfr_optimum::Goal;
use icfr_testkit::{Shape, random_game};

/// A game of up to 200 leaves, with a concept and a goal, unless the tree of `seed` is larger.
pub fn case(seed: u64) -> Option<(Game, Concept, Goal)> {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape {
        depth: rng.usize(4..=8),
        actions: rng.usize(2..=5),
        chance: rng.bool(),
        ..Shape::small(rng.usize(2..=3))
    };
    let shape = Shape {
        depth: shape.depth.min(11 - shape.actions),
        ..shape
    };
    let tree =
        Some(random_game(seed, shape)).filter(|it| (20..=200).contains(&it.leaves().len()))?;
    let (penalty, rare) = (-10_f64.powi(rng.i32(3..=18)), 10_f64.powi(-rng.i32(1..=12)));
    let values = rng.i32(1..=9);
    let mut game = Builder::new("", vec![String::new(); shape.players], Limits::default()).unwrap();
    for node in tree.nodes() {
        match tree.node(node) {
            Node::Leaf(_) => {
                let payoff = |_| {
                    if rng.u8(..12) == 0 {
                        penalty
                    } else {
                        f64::from(rng.i32(0..=values))
                    }
                };
                game.leaf(&(0..shape.players).map(payoff).collect::<Vec<_>>(), "")
            }
            Node::Chance([_, _]) if rng.bool() => game.chance(&[rare, 1.0 - rare], |_| ""),
            Node::Chance(probabilities) => game.chance(probabilities, |_| ""),
            Node::Decision { player, infoset } => {
                let table = tree.player(player);
                game.decision(
                    player,
                    table.number(infoset),
                    "",
                    table.actions(infoset),
                    |_| "",
                )
            }
        }
        .unwrap();
    }
    let goals = [
        Goal::Welfare,
        Goal::Fair,
        Goal::Weights(vec![-1.0; shape.players]),
    ];
    Some((
        game.finish().unwrap(),
        *rng.choice(Concept::ALL)?,
        rng.choice(goals)?,
    ))
}
