//! A user's rules and a compiled game as [`FastRules`], so that one sampler reads all three.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::rules::fast::{FastRules, FastTurn, Label, Numbers};
use crate::storage::columns::{CHANCE, EXIT, LEAF};
use crate::storage::tree::{Piece, Step, Tree};
use crate::{InfosetId, Limits, PlayerTable, Rules, Turn};

/// Rules in which a turn that breaks a rule leads nowhere. The full walk reports it with its place.
pub(crate) struct Untrusted<'a, R>(pub &'a R);

impl<R: Rules> FastRules for Untrusted<'_, R> {
    type State = R::State;
    type Observation = u64;

    fn players(&self) -> usize {
        self.0.players()
    }

    fn root(&self) -> R::State {
        self.0.root()
    }

    fn turn<'a>(&self, state: &R::State, numbers: &'a mut Numbers) -> FastTurn<'a> {
        match self.0.turn(state) {
            Turn::Terminal(payoffs) if payoffs.len() == self.players() => numbers.terminal(payoffs),
            Turn::Chance(probabilities) => numbers.chance(probabilities),
            Turn::Decision { player, actions }
                if player < self.players() && actions <= Limits::ACTIONS =>
            {
                FastTurn::Decision { player, actions }
            }
            _ => FastTurn::Chance(&[]),
        }
    }

    fn next(&self, state: &R::State, action: usize) -> R::State {
        self.0.next(state, action)
    }

    fn observation(&self, state: &R::State) -> u64 {
        FixedState::default().hash_one(self.0.infoset(state))
    }

    fn infoset(&self, state: &R::State, label: &mut Label) {
        label.push_str(&self.0.infoset(state));
    }

    fn action_label(&self, _: &R::State, _: usize, _: &mut Label) {}
}

/// A game's tables, without their labels.
pub(crate) struct Compiled<'a>(pub &'a Tree, pub &'a [PlayerTable]);

impl Compiled<'_> {
    fn actions(&self, piece: Piece, step: Step) -> usize {
        self.1[step.mover as usize].actions(piece.infoset(step))
    }
}

impl FastRules for Compiled<'_> {
    /// A piece and one of its steps, which is no exit.
    type State = (u32, u32);
    type Observation = InfosetId;

    fn players(&self) -> usize {
        self.1.len()
    }

    fn root(&self) -> (u32, u32) {
        (0, 0)
    }

    fn turn<'a>(&self, &(id, at): &(u32, u32), numbers: &'a mut Numbers) -> FastTurn<'a> {
        let piece = self.0.piece(id);
        let step = piece.steps()[at as usize];
        let payoff = |player| piece.payoffs(player)[step.index as usize];
        match step.mover {
            LEAF => numbers.terminal((0..self.players()).map(payoff)),
            CHANCE => numbers.chance(piece.probabilities(step).iter().copied()),
            mover => FastTurn::Decision {
                player: mover as usize,
                actions: self.actions(piece, step),
            },
        }
    }

    fn next(&self, &(id, at): &(u32, u32), action: usize) -> (u32, u32) {
        let piece = self.0.piece(id);
        let (steps, step) = (piece.steps(), piece.steps()[at as usize]);
        // A chance move may have millions of outcomes, and a row of a table thousands of leaves.
        let below = (step.end - at - 1) as usize;
        let child = if step.mover == CHANCE || below == self.actions(piece, step) {
            at + 1 + action as u32
        } else {
            (0..action).fold(at + 1, |child, _| steps[child as usize].end)
        };
        match steps[child as usize] {
            step if step.mover == EXIT => (piece.exits().start + step.index, 0),
            _ => (id, child),
        }
    }

    fn observation(&self, &(id, at): &(u32, u32)) -> InfosetId {
        let piece = self.0.piece(id);
        piece.infoset(piece.steps()[at as usize])
    }

    fn infoset(&self, _: &(u32, u32), _: &mut Label) {}

    fn action_label(&self, _: &(u32, u32), _: usize, _: &mut Label) {}
}
