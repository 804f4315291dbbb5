//! Sheriff (Farina, Ling, Fang and Sandholm, 2019), with the rules of `OpenSpiel`'s `sheriff`.
//!
//! Player 1, the smuggler, secretly loads some illegal items. In each round the smuggler offers a
//! bribe and player 2, the sheriff, answers whether they would inspect. Only the last round binds.
//! If the sheriff lets the cargo pass, the smuggler gains the items' value and pays the bribe. If an
//! inspection finds items, the smuggler pays the sheriff a penalty for each; if it finds none, the
//! sheriff pays the smuggler.

use icfr_game::Limits;
use icfr_game::built_in::{FastRules, FastTurn, Label, Numbers};

use super::common::write_numbered;
use crate::{Arguments, Family, Parameter, Result};

pub const FAMILY: Family = Family {
    name: "sheriff",
    short: None,
    summary: "Sheriff: a smuggler haggles over a bribe to avoid an inspection",
    parameters: &[
        Parameter::new("items", "10", "most illegal items in the cargo"),
        Parameter::new("bribe", "2", "largest bribe"),
        Parameter::new("rounds", "2", "rounds of haggling; only the last binds"),
        Parameter::new(
            "item_value",
            "5",
            "the smuggler's gain for each item that passes",
        ),
        Parameter::new(
            "item_penalty",
            "1",
            "the smuggler's fine for each item found",
        ),
        Parameter::new(
            "sheriff_penalty",
            "1",
            "the sheriff's fine for inspecting a legal cargo",
        ),
    ],
    rules: |arguments| Ok(Box::new(Sheriff::new(arguments)?)),
};

/// Each round at least doubles the tree, so no game that compiles comes near this.
const ROUNDS: usize = 32;
const SMUGGLER: usize = 0;
const SHERIFF: usize = 1;
const ANSWERS: [&str; 2] = ["pass", "inspect"];

struct Sheriff {
    items: usize,
    bribe: usize,
    rounds: usize,
    item_value: f64,
    item_penalty: f64,
    false_alarm_penalty: f64,
}

/// The actions so far: the number of items, then a bribe and an answer for each round.
#[derive(Clone, Copy)]
struct State {
    actions: [u16; 1 + 2 * ROUNDS],
    moves: usize,
}

impl Sheriff {
    fn new(arguments: &mut Arguments) -> Result<Self> {
        Ok(Self {
            items: arguments.count("items", 0..=Limits::ACTIONS - 1)?,
            bribe: arguments.count("bribe", 0..=Limits::ACTIONS - 1)?,
            rounds: arguments.count("rounds", 1..=ROUNDS)?,
            item_value: arguments.amount("item_value")?,
            item_penalty: arguments.amount("item_penalty")?,
            false_alarm_penalty: arguments.amount("sheriff_penalty")?,
        })
    }

    fn payoffs(&self, state: &State) -> [f64; 2] {
        let items = f64::from(state.actions[0]);
        let bribe = f64::from(state.actions[state.moves - 2]);
        if ANSWERS[usize::from(state.actions[state.moves - 1])] == "pass" {
            [items * self.item_value - bribe, bribe]
        } else if items > 0.0 {
            [-items * self.item_penalty, items * self.item_penalty]
        } else {
            [self.false_alarm_penalty, -self.false_alarm_penalty]
        }
    }
}

/// Who makes the move with this index.
fn mover(index: usize) -> usize {
    if index == 0 || index % 2 == 1 {
        SMUGGLER
    } else {
        SHERIFF
    }
}

fn write_move(label: &mut Label, index: usize, action: usize) {
    match mover(index) {
        SHERIFF => label.push_str(ANSWERS[action]),
        _ if index == 0 => write_numbered(label, "load ", action),
        _ => write_numbered(label, "offer ", action),
    }
}

impl FastRules for Sheriff {
    type State = State;
    /// The last action.
    type Observation = u16;

    fn players(&self) -> usize {
        2
    }

    fn root(&self) -> State {
        State {
            actions: [0; 1 + 2 * ROUNDS],
            moves: 0,
        }
    }

    #[inline]
    fn turn<'a>(&self, state: &State, numbers: &'a mut Numbers) -> FastTurn<'a> {
        if state.moves > 2 * self.rounds {
            return numbers.terminal(self.payoffs(state));
        }
        let player = mover(state.moves);
        let actions = match player {
            SHERIFF => ANSWERS.len(),
            _ if state.moves == 0 => self.items + 1,
            _ => self.bribe + 1,
        };
        FastTurn::Decision { player, actions }
    }

    #[inline]
    fn next(&self, state: &State, action: usize) -> State {
        let mut next = *state;
        next.actions[state.moves] = action as u16;
        next.moves += 1;
        next
    }

    #[inline]
    fn observation(&self, state: &State) -> u16 {
        state.actions[state.moves.saturating_sub(1)]
    }

    fn infoset(&self, state: &State, label: &mut Label) {
        if state.moves == 0 {
            return label.push_str("empty cargo");
        }
        let first_seen = usize::from(mover(state.moves) == SHERIFF);
        for index in first_seen..state.moves {
            label.push_str(if index == first_seen { "after " } else { ", " });
            write_move(label, index, state.actions[index].into());
        }
    }

    fn action_label(&self, state: &State, action: usize, label: &mut Label) {
        write_move(label, state.moves, action);
    }
}
