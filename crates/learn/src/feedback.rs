//! The utilities that the plain learners see, each with a bound on its rounding.
//!
//! A last bit can change all later rounds, and stored runs are audited by playing them again. So the
//! learners do not take these sums from the evaluator, and the order of the products here is fixed.

use icfr_game::compact::Units;
use icfr_game::{Game, Profile};
use icfr_gap::{Evaluator, InvalidPlay};

use crate::rounded::Rounded;

/// How many leaves are worked on at once.
const BLOCK: usize = 512;

/// What a player learns from in a round.
pub(crate) struct Feedback<'a> {
    /// The strategy that the player played, by sequence.
    pub strategy: &'a [f64],
    /// By sequence, in `units`. They start as the utilities u[I, a], and may be used up.
    pub values: &'a mut [Rounded],
    pub units: Units,
    /// The weight of the round's regrets.
    pub weight: f64,
    /// In units: the most that an action may gain in a round at full weight.
    pub largest_gain: f64,
}

/// All players' utilities in one round.
#[derive(Default)]
pub struct Utilities {
    /// By player and sequence. Until they are taken, each `error` is the sum of the sizes of the terms.
    values: Vec<Vec<Rounded>>,
    products: Vec<f64>,
    /// Whether they are of the round that is about to be learned from.
    pub(crate) are_current: bool,
}

impl Utilities {
    /// Finds those of `profile`, and lets `evaluator` observe it without a pass of its own.
    pub(crate) fn observe(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
        evaluator: &mut Evaluator,
    ) -> Result<(), InvalidPlay> {
        evaluator.observe_utilities(game, profile, weight, |reach, utilities| {
            self.find(game, reach);
            for (utilities, values) in utilities.iter_mut().zip(&self.values) {
                (utilities.iter_mut().zip(values)).for_each(|(it, own)| *it = own.value);
            }
        })
    }

    pub(crate) fn find(&mut self, game: &Game, reach: &[Vec<f64>]) {
        self.values.resize(reach.len(), Vec::new());
        let add = |sum: &mut Rounded, term: f64| {
            (sum.value, sum.error) = (sum.value + term, sum.error + term.abs());
        };
        sum_leaves(game, reach, &mut self.products, &mut self.values, add);
        self.are_current = true;
    }

    /// The feedback of weight 1 to `player`. It can be taken once.
    pub(crate) fn take<'a>(
        &'a mut self,
        game: &Game,
        player: usize,
        of: &'a Profile,
    ) -> Feedback<'a> {
        let (values, units) = (&mut self.values[player], Units::new(game, player));
        for it in &mut *values {
            *it = Rounded::sum(it.value * units.scale, it.error * units.scale);
        }
        self.are_current = false;
        Feedback {
            strategy: of.strategy(player),
            values,
            units,
            weight: 1.0,
            largest_gain: f64::MAX,
        }
    }
}

/// Makes `sums`, by player and sequence, from what each leaf pays against the others' `reach`.
///
/// The others' reach is a product over the players before, times one over the players after.
/// Sharing those keeps the cost linear in the number of players.
pub(crate) fn sum_leaves<T: Clone + Default>(
    game: &Game,
    reach: &[Vec<f64>],
    products: &mut Vec<f64>,
    sums: &mut [Vec<T>],
    add: impl Fn(&mut T, f64),
) {
    for (sums, reach) in sums.iter_mut().zip(reach) {
        sums.clear();
        sums.resize(reach.len(), T::default());
    }
    // Chance and the players so far, then for each player those after them. The last stays 1.
    products.resize((reach.len() + 1) * BLOCK, 1.0);
    game.leaf_blocks(BLOCK, |leaves| {
        let (before, after) = products.split_at_mut(BLOCK);
        for player in (1..reach.len()).rev() {
            let (from_here, later) = after[(player - 1) * BLOCK..].split_at_mut(BLOCK);
            let (sequences, reach) = (leaves.sequences(player), &reach[player][..]);
            for ((product, later), sequence) in from_here.iter_mut().zip(later).zip(sequences) {
                *product = *later * reach[sequence.index()];
            }
        }
        before[..leaves.chances().len()].copy_from_slice(leaves.chances());
        for (player, after) in after.chunks(BLOCK).enumerate() {
            let (reach, sums) = (&reach[player][..], &mut sums[player][..]);
            let own = leaves.sequences(player).iter().zip(leaves.payoffs(player));
            for ((sequence, payoff), (before, after)) in own.zip(before.iter_mut().zip(after)) {
                add(&mut sums[sequence.index()], *before * after * payoff);
                *before *= reach[sequence.index()];
            }
        }
    });
}
