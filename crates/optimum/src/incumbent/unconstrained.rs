//! The bounds that ignore incentives. They need no program, and tell whether a goal is constant.
//!
//! They allow for rounding as those of `model::bound` do, and for how far the game's floats are from its numbers.

use icfr_control::Control;
use icfr_game::Game;
use icfr_game::compact::{CHANCE, EXIT, LEAF};
use icfr_game::numbers::{Precision, at_least, binary, meant};
use num_rational::BigRational;

use super::scale::Scale;
use crate::give_up::{Attempt, PACE};
use crate::goal::{Goal, Weighted};
use crate::model::Model;

/// Bounds that are this near, as a share of the payoffs' size, may be apart only by the floats' errors.
const NEARLY_CONSTANT: f64 = 1e-4;

/// The bounds [`without_incentives`] on a goal and on its opposite.
#[derive(Clone, Copy)]
pub(crate) struct Unconstrained {
    pub bound: f64,
    /// Infinite if the goal has no opposite.
    pub opposite: f64,
}

impl Unconstrained {
    /// Once `control` halts it gives weaker bounds, at once.
    pub fn new(model: &Model<'_>, goal: &Goal, control: &Control) -> Self {
        let (game, players) = (model.game, model.game.players());
        let mut forms = goal.forms(players);
        let [weights] = &forms[..] else {
            // The least utility is at most the mean. Rounding in these weights counts as one more.
            forms.push((0..players).map(|it| (it, 1.0 / players as f64)).collect());
            let bounds = forms.iter().map(|it| without_incentives(game, it, control));
            let (bound, opposite) = (bounds.fold(f64::INFINITY, f64::min), f64::INFINITY);
            return Self { bound, opposite };
        };
        let other: Vec<_> = weights.iter().map(|it| (it.0, -it.1)).collect();
        let [bound, opposite] = [weights, &other].map(|it| without_incentives(game, it, control));
        let sum = |of: &dyn Fn(usize) -> f64| -> f64 {
            weights.iter().map(|it| it.1.abs() * of(it.0)).sum()
        };
        let size = sum(&|player| game.largest_payoff(player));
        let errors = NEARLY_CONSTANT * size + 8.0 * sum(&|it| game.cancellation_error(it));
        let finest = Scale::without_penalties(game).tolerance(sum(&|_| 1.0)) / 100.0;
        // A large constant or 32 bits would hide that the sum is constant.
        let may_be_constant = (finest..errors).contains(&(bound + opposite));
        let centred =
            may_be_constant.then(|| Attempt::Ok((model.centred(control)?, model.meant(control)?)));
        let Some(Ok((centred, numbers))) = centred else {
            return Self { bound, opposite };
        };
        let of_player =
            |it: &Weighted<f64>| meant(it.1, Precision::Double) * &numbers.origins[it.0];
        let origin: BigRational = weights.iter().map(of_player).sum();
        let shifted = |form, origin| match without_incentives(centred, form, control) {
            bound if bound.is_finite() => at_least(&(binary(bound) + origin)),
            _ => f64::INFINITY,
        };
        Self {
            opposite: opposite.min(shifted(&other, -&origin)),
            bound: bound.min(shifted(weights, origin)),
        }
    }

    /// How far apart the objectives of two plays can be.
    pub fn width(self) -> f64 {
        self.bound + self.opposite
    }
}

/// The most that a weighted sum of utilities can be if no one may deviate, and the mediator sees all
/// chance moves. It settles games of constant sum.
fn without_incentives(game: &Game, weights: &[Weighted<f64>], control: &Control) -> f64 {
    let best_payoff = |&(player, weight): &Weighted<f64>| {
        let (low, high) = game.payoff_range(player);
        (weight * low).max(weight * high)
    };
    let most = best_leaves(game, weights, control)
        .unwrap_or_else(|_| rounded_up(game, weights.iter().map(best_payoff), weights.len()));
    let cancelled = |it: &Weighted<f64>| 2.0 * it.1.abs() * game.cancellation_error(it.0);
    // All nodes together lose less than this to underflow.
    let bound = most + weights.iter().map(cancelled).sum::<f64>() + f64::MIN_POSITIVE;
    // After an overflow it may not be a number, which `min` turns into +∞.
    bound.next_up().min(f64::INFINITY)
}

/// At least the true sum of `terms`, if each has been through at most so many `roundings`.
#[inline]
fn rounded_up(game: &Game, terms: impl Iterator<Item = f64>, roundings: usize) -> f64 {
    // A term has two factors that floats stand for, and each may be off by a share of its size.
    let error = 2.0 * game.float_error();
    let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), it| (sum + it, size + it.abs()));
    let bound = sum + size * ((roundings + 8) as f64 * f64::EPSILON + error);
    // Where the sum overflows, this is not a number or is +∞.
    bound.min(f64::INFINITY)
}

fn best_leaves(game: &Game, weights: &[Weighted<f64>], control: &Control) -> Attempt<f64> {
    let mut pace = control.pace(PACE);
    // In reverse preorder, a step finds its children's values on top, the first child's last.
    let (tree, mut values) = (game.tree(), Vec::<f64>::new());
    let _room = control.reserve(8 * u64::from(tree.pieces()))?;
    let mut of_pieces = vec![0.0; tree.pieces() as usize];
    for id in (0..tree.pieces()).rev() {
        let piece = tree.piece(id);
        pace.step(piece.steps().len())?;
        for &step in piece.steps().iter().rev() {
            let value = match step.mover {
                LEAF => {
                    let payoff = |player| piece.payoffs(player)[step.index as usize];
                    let terms = weights.iter().map(|it| it.1 * payoff(it.0));
                    rounded_up(game, terms, weights.len())
                }
                EXIT => of_pieces[(piece.exits().start + step.index) as usize],
                CHANCE => {
                    let probabilities = piece.probabilities(step);
                    let sum: f64 = probabilities.iter().sum();
                    let outcomes = values.drain(values.len() - probabilities.len()..).rev();
                    let possible = outcomes.zip(probabilities).filter(|it| *it.1 > 0.0);
                    let terms = possible.map(|(value, probability)| value * (probability / sum));
                    rounded_up(game, terms, 6 * probabilities.len())
                }
                player => {
                    let actions = game.player(player as usize).actions(piece.infoset(step));
                    let children = values.drain(values.len() - actions..);
                    children.fold(f64::NEG_INFINITY, f64::max)
                }
            };
            values.push(value);
        }
        of_pieces[id as usize] = values.pop().expect("a piece has a first step");
    }
    Ok(of_pieces[0])
}
