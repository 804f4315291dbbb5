//! The constraints that make a correlation plan an equilibrium.
//!
//! The variables are, in order:
//!
//! - ξ[σ₁, σ₂] for each connected pair: the probability that the plans drawn agree with both sequences;
//! - for each sequence of each player, the utility of obeying at and below it;
//! - for each trigger, and each infoset that it may deviate at, a bound on the best response there.

use std::iter::once;
use std::ops::Range;

use icfr_gap::Concept;

use crate::OptimumError;
use crate::choices::{Choices, ROOT, Side, in_order};
use crate::matrix::{Matrix, Term};
use crate::scale::Scale;

/// A point at which a player may stop obeying.
pub(crate) struct Trigger {
    player: usize,
    infoset: usize,
    /// The recommendation that the player waits for, if any.
    recommended: Option<usize>,
}

impl Trigger {
    /// The triggers whose gains `concept` forbids.
    pub fn all(choices: &Choices, concept: Concept) -> Result<Vec<Self>, OptimumError> {
        let mut all = Vec::new();
        for (player, side) in choices.sides.iter().enumerate() {
            let at = |infoset, recommended| Self {
                player,
                infoset,
                recommended,
            };
            let infosets = ROOT + 1..side.infosets.len();
            let sequences = side.sequences.iter().enumerate().skip(ROOT + 1);
            match concept {
                Concept::Efce => all.extend(sequences.map(|(id, it)| at(it.infoset, Some(id)))),
                Concept::Efcce => all.extend(infosets.map(|infoset| at(infoset, None))),
                Concept::Nfcce => all.push(at(ROOT, None)),
                _ => return Err(OptimumError::Concept { concept }),
            }
        }
        Ok(all)
    }

    /// The sequences that obeying may go on with.
    fn obeyed(&self, side: &Side) -> Range<usize> {
        let all = side.sequences_at(self.infoset);
        self.recommended.map_or(all, |only| only..only + 1)
    }
}

/// The rows A and variables x of a program. The first row of Ax is 1, the other equations are 0, and
/// the remaining rows are at most 0.
pub(crate) struct Constraints {
    pub matrix: Matrix,
    pub equations: usize,
    pub variables: usize,
    /// The variable that holds each player's utility.
    pub utilities: [usize; 2],
}

/// Counts and writes the [`Constraints`] of a game.
pub(crate) struct Writer<'a> {
    pub choices: &'a Choices,
    pub scale: Scale,
    pub triggers: &'a [Trigger],
}

impl Writer<'_> {
    /// How many coefficients [`write`](Self::write) gives, in time linear in the choices.
    pub fn count(&self) -> usize {
        let sides = &self.choices.sides;
        let flows = self.flows().map(|(player, infoset, others)| {
            (sides[player].sequences_at(infoset).len() + 1) * others.len()
        });
        let mut count = 1 + self.choices.pairs + flows.sum::<usize>();
        // For each sequence, the coefficients of one trigger's rows at and below it.
        let mut below = sides.each_ref().map(|side| vec![0; side.sequences.len()]);
        for (player, side) in sides.iter().enumerate() {
            for (id, sequence) in side.sequences.iter().enumerate().rev() {
                let paid = 1 + self.payoffs(player, id).count();
                let later = sequence
                    .children
                    .iter()
                    .flat_map(|&child| side.sequences_at(child));
                count += paid + later.clone().count();
                below[player][id] = paid
                    + sequence.children.len()
                    + later.map(|next| below[player][next]).sum::<usize>();
            }
        }
        let at_infoset = [0, 1].map(|player| {
            let infosets = sides[player].infosets.iter();
            let sum = |sequences: &Range<usize>| below[player][sequences.clone()].iter().sum();
            infosets
                .map(|it| sum(&it.sequences))
                .collect::<Vec<usize>>()
        });
        self.triggers.iter().fold(count, |count, trigger| {
            let player = trigger.player;
            let skipped = trigger.recommended.map_or(0, |id| below[player][id]);
            let response = at_infoset[player][trigger.infoset] - skipped;
            count.saturating_add(response + 1 + trigger.obeyed(&sides[player]).len())
        })
    }

    pub fn write(&self) -> Constraints {
        let mut matrix = Matrix::default();
        self.write_flows(&mut matrix);
        (0..2).for_each(|player| self.write_obedience(player, &mut matrix));
        let equations = matrix.rows();
        (0..self.choices.pairs).for_each(|pair| matrix.push([(pair, -1.0)]));
        let mut variables = self.obedience(1, self.choices.sides[1].sequences.len());
        for trigger in self.triggers {
            self.write_incentive(trigger, &mut variables, &mut matrix);
        }
        Constraints {
            matrix,
            equations,
            variables,
            utilities: [0, 1].map(|player| self.obedience(player, ROOT)),
        }
    }

    /// Each player's infosets, with the opponent's sequences for which they get a row of flow.
    fn flows(&self) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
        let both = |&pair: &[usize; 2]| [(0, pair), (1, pair)];
        let connected = self.choices.connected.iter().flat_map(both);
        connected
            .filter(|&(player, pair)| pair[player] != ROOT)
            .map(|(player, pair)| {
                let mut others = self.choices.sides[1 - player].sequences_at(pair[1 - player]);
                // A table's row sums and column sums have one total, so one of them follows from the rest.
                if player == 1 && pair[0] != ROOT {
                    others.end -= 1;
                }
                (player, pair[player], others)
            })
    }

    /// ξ[∅, ∅] = 1, and Σₐ ξ[(I, a), τ] = ξ[σ(I), τ] for each τ of the opponent connected to I.
    fn write_flows(&self, matrix: &mut Matrix) {
        matrix.push([(self.choices.pair([ROOT; 2]), 1.0)]);
        for (player, infoset, others) in self.flows() {
            let infoset = &self.choices.sides[player].infosets[infoset];
            for other in others {
                let pair = |own| self.choices.pair(in_order(player, own, other));
                let outflow = infoset.sequences.clone().map(|own| (pair(own), 1.0));
                matrix.push(outflow.chain([(pair(infoset.parent), -1.0)]));
            }
        }
    }

    /// The utility of obeying from a sequence on is that of its leaves and of the sequences after it.
    fn write_obedience(&self, player: usize, matrix: &mut Matrix) {
        let side = &self.choices.sides[player];
        for (id, sequence) in side.sequences.iter().enumerate() {
            let later = sequence
                .children
                .iter()
                .flat_map(|&child| side.sequences_at(child));
            let later = later.map(|next| (self.obedience(player, next), 1.0));
            let total = once((self.obedience(player, id), -1.0));
            matrix.push(self.earnings(player, id, id).chain(later).chain(total));
        }
    }

    /// The best response after `trigger` is worth no more than obeying.
    fn write_incentive(&self, trigger: &Trigger, variables: &mut usize, matrix: &mut Matrix) {
        let player = trigger.player;
        let side = &self.choices.sides[player];
        let heard = trigger
            .recommended
            .unwrap_or(side.infosets[trigger.infoset].parent);
        let obeying = trigger
            .obeyed(side)
            .map(|id| (self.obedience(player, id), -1.0));
        matrix.push(obeying.chain([(*variables, 1.0)]));
        let mut pending = vec![(trigger.infoset, *variables)];
        *variables += 1;
        while let Some((infoset, bound)) = pending.pop() {
            // Taking the recommended action and straying later gains no more than later triggers do.
            for id in side
                .sequences_at(infoset)
                .filter(|&id| Some(id) != trigger.recommended)
            {
                let children = &side.sequences[id].children;
                let bounds = *variables..*variables + children.len();
                *variables = bounds.end;
                pending.extend(children.iter().copied().zip(bounds.clone()));
                let later = bounds.map(|next| (next, 1.0));
                matrix.push(
                    self.earnings(player, id, heard)
                        .chain(later)
                        .chain([(bound, -1.0)]),
                );
            }
        }
    }

    /// The variable for the utility of obeying at and below `sequence`.
    fn obedience(&self, player: usize, sequence: usize) -> usize {
        self.choices.pairs + player * self.choices.sides[0].sequences.len() + sequence
    }

    /// The opponent's sequence and the player's payoff, at the leaves of `sequence` that pay.
    fn payoffs(&self, player: usize, sequence: usize) -> impl Iterator<Item = (usize, f64)> {
        let leaves = &self.choices.sides[player].sequences[sequence].leaves;
        leaves.iter().filter_map(move |&leaf| {
            let leaf = &self.choices.leaves[leaf];
            Some((leaf.sequences[1 - player], self.scale.payoff(player, leaf)?))
        })
    }

    /// What a player who was recommended `heard` earns at the leaves of `played`.
    fn earnings(&self, player: usize, played: usize, heard: usize) -> impl Iterator<Item = Term> {
        self.payoffs(player, played)
            .map(move |(other, payoff)| (self.choices.pair(in_order(player, heard, other)), payoff))
    }
}
