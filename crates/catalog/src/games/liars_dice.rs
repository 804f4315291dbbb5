//! Liar's dice with one die each, with the rules of `OpenSpiel`'s `liars_dice`.
//!
//! Each player rolls a die in secret. In turn they bid that at least some number of all the dice show
//! some face, where the highest face is wild. A bid must beat the last: more dice, or as many of a
//! higher face. A player may instead call the last bidder a liar, which ends the game. Whichever of
//! the two was right gains 1 and the other loses 1; any other player gets 0.

use icfr_game::built_in::{FastRules, FastTurn, Label, Numbers};

use super::common::{members, uniform, write_numbered};
use crate::{Arguments, Family, Parameter, Result};

pub const FAMILY: Family = Family {
    name: "liars_dice",
    short: None,
    summary: "Liar's dice: one hidden die each, and rising bids until someone calls a bluff",
    parameters: &[
        Parameter::new("players", "2", "number of players"),
        Parameter::new("faces", "6", "faces of a die; the highest is wild"),
    ],
    rules: |arguments| Ok(Box::new(LiarsDice::new(arguments)?)),
};

/// With these limits a set of bids fits in 128 bits. Each possible bid doubles the tree, so no game
/// that compiles comes near that.
const PLAYERS: usize = 8;
const FACES: usize = 16;

struct LiarsDice {
    players: usize,
    faces: usize,
}

/// Faces count from 0, and bids from 0 in increasing order.
#[derive(Clone, Copy, Default)]
struct State {
    dice: [u8; PLAYERS],
    rolled: usize,
    /// The set of bids made.
    bids: u128,
    called: bool,
}

impl LiarsDice {
    fn new(arguments: &mut Arguments) -> Result<Self> {
        Ok(Self {
            players: arguments.count("players", 2..=PLAYERS)?,
            faces: arguments.count("faces", 1..=FACES)?,
        })
    }

    fn mover(&self, state: &State) -> usize {
        state.bids.count_ones() as usize % self.players
    }

    /// The bids that beat the last. They are the first actions, and calling is the one after.
    fn higher_bids(&self, state: &State) -> std::ops::Range<usize> {
        (u128::BITS - state.bids.leading_zeros()) as usize..self.players * self.faces
    }

    /// The number of dice and the face that `bid` claims.
    fn claim(&self, bid: usize) -> (usize, usize) {
        (bid / self.faces + 1, bid % self.faces)
    }

    /// Writes ` 2x5` for two fives.
    fn write_bid(&self, label: &mut Label, bid: usize) {
        let (dice, face) = self.claim(bid);
        write_numbered(label, " ", dice);
        write_numbered(label, "x", face + 1);
    }

    fn payoffs(&self, state: &State) -> impl Iterator<Item = f64> {
        let (claimed, face) = self.claim(state.bids.ilog2() as usize);
        let dice = state.dice[..self.players]
            .iter()
            .map(|&die| usize::from(die));
        let shown = dice
            .filter(|&die| die == face || die == self.faces - 1)
            .count();
        let caller = self.mover(state);
        let mut payoffs = [0.0; PLAYERS];
        payoffs[caller] = if shown < claimed { 1.0 } else { -1.0 };
        payoffs[(caller + self.players - 1) % self.players] = -payoffs[caller];
        payoffs.into_iter().take(self.players)
    }
}

impl FastRules for LiarsDice {
    type State = State;
    /// The mover's die, and the set of bids.
    type Observation = (u8, [u8; 16]);

    fn players(&self) -> usize {
        self.players
    }

    fn root(&self) -> State {
        State::default()
    }

    #[inline]
    fn turn<'a>(&self, state: &State, numbers: &'a mut Numbers) -> FastTurn<'a> {
        if state.rolled < self.players {
            return uniform(self.faces, numbers);
        }
        if state.called {
            return numbers.terminal(self.payoffs(state));
        }
        FastTurn::Decision {
            player: self.mover(state),
            actions: self.higher_bids(state).len() + usize::from(state.bids != 0),
        }
    }

    #[inline]
    fn next(&self, state: &State, action: usize) -> State {
        let mut next = *state;
        if state.rolled < self.players {
            next.dice[state.rolled] = action as u8;
            next.rolled += 1;
        } else if let Some(bid) = self.higher_bids(state).nth(action) {
            next.bids |= 1 << bid;
        } else {
            next.called = true;
        }
        next
    }

    #[inline]
    fn observation(&self, state: &State) -> Self::Observation {
        (state.dice[self.mover(state)], state.bids.to_ne_bytes())
    }

    fn infoset(&self, state: &State, label: &mut Label) {
        write_numbered(
            label,
            "rolled ",
            usize::from(state.dice[self.mover(state)]) + 1,
        );
        if state.bids != 0 {
            label.push_str(", after");
        }
        members(state.bids).for_each(|bid| self.write_bid(label, bid));
    }

    fn action_label(&self, state: &State, action: usize, label: &mut Label) {
        if state.rolled < self.players {
            write_numbered(label, "P", state.rolled + 1);
            write_numbered(label, " rolls ", action + 1);
        } else if let Some(bid) = self.higher_bids(state).nth(action) {
            label.push_str("bid");
            self.write_bid(label, bid);
        } else {
            label.push_str("liar");
        }
    }
}
