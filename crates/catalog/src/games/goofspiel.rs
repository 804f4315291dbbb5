//! Goofspiel (Ross, 1971), with the limited information of Celli et al. (2020).
//!
//! The prizes, and each player's cards, are numbered from 1 to the number of ranks. Each turn a prize
//! is shown and every player bids a card in secret. A single highest bid wins the prize, and a tie
//! for highest discards it. Everyone then learns who bid highest, and no card. A player's payoff is
//! the sum of their prizes. The last bid, though forced, is a move.
//!
//! Prizes come in random order, or with `prizes=sorted` from lowest to highest.

use icfr_game::built_in::{FastRules, FastTurn, Label, Numbers};

use super::common::{PLAYERS, members, uniform, write_numbered};
use crate::{Arguments, Family, Parameter, Result};

pub const FAMILY: Family = Family {
    name: "goofspiel",
    short: Some("Gp.r"),
    summary: "Goofspiel: secret bids for a row of prizes, where a tie discards the prize",
    parameters: &[
        Parameter::new("players", "2", "number of players"),
        Parameter::new("ranks", "3", "number of prizes, and of cards in each hand"),
        Parameter::new(
            "prizes",
            "shuffled",
            "order of the prizes: `shuffled`, or `sorted` with the highest last",
        ),
    ],
    rules: |arguments| Ok(Box::new(Goofspiel::new(arguments)?)),
};

const RANKS: usize = 16;

struct Goofspiel {
    players: usize,
    ranks: usize,
    sorted: bool,
}

/// Cards count from 0.
#[derive(Clone, Copy, Default)]
struct State {
    /// For each player, the card bid in each turn.
    bids: [[u8; RANKS]; PLAYERS],
    prizes: [u8; RANKS],
    /// For each finished turn, the set of highest bidders.
    highest: [u16; RANKS],
    turn: usize,
    /// Who bids next, or `None` until this turn's prize is shown.
    bidder: Option<usize>,
}

impl Goofspiel {
    fn new(arguments: &mut Arguments) -> Result<Self> {
        Ok(Self {
            players: arguments.count("players", 2..=PLAYERS)?,
            ranks: arguments.count("ranks", 1..=RANKS)?,
            sorted: arguments.word("prizes", &["shuffled", "sorted"])? == "sorted",
        })
    }

    /// The card that `action` takes from the bidder's hand, or else from the prizes.
    fn card(&self, state: &State, action: usize) -> u8 {
        let played = state
            .bidder
            .map_or(&state.prizes, |player| &state.bids[player]);
        let all = u16::MAX >> (RANKS - self.ranks);
        let left = played[..state.turn]
            .iter()
            .fold(all, |left, card| left & !(1 << card));
        members(left).nth(action).expect("a card for each action") as u8
    }

    fn show_prize(&self, state: &mut State, outcome: usize) {
        state.prizes[state.turn] = self.card(state, outcome);
        state.bidder = Some(0);
    }

    /// Shows the prize at once if chance has no choice of it.
    fn begin_turn(&self, state: &mut State) {
        state.bidder = None;
        let left = self.ranks - state.turn;
        if left == 1 || (self.sorted && left > 0) {
            self.show_prize(state, 0);
        }
    }

    fn end_turn(&self, state: &mut State) {
        let bids = state.bids[..self.players].iter().map(|of| of[state.turn]);
        let best = bids.clone().max();
        let bidders = bids.enumerate().filter(|&(_, bid)| Some(bid) == best);
        state.highest[state.turn] = bidders.map(|(player, _)| 1 << player).sum();
        state.turn += 1;
    }

    fn payoffs(&self, state: &State) -> impl Iterator<Item = f64> {
        let mut payoffs = [0; PLAYERS];
        for (highest, prize) in state.highest.iter().zip(state.prizes) {
            if highest.is_power_of_two() {
                payoffs[highest.trailing_zeros() as usize] += prize + 1;
            }
        }
        payoffs.into_iter().take(self.players).map(f64::from)
    }

    /// Writes how a turn with these `highest` bidders went for `player`.
    fn write_result(&self, label: &mut Label, player: usize, highest: u16) {
        let rivals = highest & !(1 << player);
        let (result, mut joint) = match rivals {
            0 => (" won", ""),
            _ if rivals == highest => (" lost", " to P"),
            _ => (" tied", " with P"),
        };
        label.push_str(result);
        if self.players > 2 {
            for rival in members(rivals) {
                write_numbered(label, joint, rival + 1);
                joint = "+P";
            }
        }
    }
}

impl FastRules for Goofspiel {
    type State = State;
    /// Who bid highest in the last turn, and the prize.
    type Observation = (u16, u8);

    fn players(&self) -> usize {
        self.players
    }

    fn root(&self) -> State {
        let mut state = State::default();
        self.begin_turn(&mut state);
        state
    }

    #[inline]
    fn turn<'a>(&self, state: &State, numbers: &'a mut Numbers) -> FastTurn<'a> {
        let actions = self.ranks - state.turn;
        match state.bidder {
            Some(player) => FastTurn::Decision { player, actions },
            None if actions > 0 => uniform(actions, numbers),
            None => numbers.terminal(self.payoffs(state)),
        }
    }

    #[inline]
    fn next(&self, state: &State, action: usize) -> State {
        let mut next = *state;
        let Some(player) = state.bidder else {
            self.show_prize(&mut next, action);
            return next;
        };
        next.bids[player][state.turn] = self.card(state, action);
        if player + 1 < self.players {
            next.bidder = Some(player + 1);
        } else {
            self.end_turn(&mut next);
            self.begin_turn(&mut next);
        }
        next
    }

    #[inline]
    fn observation(&self, state: &State) -> Self::Observation {
        (
            state.highest[state.turn.saturating_sub(1)],
            state.prizes[state.turn],
        )
    }

    fn infoset(&self, state: &State, label: &mut Label) {
        let player = state.bidder.expect("a player is to move");
        for turn in 0..state.turn {
            write_card(label, "bid ", state.bids[player][turn]);
            write_card(label, " on ", state.prizes[turn]);
            self.write_result(label, player, state.highest[turn]);
            label.push_str(", ");
        }
        write_card(label, "prize ", state.prizes[state.turn]);
    }

    fn action_label(&self, state: &State, action: usize, label: &mut Label) {
        let kind = if state.bidder.is_some() {
            "bid "
        } else {
            "prize "
        };
        write_card(label, kind, self.card(state, action));
    }
}

fn write_card(label: &mut Label, text: &str, card: u8) {
    write_numbered(label, text, usize::from(card) + 1);
}
