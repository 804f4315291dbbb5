//! Leduc hold'em (Southey et al., 2005), for any number of players as in Celli et al. (2020).
//!
//! Each player antes 1 and is dealt one card. A round of betting follows, then one board card, then
//! a second round. Nobody observes suits. The first player still in opens each round. A raise is 2
//! in the first round and 4 in the second, the first bet counts as one, and a player may fold only
//! against a bet. A pair with the board beats a high card, and ties split the pot.
//!
//! By default each player may raise once a round. That rule is inferred from the paper's size table:
//! its prose allows two raises a round in all, which is `raises=2`.

use icfr_game::{Rules, Turn};

use super::common::{PLAYERS, members};
use super::poker::{Deck, RANKS, showdown};
use crate::arguments::Arguments;
use crate::{CatalogError, Family, Parameter};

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
    title: String,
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
    fn name(self) -> &'static str {
        match self {
            Self::Check => "check",
            Self::Fold => "fold",
            Self::Call => "call",
            Self::Raise => "raise",
        }
    }
}

#[derive(Clone)]
struct State {
    /// The players' cards, then the board.
    cards: [u16; PLAYERS + 1],
    dealt: usize,
    stakes: [u16; PLAYERS],
    /// The set of players who have not folded.
    live: u16,
    round: Round,
    /// All that everyone has seen, as it ends an infoset's label.
    history: String,
}

#[derive(Clone, Copy, Default)]
struct Round {
    mover: usize,
    /// The set of players who must still move. It is empty between rounds.
    waiting: u16,
    /// The set of players who have raised.
    raisers: u16,
    raises: usize,
    has_begun: bool,
}

impl Leduc {
    fn new(arguments: &mut Arguments) -> Result<Self, CatalogError> {
        let players = arguments.count("players", 2..=PLAYERS)?;
        let ranks = arguments.count("ranks", 1..=RANKS)?;
        let suits = arguments.count("suits", 1..=SUITS)?;
        let raises = arguments.count_or("raises", 0..=RAISES, "each")?;
        let deck = Deck { ranks, suits };
        if let Some(reason) = deck.shortage(players, 1) {
            return Err(arguments.conflict(reason));
        }
        let title = arguments.canonical_name();
        Ok(Self {
            title,
            players,
            deck,
            raises,
        })
    }

    fn actions(&self, round: &Round) -> &'static [Action] {
        let may_raise = match self.raises {
            Some(most) => round.raises < most,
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
        let card = self.deck.draw(state.cards(), outcome);
        state.cards[state.dealt] = card;
        state.dealt += 1;
        if state.dealt > self.players {
            state.history.extend([", board ", &self.deck.name(card)]);
        }
        if state.dealt >= self.players {
            let (mover, waiting) = (state.live.trailing_zeros() as usize, state.live);
            state.round = Round {
                mover,
                waiting,
                ..Round::default()
            };
        }
    }

    fn bet(&self, state: &mut State, action: Action) {
        let round = &mut state.round;
        let (mover, others) = (round.mover, !(1 << round.mover));
        let highest = state.stakes.into_iter().fold(0, u16::max);
        match action {
            Action::Check | Action::Call => state.stakes[mover] = highest,
            Action::Fold => state.live &= others,
            Action::Raise => {
                state.stakes[mover] = highest + RAISE_SIZES[state.dealt - self.players];
                round.waiting = state.live;
                round.raisers |= 1 << mover;
                round.raises += 1;
            }
        }
        let separator = if round.has_begun { " " } else { ", after " };
        state.history.extend([separator, action.name()]);
        round.has_begun = true;
        round.waiting &= others;
        let later = members(round.waiting).find(|&player| player > mover);
        round.mover = later.unwrap_or(round.waiting.trailing_zeros() as usize);
    }
}

impl State {
    fn cards(&self) -> &[u16] {
        &self.cards[..self.dealt]
    }
}

impl Rules for Leduc {
    type State = State;

    fn title(&self) -> String {
        self.title.clone()
    }

    fn players(&self) -> usize {
        self.players
    }

    fn root(&self) -> State {
        State {
            cards: [0; PLAYERS + 1],
            dealt: 0,
            stakes: [1; PLAYERS],
            live: u16::MAX >> (PLAYERS - self.players),
            round: Round::default(),
            history: String::new(),
        }
    }

    fn turn(&self, state: &State) -> Turn {
        if state.round.waiting != 0 {
            let (player, actions) = (state.round.mover, self.actions(&state.round).len());
            return Turn::Decision { player, actions };
        }
        if state.dealt <= self.players && state.live.count_ones() > 1 {
            return self.deck.deal(state.cards());
        }
        let board = state.cards().get(self.players);
        showdown(&state.stakes[..self.players], |player| {
            let card = state.cards[player];
            (state.live & (1 << player) != 0).then_some((board == Some(&card), card))
        })
    }

    fn next(&self, state: &State, action: usize) -> State {
        let mut next = state.clone();
        if state.round.waiting == 0 {
            self.deal(&mut next, action);
        } else {
            self.bet(&mut next, self.actions(&state.round)[action]);
        }
        next
    }

    fn infoset(&self, state: &State) -> String {
        self.deck.name(state.cards[state.round.mover]) + &state.history
    }

    fn action_label(&self, state: &State, action: usize) -> String {
        if state.round.waiting != 0 {
            return self.actions(&state.round)[action].name().to_owned();
        }
        let card = self.deck.name(self.deck.draw(state.cards(), action));
        if state.dealt < self.players {
            format!("P{} gets {card}", state.dealt + 1)
        } else {
            format!("board {card}")
        }
    }
}
