//! Games for the tests.

use icfr_game::{Builder, Game, Limits, Node};
use icfr_testkit::{Shape, random_game};

pub fn builder() -> Builder {
    let names = vec!["One".into(), "Two".into()];
    Builder::new("test", names, Limits::default()).unwrap()
}

/// A random two-player game without chance. Even seeds have many tied payoffs.
pub fn random(seed: u64, depth: usize) -> Game {
    let shape = Shape {
        depth,
        chance: false,
        exact: seed.is_multiple_of(2),
        ..Shape::small(2)
    };
    random_game(seed, shape)
}

/// A simultaneous game with `actions` for each player.
pub fn matrix(actions: usize, payoffs: impl Fn(usize, usize) -> [f64; 2]) -> Game {
    let mut game = builder();
    game.decision(0, 1, "", actions, |_| "").unwrap();
    for row in 0..actions {
        game.decision(1, 1, "", actions, |_| "").unwrap();
        (0..actions).for_each(|column| game.leaf(&payoffs(row, column), "").unwrap());
    }
    game.finish().unwrap()
}

/// Players take turns to stop or go on. Each of the `moves` has `actions`, of which the last goes on.
pub fn centipede(moves: usize, actions: usize) -> Game {
    let mut game = builder();
    for turn in 0..moves {
        game.decision(turn % 2, turn as u64, "", actions, |_| "")
            .unwrap();
        let mut payoffs = [turn as f64; 2];
        payoffs[turn % 2] += 2.0;
        (1..actions).for_each(|_| game.leaf(&payoffs, "").unwrap());
    }
    game.leaf(&[moves as f64; 2], "").unwrap();
    game.finish().unwrap()
}

/// A copy of `game` in which `leaf` writes what replaces each leaf, given its payoffs.
pub fn with_leaves(game: &Game, leaf: impl Fn(&mut Builder, [f64; 2])) -> Game {
    let mut copy = builder();
    for node in game.nodes() {
        match game.node(node) {
            Node::Leaf(id) => leaf(&mut copy, [0, 1].map(|i| game.payoffs(i)[id.index()])),
            Node::Chance(probabilities) => copy.chance(probabilities, |_| "").unwrap(),
            Node::Decision { player, infoset } => {
                let table = game.player(player);
                let (number, actions) = (table.number(infoset), table.actions(infoset));
                copy.decision(player, number, "", actions, |_| "").unwrap();
            }
        }
    }
    copy.finish().unwrap()
}
