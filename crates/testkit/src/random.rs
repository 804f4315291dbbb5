//! Small random games with perfect recall.

use std::collections::HashMap;

use fastrand::Rng;
use icfr_game::{Builder, Game, Limits, Profile};

/// What kind of random game to make.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// How many players.
    pub players: usize,
    /// Most moves on a path.
    pub depth: usize,
    /// Most actions at an infoset; the least is 1.
    pub actions: usize,
    /// Whether chance moves.
    pub chance: bool,
    /// Whether payoffs and probabilities are exact in binary.
    pub exact: bool,
}

impl Shape {
    /// A game with chance and exact numbers, small enough to enumerate a player's plans.
    pub fn small(players: usize) -> Self {
        Self {
            players,
            depth: 4,
            actions: 3,
            chance: true,
            exact: true,
        }
    }
}

/// The number of an infoset, and an action there.
type Move = (u64, usize);

struct Grower {
    rng: Rng,
    shape: Shape,
    builder: Builder,
    /// The number and actions of the infoset of each player, own last move and signal.
    infosets: HashMap<(usize, Move, u8), (u64, usize)>,
    last_moves: Vec<Move>,
}

impl Grower {
    fn grow(&mut self, depth: usize) {
        let Shape { players, exact, .. } = self.shape;
        let label = |action: usize| format!("a{action}");
        if depth == self.shape.depth || (depth > 1 && self.rng.u8(..6) == 0) {
            let rng = &mut self.rng;
            let payoff = |_| {
                if exact {
                    f64::from(rng.i8(-8..=8)) / 4.0
                } else {
                    rng.f64() * 4.0 - 2.0
                }
            };
            let payoffs: Vec<_> = (0..players).map(payoff).collect();
            return self.builder.leaf(&payoffs, "").expect("a valid leaf");
        }
        if self.shape.chance && self.rng.u8(..5) == 0 {
            let first = if exact {
                f64::from(self.rng.u8(..4)) / 4.0
            } else {
                self.rng.f64()
            };
            let rest = 1.0 - first;
            let probabilities = if self.rng.bool() {
                vec![first, rest]
            } else {
                vec![first, rest / 2.0, rest / 2.0]
            };
            self.builder
                .chance(&probabilities, label)
                .expect("a valid chance move");
            return probabilities.iter().for_each(|_| self.grow(depth + 1));
        }
        let player = self.rng.usize(..players);
        let before = self.last_moves[player];
        let actions = if self.rng.u8(..6) == 0 {
            1
        } else {
            self.rng.usize(2..=self.shape.actions)
        };
        let fresh = (self.infosets.len() as u64 + 1, actions);
        let key = (player, before, self.rng.u8(..2));
        let (number, actions) = *self.infosets.entry(key).or_insert(fresh);
        self.builder
            .decision(player, number, "", actions, label)
            .expect("a valid move");
        for action in 0..actions {
            self.last_moves[player] = (number, action);
            self.grow(depth + 1);
        }
        self.last_moves[player] = before;
    }
}

/// The random game of `seed`. Infosets span levels, and some have one action; some chance actions
/// have probability 0; a player may never move.
pub fn random_game(seed: u64, shape: Shape) -> Game {
    let names = (1..=shape.players)
        .map(|player| format!("Player {player}"))
        .collect();
    let mut grower = Grower {
        rng: Rng::with_seed(seed),
        shape,
        builder: Builder::new("random", names, Limits::default()).expect("a valid player count"),
        infosets: HashMap::new(),
        last_moves: vec![(0, 0); shape.players],
    };
    grower.grow(0);
    grower.builder.finish().expect("a whole tree")
}

/// The random profile of `seed`: pure plans, or behavioural strategies that mix at most infosets.
pub fn random_profile(game: &Game, seed: u64, pure: bool) -> Profile {
    let mut rng = Rng::with_seed(seed);
    let mut profile = Profile::uniform(game);
    for player in 0..game.players() {
        for infoset in game.player(player).infosets() {
            let mix = profile.at_mut(game, player, infoset);
            if pure || rng.u8(..4) == 0 {
                mix.fill(0.0);
                mix[rng.usize(..mix.len())] = 1.0;
            } else {
                mix.fill_with(|| rng.f64() + 0.01);
                let sum: f64 = mix.iter().sum();
                mix.iter_mut().for_each(|probability| *probability /= sum);
            }
        }
    }
    profile
}
