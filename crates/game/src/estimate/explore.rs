//! The trees that can be sampled: rules of both kinds, and a compiled game.

use std::hash::BuildHasher;

use bumpalo::Bump;
use foldhash::fast::FixedState;

use crate::fast::{FastRules, FastTurn, Label, Numbers};
use crate::tree::{CHANCE, EXIT, LEAF};
use crate::{Game, Limits, Rules, Turn};

pub(crate) trait Explore {
    type State;

    fn players(&self) -> usize;
    fn root(&self) -> Self::State;
    /// `None` if the turn breaks a rule, which the full walk reports with its place.
    fn turn<'a>(&self, state: &Self::State, numbers: &'a mut Numbers) -> Option<FastTurn<'a>>;
    fn next(&self, state: &Self::State, action: usize) -> Self::State;
    /// Tells apart the infosets that follow one sequence of the mover.
    fn key(&self, state: &Self::State) -> u64;
    /// The length of the label of the mover's infoset.
    fn label_bytes(&self, state: &Self::State) -> usize;
}

pub(crate) struct Plain<'a, R>(pub &'a R);

impl<R: Rules> Explore for Plain<'_, R> {
    type State = R::State;

    fn players(&self) -> usize {
        self.0.players()
    }

    fn root(&self) -> R::State {
        self.0.root()
    }

    fn turn<'a>(&self, state: &R::State, numbers: &'a mut Numbers) -> Option<FastTurn<'a>> {
        match self.0.turn(state) {
            Turn::Terminal(payoffs) => {
                (payoffs.len() == self.players()).then(|| numbers.terminal(payoffs))
            }
            Turn::Chance(probabilities) => Some(numbers.chance(probabilities)),
            Turn::Decision { player, actions } => (player < self.players()
                && actions <= Limits::ACTIONS)
                .then_some(FastTurn::Decision { player, actions }),
        }
    }

    fn next(&self, state: &R::State, action: usize) -> R::State {
        self.0.next(state, action)
    }

    fn key(&self, state: &R::State) -> u64 {
        FixedState::default().hash_one(self.0.infoset(state))
    }

    fn label_bytes(&self, state: &R::State) -> usize {
        self.0.infoset(state).len()
    }
}

pub(crate) struct Fast<'a, R>(pub &'a R);

impl<R: FastRules> Explore for Fast<'_, R> {
    type State = R::State;

    fn players(&self) -> usize {
        self.0.players()
    }

    fn root(&self) -> R::State {
        self.0.root()
    }

    fn turn<'a>(&self, state: &R::State, numbers: &'a mut Numbers) -> Option<FastTurn<'a>> {
        Some(self.0.turn(state, numbers))
    }

    fn next(&self, state: &R::State, action: usize) -> R::State {
        self.0.next(state, action)
    }

    fn key(&self, state: &R::State) -> u64 {
        FixedState::default().hash_one(self.0.news(state))
    }

    fn label_bytes(&self, state: &R::State) -> usize {
        let arena = Bump::new();
        let mut label = Label::new_in(&arena);
        self.0.infoset(state, &mut label);
        label.len()
    }
}

impl Explore for Game {
    /// A piece and one of its steps, which is no exit.
    type State = (u32, u32);

    fn players(&self) -> usize {
        self.players()
    }

    fn root(&self) -> (u32, u32) {
        (0, 0)
    }

    fn turn<'a>(
        &self,
        &(piece, at): &(u32, u32),
        numbers: &'a mut Numbers,
    ) -> Option<FastTurn<'a>> {
        let piece = self.tree().piece(piece);
        let step = piece.steps()[at as usize];
        Some(match step.mover {
            LEAF => numbers.terminal(
                (0..self.players()).map(|player| piece.payoffs(player)[step.index as usize]),
            ),
            CHANCE => numbers.chance(piece.probabilities(step).iter().copied()),
            mover => FastTurn::Decision {
                player: mover as usize,
                actions: self.player(mover as usize).actions(piece.infoset(step)),
            },
        })
    }

    fn next(&self, &(id, at): &(u32, u32), action: usize) -> (u32, u32) {
        let piece = self.tree().piece(id);
        let steps = piece.steps();
        // A chance move may have millions of outcomes, and a row of a table thousands of leaves.
        let is_flat = steps[at as usize].mover == CHANCE
            || (steps[at as usize].end - at - 1) as usize
                == self
                    .player(steps[at as usize].mover as usize)
                    .actions(piece.infoset(steps[at as usize]));
        let child = if is_flat {
            at + 1 + action as u32
        } else {
            (0..action).fold(at + 1, |child, _| steps[child as usize].end)
        };
        match steps[child as usize] {
            step if step.mover == EXIT => (piece.exits().start + step.index, 0),
            _ => (id, child),
        }
    }

    fn key(&self, &(piece, at): &(u32, u32)) -> u64 {
        let piece = self.tree().piece(piece);
        piece.infoset(piece.steps()[at as usize]).index() as u64
    }

    fn label_bytes(&self, _: &(u32, u32)) -> usize {
        0
    }
}
