//! Whether a play's gap is only rounding.
//!
//! A small gap is not enough: in the traveller's dilemma a gap of 10⁻⁴ buys five times the welfare of
//! any equilibrium. So each gain is held against the payoffs that the play reaches, and not against a
//! penalty that it avoids; and against the probability of its trigger, since a chain of ever rarer
//! recommendations can hide a real gain at its end.

use icfr_control::Control;
use icfr_game::{Game, Node, NodeId, Profile};
use icfr_gap::{Concept, Gaps, Ledger, Trigger};
use icfr_play::Equilibrium;

use crate::give_up::Attempt;

/// The most that a method in floats leaves of a gain, as a share of how far the payoffs spread around the utility.
pub(crate) const SPREAD_SHARE: f64 = 1e-12;
/// The error in the last bits of a float, as a share of it.
const LAST_BITS: f64 = 64.0 * f64::EPSILON;

/// Whether the `gaps` that the evaluator finds in `game` are small enough to be worth a closer look.
pub(crate) fn may_explain(game: &Game, concept: Concept, gaps: &[Gaps]) -> bool {
    gaps.iter().enumerate().all(|(player, gaps)| {
        let largest = game.largest_payoff(player);
        gaps.of(concept) <= (2.0 * SPREAD_SHARE + game.float_error()) * largest
    })
}

/// Whether no trigger of `concept` gains more than rounding explains. `ledger` and `gaps` are the
/// evaluator's for `play`.
pub(crate) fn explains_gap(
    game: &Game,
    concept: Concept,
    play: &Equilibrium,
    ledger: &Ledger,
    gaps: &[Gaps],
    control: &Control,
) -> Attempt<bool> {
    let mut reached = Reached::new(game);
    let total: f64 = play.weights().iter().sum();
    play.try_visit(game, |profile, weight| {
        reached.add(game, profile, weight / total, gaps);
        control.check()
    })?;
    Ok((0..game.players()).all(|player| {
        // A play that always pays the same still has deviations whose payoffs cancel.
        let sizes = game.payoff_sizes(player);
        let spread = reached.spreads[player].max(sizes.modest / 100.0);
        let widest = reached.widest[player].min(4.0 * sizes.median);
        let mut gains = ledger.gains(game, player, concept).into_iter();
        gains.all(|(trigger, gain)| {
            let probability = reached.probability(game, player, trigger);
            let from_method = SPREAD_SHARE.min(1e-9 * probability) * spread;
            let from_weights = LAST_BITS.min(1e-4 * probability) * widest;
            let from_evaluator = LAST_BITS * probability.min(1.0) * gaps[player].utility.abs();
            gain <= from_method + from_weights + from_evaluator
        })
    }))
}

/// What a play comes to.
struct Reached {
    /// For each player and sequence, the probability that its action is taken.
    sequences: Vec<Vec<f64>>,
    /// For each player, the mean distance of their payoff from their utility.
    spreads: Vec<f64>,
    /// The largest such distance.
    widest: Vec<f64>,
}

impl Reached {
    fn new(game: &Game) -> Self {
        Self {
            sequences: game.zeros_by_sequence(),
            spreads: vec![0.0; game.players()],
            widest: vec![0.0; game.players()],
        }
    }

    fn add(&mut self, game: &Game, profile: &Profile, weight: f64, gaps: &[Gaps]) {
        let mut pending = vec![(NodeId::ROOT, weight)];
        while let Some((node, reach)) = pending.pop() {
            let probabilities = match game.node(node) {
                Node::Leaf(leaf) => {
                    for (player, spread) in self.spreads.iter_mut().enumerate() {
                        let payoff = game.payoffs(player)[leaf.index()];
                        let distance = (payoff - gaps[player].utility).abs();
                        *spread += reach * distance;
                        self.widest[player] = distance.max(self.widest[player]);
                    }
                    continue;
                }
                Node::Chance(probabilities) => probabilities,
                Node::Decision { player, infoset } => {
                    let mix = profile.at(game, player, infoset);
                    let own = game.player(player).sequences_at(infoset).indices();
                    for (taken, share) in self.sequences[player][own].iter_mut().zip(mix) {
                        *taken += reach * share;
                    }
                    mix
                }
            };
            let children = game.children(node).zip(probabilities);
            let possible = children.filter(|&(_, &share)| share > 0.0);
            pending.extend(possible.map(|(child, share)| (child, reach * share)));
        }
    }

    fn probability(&self, game: &Game, player: usize, trigger: Trigger) -> f64 {
        let taken = &self.sequences[player];
        match trigger {
            Trigger::Start => 1.0,
            Trigger::Arrival(infoset) => {
                let own = game.player(player).sequences_at(infoset).indices();
                taken[own].iter().sum()
            }
            Trigger::Recommendation(sequence) => taken[sequence.index()],
        }
    }
}
