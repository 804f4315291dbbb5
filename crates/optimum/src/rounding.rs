//! Whether a play's gap is only rounding.
//!
//! A small gap is not enough: in the traveller's dilemma a gap of 10⁻⁴ buys five times the welfare of
//! any equilibrium. So each gain is held against the payoffs that the play reaches, and not against a
//! penalty that it avoids; and against the probability of its trigger, since a chain of ever rarer
//! recommendations can hide a real gain at its end.

use icfr_game::{Game, Node, NodeId, Profile};
use icfr_gap::{Concept, Gaps, Ledger, Trigger};
use icfr_play::Equilibrium;

use crate::watch::{Halt, Watch};

/// What solving for a play's weights in floats leaves of a gain, as a share of the payoffs' spread.
const SPREAD_SHARE: f64 = 1e-12;
/// What the evaluator leaves, as a share of the payoffs' size.
const SIZE_SHARE: f64 = 16.0 * f64::EPSILON;
/// A trigger that is rarer than this may gain only in proportion to its probability.
const RARE: f64 = 1e-3;

/// The most that rounding may add to a gain, where payoffs have this `size` and `spread` around it.
pub(crate) fn allowance(game: &Game, size: f64, spread: f64) -> f64 {
    let error = game.float_error();
    // The evaluator has the floats of the tables, which may have been widened from 32 bits.
    let widened = if error > SPREAD_SHARE { error } else { 0.0 };
    (SPREAD_SHARE + widened) * spread + (SIZE_SHARE + widened) * size
}

/// Whether no trigger of `concept` gains more than rounding explains. `ledger` and `gaps` are the
/// evaluator's for `play`.
pub(crate) fn explains_gap(
    game: &Game,
    concept: Concept,
    play: &Equilibrium,
    (ledger, gaps): (&Ledger, &[Gaps]),
    watch: &Watch,
) -> Result<bool, Halt> {
    let players = || 0..game.players();
    let may_be = |player: usize| {
        let largest = game.largest_payoff(player);
        gaps[player].of(concept) <= allowance(game, largest, 2.0 * largest)
    };
    if Gaps::largest(gaps, concept) == 0.0 || !players().all(may_be) {
        return Ok(Gaps::largest(gaps, concept) == 0.0);
    }
    let mut reached = Reached::new(game);
    let total: f64 = play.weights().iter().sum();
    let visited = play.visit(game, |profile, weight| {
        reached.add(game, profile, weight / total, gaps);
        watch.go_on()
    });
    visited.continue_value().ok_or(Halt::Stopped)?;
    Ok(players().all(|player| {
        // A play that always pays 0 still has deviations whose payoffs cancel.
        let size = (gaps[player].utility.abs()).max(game.payoff_sizes(player).modest);
        let most = allowance(game, size, reached.spreads[player]);
        ledger
            .gains(game, player, concept)
            .into_iter()
            .all(|(trigger, gain)| {
                gain <= most * (reached.probability(game, player, trigger) / RARE).min(1.0)
            })
    }))
}

/// What a play comes to.
struct Reached {
    /// For each player and sequence, the probability that its action is taken.
    sequences: Vec<Vec<f64>>,
    /// For each player, the mean distance of their payoff from their utility.
    spreads: Vec<f64>,
}

impl Reached {
    fn new(game: &Game) -> Self {
        let zeros = |player| vec![0.0; game.player(player).sequences().len()];
        Self {
            sequences: (0..game.players()).map(zeros).collect(),
            spreads: vec![0.0; game.players()],
        }
    }

    fn add(&mut self, game: &Game, profile: &Profile, weight: f64, gaps: &[Gaps]) {
        let mut pending = vec![(NodeId::ROOT, weight)];
        while let Some((node, reach)) = pending.pop() {
            let probabilities = match game.node(node) {
                Node::Leaf(leaf) => {
                    for (player, spread) in self.spreads.iter_mut().enumerate() {
                        let payoff = game.payoffs(player)[leaf.index()];
                        *spread += reach * (payoff - gaps[player].utility).abs();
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
            pending.extend(
                children
                    .filter(|it| *it.1 > 0.0)
                    .map(|it| (it.0, reach * it.1)),
            );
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
