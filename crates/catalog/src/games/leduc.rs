//! Leduc hold'em (Southey et al., 2005), for any number of players as in Celli et al. (2020).
//!
//! Each player antes 1 and is dealt one card. A round of betting follows, then one board card, then
//! a second round. Nobody observes suits. The first player still in opens each round. A raise is 2
//! in the first round and 4 in the second, the first bet counts as one, and a player may fold only
//! against a bet. A pair with the board beats a high card, and ties split the pot.
//!
//! By default each player may raise once a round. That rule is inferred from the paper's size table:
//! its prose allows two raises a round in all, which is `raises=2`.

use std::ops::Range;

use icfr_game::built_in::{FastRules, FastTurn, Label, Numbers};

use super::common::PLAYERS;
use super::poker::{Deck, RANKS, showdown};
use crate::{Arguments, Family, Parameter, Result};

pub const FAMILY: Family = Family {
    name: "leduc",
    short: Some("Lp.r"),
    summary: "Leduc hold'em: one card each, a board card and two rounds of betting",
    parameters: &[
        Parameter::new("players", "3", "number of players"),
        Parameter::new("ranks", "3", "ranks in the deck"),
        Parameter::new("suits", "3", "cards of each rank"),
        Parameter::new(
            "raises",
            "each",
            "most raises in a round, or `each` for one by each player",
        ),
    ],
    rules: |arguments| Ok(Box::new(Leduc::new(arguments)?)),
};

const SUITS: usize = 100;
const RAISES: usize = 100;
/// The size of a raise in each round.
const RAISE_SIZES: [u16; 2] = [2, 4];

struct Leduc {
    players: usize,
    deck: Deck,
    /// Most raises in a round, or `None` for one by each player.
    raises: Option<usize>,
}

#[derive(Clone, Copy)]
enum Action {
    Check,
    Fold,
    Call,
    Raise,
}

impl Action {
    const NAMES: [&str; 4] = ["check", "fold", "call", "raise"];
}

#[derive(Clone, Copy, Default)]
struct State {
    /// The players' cards, then the board.
    cards: [u16; PLAYERS + 1],
    dealt: u8,
    stakes: [u16; PLAYERS],
    highest_stake: u16,
    /// The set of players who have not folded.
    live: u16,
    round: Round,
    history: History,
    /// The length of the history when the board was dealt.
    board_at: u16,
}

#[derive(Clone, Copy, Default)]
struct Round {
    mover: u8,
    /// The set of players who must still move. It is empty between rounds.
    waiting: u16,
    /// The set of players who have raised.
    raisers: u16,
    raises: u8,
}

/// The players' actions, at two bits each. A game in which there can be more than 256 is far past
/// the limit on nodes.
#[derive(Clone, Copy, Default)]
struct History {
    words: [u64; 8],
    len: u16,
    /// The last 32, which is more than anyone waits for their next move.
    recent: u64,
}

impl History {
    fn push(&mut self, action: Action) {
        self.words[usize::from(self.len / 32 % 8)] |= (action as u64) << (self.len % 32 * 2);
        self.recent = self.recent << 2 | action as u64;
        self.len += 1;
    }

    fn write(&self, label: &mut Label, moves: Range<u16>) {
        for index in moves.clone() {
            let bits = self.words[usize::from(index / 32 % 8)] >> (index % 32 * 2);
            label.push_str(if index == moves.start {
                ", after "
            } else {
                " "
            });
            label.push_str(Action::NAMES[bits as usize % 4]);
        }
    }
}

impl Leduc {
    fn new(arguments: &mut Arguments) -> Result<Self> {
        let players = arguments.count("players", 2..=PLAYERS)?;
        let ranks = arguments.count("ranks", 1..=RANKS)?;
        let suits = arguments.count("suits", 1..=SUITS)?;
        let raises = arguments.count_or("raises", 0..=RAISES, "each")?;
        let deck = Deck::new(ranks, suits, players, 1).map_err(|why| arguments.conflict(why))?;
        Ok(Self {
            players,
            deck,
            raises,
        })
    }

    fn actions(&self, round: Round) -> &'static [Action] {
        let may_raise = match self.raises {
            Some(most) => usize::from(round.raises) < most,
            None => round.raisers & (1 << round.mover) == 0,
        };
        match (round.raises > 0, may_raise) {
            (false, false) => &[Action::Check],
            (false, true) => &[Action::Check, Action::Raise],
            (true, false) => &[Action::Fold, Action::Call],
            (true, true) => &[Action::Fold, Action::Call, Action::Raise],
        }
    }

    fn deal(&self, state: &mut State, outcome: usize) {
        state.cards[usize::from(state.dealt)] = self.deck.draw(state.cards(), outcome);
        state.dealt += 1;
        state.board_at = state.history.len;
        if state.cards().len() >= self.players {
            state.round = Round {
                mover: state.live.trailing_zeros() as u8,
                waiting: state.live,
                ..Round::default()
            };
        }
    }

    #[inline]
    fn bet(&self, state: &mut State, action: Action) {
        let round = &mut state.round;
        let (mover, others) = (usize::from(round.mover), !(1 << round.mover));
        match action {
            Action::Check | Action::Call => state.stakes[mover] = state.highest_stake,
            Action::Fold => state.live &= others,
            Action::Raise => {
                state.highest_stake += RAISE_SIZES[usize::from(state.dealt) - self.players];
                state.stakes[mover] = state.highest_stake;
                round.waiting = state.live;
                round.raisers |= 1 << mover;
                round.raises += 1;
            }
        }
        state.history.push(action);
        round.waiting &= others;
        let later = round.waiting & (u16::MAX << mover);
        round.mover = if later == 0 { round.waiting } else { later }.trailing_zeros() as u8;
    }
}

impl State {
    fn cards(&self) -> &[u16] {
        &self.cards[..usize::from(self.dealt)]
    }

    fn movers_card(&self) -> u16 {
        self.cards[usize::from(self.round.mover)]
    }
}

impl FastRules for Leduc {
    type State = State;
    /// The mover's card and the board, and the length and end of the history.
    type Observation = ([u16; 3], [u32; 2]);

    fn players(&self) -> usize {
        self.players
    }

    fn root(&self) -> State {
        State {
            stakes: [1; PLAYERS],
            highest_stake: 1,
            live: u16::MAX >> (PLAYERS - self.players),
            ..State::default()
        }
    }

    #[inline]
    fn turn<'a>(&self, state: &State, numbers: &'a mut Numbers) -> FastTurn<'a> {
        if state.round.waiting != 0 {
            let (player, actions) = (state.round.mover.into(), self.actions(state.round).len());
            return FastTurn::Decision { player, actions };
        }
        let board = state.cards().get(self.players);
        if board.is_none() && !state.live.is_power_of_two() {
            return self.deck.deal(state.cards(), numbers);
        }
        let strength = |player: usize| {
            let card = state.cards[player];
            let hand = u32::from(board == Some(&card)) << 16 | (u32::from(card) + 1);
            u32::from(state.live >> player & 1) * hand
        };
        showdown(&state.stakes[..self.players], strength, numbers)
    }

    #[inline]
    fn next(&self, state: &State, action: usize) -> State {
        let mut next = *state;
        if state.round.waiting == 0 {
            self.deal(&mut next, action);
        } else {
            self.bet(&mut next, self.actions(state.round)[action]);
        }
        next
    }

    #[inline]
    fn observation(&self, state: &State) -> Self::Observation {
        let History { len, recent, .. } = state.history;
        let seen = [state.movers_card(), state.cards[self.players], len];
        (seen, [recent as u32, (recent >> 32) as u32])
    }

    fn infoset(&self, state: &State, label: &mut Label) {
        self.deck.write(label, state.movers_card());
        state.history.write(label, 0..state.board_at);
        if let Some(&board) = state.cards().get(self.players) {
            label.push_str(", board ");
            self.deck.write(label, board);
        }
        state
            .history
            .write(label, state.board_at..state.history.len);
    }

    fn action_label(&self, state: &State, action: usize, label: &mut Label) {
        if state.round.waiting != 0 {
            label.push_str(Action::NAMES[self.actions(state.round)[action] as usize]);
        } else if state.cards().len() < self.players {
            self.deck.write_deal(label, state.cards(), action);
        } else {
            label.push_str("board ");
            self.deck
                .write(label, self.deck.draw(state.cards(), action));
        }
    }
}
