//! Kuhn poker (Kuhn, 1950), for any number of players as in Celli et al. (2020).
//!
//! Each player antes 1 and is dealt one card from a deck with one card of each rank. In turn they
//! check or bet 1. After a bet, every other player in turn folds or calls. The highest card still in
//! takes the pot, and payoffs are net of what a player put in.

use icfr_game::built_in::{FastRules, FastTurn, Label, Numbers};

use super::common::PLAYERS;
use super::poker::{Deck, RANKS, showdown};
use crate::{Arguments, Family, Parameter, Result};

pub const FAMILY: Family = Family {
    name: "kuhn",
    short: Some("Kp.r"),
    summary: "Kuhn poker: one card each and a single bet",
    parameters: &[
        Parameter::new("players", "3", "number of players"),
        Parameter::new("ranks", "3", "cards in the deck, at least one a player"),
    ],
    rules: |arguments| Ok(Box::new(Kuhn::new(arguments)?)),
};

struct Kuhn {
    players: usize,
    deck: Deck,
}

#[derive(Clone, Copy, Default)]
struct State {
    cards: [u16; PLAYERS],
    dealt: usize,
    stakes: [u16; PLAYERS],
    moves: usize,
    mover: usize,
    bettor: Option<usize>,
    /// The set of players who have bet or called.
    paid: u16,
}

impl Kuhn {
    fn new(arguments: &mut Arguments) -> Result<Self> {
        let players = arguments.count("players", 2..=PLAYERS)?;
        let ranks = arguments.count("ranks", 1..=RANKS)?;
        let deck = Deck::new(ranks, 1, players, 0).map_err(|why| arguments.conflict(why))?;
        Ok(Self { players, deck })
    }
}

impl State {
    fn cards(&self) -> &[u16] {
        &self.cards[..self.dealt]
    }

    /// The names of the actions at the move with this index. The second puts in a chip.
    fn choices(&self, index: usize) -> [&'static str; 2] {
        if self.bettor.is_some_and(|bettor| bettor < index) {
            ["fold", "call"]
        } else {
            ["check", "bet"]
        }
    }
}

impl FastRules for Kuhn {
    type State = State;
    /// The mover's card, and who has paid.
    type Observation = (u16, u16);

    fn players(&self) -> usize {
        self.players
    }

    fn root(&self) -> State {
        State {
            stakes: [1; PLAYERS],
            ..State::default()
        }
    }

    #[inline]
    fn turn<'a>(&self, state: &State, numbers: &'a mut Numbers) -> FastTurn<'a> {
        if state.dealt < self.players {
            return self.deck.deal(state.cards(), numbers);
        }
        if state.moves < self.players + state.bettor.unwrap_or(0) {
            let player = state.mover;
            return FastTurn::Decision { player, actions: 2 };
        }
        let stakes = &state.stakes[..self.players];
        let is_in = |player: usize| state.bettor.is_none() || stakes[player] > 1;
        let strength = |player| u32::from(is_in(player)) * (u32::from(state.cards[player]) + 1);
        showdown(stakes, strength, numbers)
    }

    #[inline]
    fn next(&self, state: &State, action: usize) -> State {
        let mut next = *state;
        if state.dealt < self.players {
            next.cards[state.dealt] = self.deck.draw(state.cards(), action);
            next.dealt += 1;
            return next;
        }
        if action == 1 {
            next.stakes[state.mover] += 1;
            next.paid |= 1 << state.mover;
            next.bettor.get_or_insert(state.mover);
        }
        next.mover = if state.mover + 1 < self.players {
            state.mover + 1
        } else {
            0
        };
        next.moves += 1;
        next
    }

    #[inline]
    fn observation(&self, state: &State) -> Self::Observation {
        (state.cards[state.mover], state.paid)
    }

    fn infoset(&self, state: &State, label: &mut Label) {
        self.deck.write(label, state.cards[state.mover]);
        for index in 0..state.moves {
            let since_bet = state.bettor.is_some_and(|bettor| bettor <= index);
            let paid = since_bet && state.stakes[index % self.players] > 1;
            label.push_str(if index == 0 { ", after " } else { " " });
            label.push_str(state.choices(index)[usize::from(paid)]);
        }
    }

    fn action_label(&self, state: &State, action: usize, label: &mut Label) {
        if state.dealt < self.players {
            return self.deck.write_deal(label, state.cards(), action);
        }
        label.push_str(state.choices(state.moves)[action]);
    }
}
