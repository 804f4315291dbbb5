//! The bounds that ignore incentives. They need no program, and tell whether a goal is constant.
//!
//! They allow for rounding as those of `bound` do, and for how far the game's floats are from its numbers.

use icfr_game::Game;
use icfr_game::compact::{CHANCE, EXIT, LEAF};
use icfr_game::numbers::{Precision, binary, meant};
use num_rational::BigRational;

use crate::Goal;
use crate::centred::Centring;
use crate::fraction::at_least;
use crate::scale::Scale;
use crate::watch::Watch;

/// Bounds that are this near, as a share of the payoffs' size, may be apart only by the floats' errors.
const NEARLY_CONSTANT: f64 = 1e-4;

/// The bounds [`without_incentives`] on a goal and on its opposite.
#[derive(Clone, Copy)]
pub(crate) struct Plain {
    pub bound: f64,
    /// Infinite if the goal has no opposite.
    pub opposite: f64,
}

impl Plain {
    pub fn new(game: &Game, goal: &Goal, centring: &Centring) -> Self {
        let bound = without_incentives(game, goal);
        let Some(other) = goal.opposite(game.players()) else {
            let opposite = f64::INFINITY;
            return Self { bound, opposite };
        };
        let opposite = without_incentives(game, &other);
        let weights = goal.forms(game.players()).concat();
        let sum = |of: &dyn Fn(usize) -> f64| -> f64 {
            weights.iter().map(|it| it.1.abs() * of(it.0)).sum()
        };
        let size = sum(&|player| game.largest_payoff(player));
        let errors = NEARLY_CONSTANT * size + 8.0 * sum(&|it| game.cancellation_error(it));
        let finest = Scale::without_penalties(game).tolerance(sum(&|_| 1.0)) / 100.0;
        // A large constant or 32 bits would hide that the sum is constant.
        let centred = (finest..errors)
            .contains(&(bound + opposite))
            .then(|| centring.of(game, &Watch::default()));
        let Some(Ok(Some(centred))) = centred else {
            return Self { bound, opposite };
        };
        let of_player = |it: &(usize, f64)| meant(it.1, Precision::Double) * &centred.origins[it.0];
        let origin: BigRational = weights.iter().map(of_player).sum();
        let shifted = |goal, origin| match without_incentives(&centred.game, goal) {
            bound if bound.is_finite() => at_least(&(binary(bound) + origin)),
            _ => f64::INFINITY,
        };
        Self {
            opposite: opposite.min(shifted(&other, -&origin)),
            bound: bound.min(shifted(goal, origin)),
        }
    }

    /// How far apart the objectives of two plays can be.
    pub fn width(self) -> f64 {
        self.bound + self.opposite
    }
}

/// The most that the objective of a distribution can be if no one may deviate, and the mediator sees
/// all chance moves. It needs no program, and settles games of constant sum.
fn without_incentives(game: &Game, goal: &Goal) -> f64 {
    let players = game.players();
    let mut forms = goal.forms(players);
    if forms.len() > 1 {
        // The least utility is at most the mean. Rounding in these weights counts as one more.
        forms.push(
            (0..players)
                .map(|player| (player, 1.0 / players as f64))
                .collect(),
        );
    }
    let bounds = forms.iter().map(|form| best_leaves(game, form));
    bounds.fold(f64::INFINITY, f64::min)
}

fn best_leaves(game: &Game, weights: &[(usize, f64)]) -> f64 {
    // A term has two factors that floats stand for, and each may be off by a share of its size.
    let error = 2.0 * game.float_error();
    let rounded_up = |terms: &mut dyn Iterator<Item = f64>, roundings: usize| {
        let (sum, size) = terms.fold((0.0, 0.0), |so_far, it| {
            (so_far.0 + it, so_far.1 + it.abs())
        });
        let bound = sum + size * ((roundings + 8) as f64 * f64::EPSILON + error);
        if bound.is_finite() {
            bound
        } else {
            f64::INFINITY
        }
    };
    // In reverse preorder, a step finds its children's values on top, the first child's last.
    let (tree, mut values) = (game.tree(), Vec::<f64>::new());
    let mut of_pieces = vec![0.0; tree.pieces() as usize];
    for id in (0..tree.pieces()).rev() {
        let piece = tree.piece(id);
        for &step in piece.steps().iter().rev() {
            let value = match step.mover {
                LEAF => {
                    let term = |&(player, weight): &(usize, f64)| {
                        weight * piece.payoffs(player)[step.index as usize]
                    };
                    rounded_up(&mut weights.iter().map(term), weights.len())
                }
                EXIT => of_pieces[(piece.exits().start + step.index) as usize],
                CHANCE => {
                    let probabilities = piece.probabilities(step);
                    let sum: f64 = probabilities.iter().sum();
                    let outcomes = values
                        .drain(values.len() - probabilities.len()..)
                        .rev()
                        .zip(probabilities);
                    let mut terms = outcomes
                        .filter(|it| *it.1 > 0.0)
                        .map(|it| it.0 * (it.1 / sum));
                    rounded_up(&mut terms, 6 * probabilities.len())
                }
                player => {
                    let actions = game.player(player as usize).actions(piece.infoset(step));
                    values
                        .drain(values.len() - actions..)
                        .fold(f64::NEG_INFINITY, f64::max)
                }
            };
            values.push(value);
        }
        of_pieces[id as usize] = values.pop().expect("a piece has a first step");
    }
    let cancelled = |it: &(usize, f64)| 2.0 * it.1.abs() * game.cancellation_error(it.0);
    // All nodes together lose less than this to underflow.
    (of_pieces[0] + weights.iter().map(cancelled).sum::<f64>() + f64::MIN_POSITIVE).next_up()
}
