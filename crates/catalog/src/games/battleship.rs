//! Battleship (Farina, Ling, Fang and Sandholm, 2019).
//!
//! Two players take turns to place their ships in secret, one at a time and in the order listed, each
//! on a board of their own. A ship lies along a row or a column, overlaps no other, and must leave
//! room for the rest. The players then take turns to shoot, never at the same cell twice. Both see
//! every shot, and whether it missed, hit or sank a ship. The game ends when a fleet is sunk or the
//! shots run out. A sunk ship pays its value to the shooter, and costs its owner `loss` times that.

use std::ops::Range;

use icfr_game::built_in::{FastRules, FastTurn, Label, Numbers};

use super::common::members;
use super::fleet::{CELLS, Cells, Layout, layouts};
use crate::{Arguments, Family, Parameter, Result};

pub const FAMILY: Family = Family {
    name: "battleship",
    short: Some("BS"),
    summary: "Battleship: hidden fleets trade shots, and a loss outweighs a kill",
    parameters: &[
        Parameter::new("width", "2", "columns of each board"),
        Parameter::new("height", "2", "rows of each board"),
        Parameter::new("ships", "[2]", "length of each ship in a fleet"),
        Parameter::new(
            "values",
            "[1]",
            "value of each ship; 1 for each if left out",
        ),
        Parameter::new("shots", "3", "shots for each player"),
        Parameter::new(
            "loss",
            "2",
            "cost of losing a ship, as a multiple of its value",
        ),
    ],
    rules: |arguments| Ok(Box::new(Battleship::new(arguments)?)),
};

struct Battleship {
    /// The names of the cells.
    cells: Vec<String>,
    layouts: Vec<Layout>,
    values: Vec<f64>,
    shots: usize,
    loss: f64,
}

#[derive(Clone)]
struct State {
    /// For each player, the layouts that agree with the ships they have placed.
    layouts: [Range<usize>; 2],
    /// Ships placed by both players together.
    placed: usize,
    /// The cells shot at, by each player in turn.
    shots: [u8; 2 * CELLS],
    fired: usize,
    /// For each player, the set of cells they have shot at.
    targeted: [Cells; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shot {
    Missed,
    Hit,
    Sank,
}

impl Battleship {
    fn new(arguments: &mut Arguments) -> Result<Self> {
        let width = arguments.count("width", 1..=CELLS)?;
        let height = arguments.count("height", 1..=CELLS)?;
        let lengths = arguments.counts("ships", 1..=CELLS)?;
        arguments.set_default("values", format!("{:?}", vec![1; lengths.len()]));
        let values = arguments.amounts("values")?;
        let shots = arguments.count("shots", 1..=CELLS)?;
        let loss = arguments.amount("loss")?;
        if width * height > CELLS {
            let reason = format!("a {width} x {height} board is past the limit of {CELLS} cells");
            return Err(arguments.conflict(reason));
        }
        if values.len() != lengths.len() {
            let (ships, values) = (lengths.len(), values.len());
            let reason = format!(
                "each ship needs one value, but ships lists {ships} and values lists {values}"
            );
            return Err(arguments.conflict(reason));
        }
        let layouts = layouts(width, height, &lengths)
            .map_err(|error| arguments.conflict(error.to_string()))?;
        let cells = (0..width * height)
            .map(|cell| name_cell(cell % width, cell / width))
            .collect();
        Ok(Self {
            cells,
            layouts,
            values,
            shots,
            loss,
        })
    }

    fn is_placing(&self, state: &State) -> bool {
        state.placed < 2 * self.values.len()
    }

    /// The ships that `player` has placed.
    fn fleet(&self, state: &State, player: usize) -> &[Cells] {
        &self.layouts[state.layouts[player].start][..(state.placed + 1 - player) / 2]
    }

    /// For each place where the mover's next ship can go, the layouts that put it there.
    fn placements(&self, state: &State) -> impl Iterator<Item = Range<usize>> {
        let (ship, mut rest) = (state.placed / 2, state.layouts[state.mover()].clone());
        std::iter::from_fn(move || {
            let (start, layouts) = (rest.start, &self.layouts[rest.clone()]);
            let berth = layouts.first()?[ship];
            rest.start += layouts.partition_point(|layout| layout[ship] == berth);
            Some(start..rest.start)
        })
    }

    fn placement(&self, state: &State, action: usize) -> Range<usize> {
        self.placements(state)
            .nth(action)
            .expect("a place for each action")
    }

    /// For each ship of `player`, whether it is sunk.
    fn sunk(&self, state: &State, player: usize) -> impl Iterator<Item = bool> {
        let untouched = !state.targeted[1 - player];
        self.fleet(state, player)
            .iter()
            .map(move |ship| ship & untouched == 0)
    }

    fn payoffs(&self, state: &State) -> [f64; 2] {
        let lost = [0, 1].map(|player| {
            let ships = self.sunk(state, player).zip(&self.values);
            ships
                .filter_map(|(sunk, value)| sunk.then_some(value))
                .sum::<f64>()
        });
        [lost[1] - self.loss * lost[0], lost[0] - self.loss * lost[1]]
    }

    /// How the shot with this `index` went, given the cells that its shooter had `targeted` after it.
    fn result(&self, state: &State, index: usize, targeted: Cells) -> Shot {
        let mut ships = self.fleet(state, 1 - index % 2).iter();
        match ships.find(|&ship| ship & (1 << state.shots[index]) != 0) {
            None => Shot::Missed,
            Some(ship) if ship & !targeted == 0 => Shot::Sank,
            Some(_) => Shot::Hit,
        }
    }

    /// Writes ` a1-b1`, or ` a1` for a ship of length 1.
    fn write_ship(&self, label: &mut Label, ship: Cells) {
        let (bow, stern) = (ship.trailing_zeros() as usize, ship.ilog2() as usize);
        label.extend([" ", &self.cells[bow]]);
        if bow != stern {
            label.extend(["-", &self.cells[stern]]);
        }
    }
}

impl State {
    fn mover(&self) -> usize {
        (self.placed + self.fired) % 2
    }

    /// The cell that a shot with this `action` goes to.
    fn target(&self, action: usize) -> usize {
        let fresh = members(!self.targeted[self.mover()]).nth(action);
        fresh.expect("a cell for each action")
    }
}

impl FastRules for Battleship {
    type State = State;
    /// How the mover's last shot went, and where the foe shot then.
    type Observation = Option<(Option<Shot>, u8)>;

    fn players(&self) -> usize {
        2
    }

    fn root(&self) -> State {
        State {
            layouts: [0..self.layouts.len(), 0..self.layouts.len()],
            placed: 0,
            shots: [0; 2 * CELLS],
            fired: 0,
            targeted: [0; 2],
        }
    }

    #[inline]
    fn turn<'a>(&self, state: &State, numbers: &'a mut Numbers) -> FastTurn<'a> {
        let player = state.mover();
        let actions = if self.is_placing(state) {
            self.placements(state).count()
        } else if state.fired == 2 * self.shots || self.sunk(state, player).all(|sunk| sunk) {
            return numbers.terminal(self.payoffs(state));
        } else {
            self.cells.len() - state.fired / 2
        };
        FastTurn::Decision { player, actions }
    }

    #[inline]
    fn next(&self, state: &State, action: usize) -> State {
        let mut next = state.clone();
        if self.is_placing(state) {
            next.layouts[state.mover()] = self.placement(state, action);
            next.placed += 1;
        } else {
            let cell = state.target(action);
            next.shots[state.fired] = cell as u8;
            next.targeted[state.mover()] |= 1 << cell;
            next.fired += 1;
        }
        next
    }

    #[inline]
    fn observation(&self, state: &State) -> Self::Observation {
        let foes = state.shots[state.fired.checked_sub(1)?];
        let own = state.fired.checked_sub(2);
        Some((
            own.map(|index| self.result(state, index, state.targeted[index % 2])),
            foes,
        ))
    }

    fn infoset(&self, state: &State, label: &mut Label) {
        let player = state.mover();
        let fleet = self.fleet(state, player);
        label.push_str(if fleet.is_empty() {
            "empty board"
        } else {
            "fleet"
        });
        for &ship in fleet {
            self.write_ship(label, ship);
        }
        let mut targeted = [0; 2];
        for (index, &cell) in state.shots[..state.fired].iter().enumerate() {
            let shooter = index % 2;
            targeted[shooter] |= 1 << cell;
            let result = match self.result(state, index, targeted[shooter]) {
                Shot::Missed => "missed ",
                Shot::Hit => "hit ",
                Shot::Sank => "sank ",
            };
            let who = if shooter == player { ", " } else { ", foe " };
            label.extend([who, result, &self.cells[usize::from(cell)]]);
        }
    }

    fn action_label(&self, state: &State, action: usize, label: &mut Label) {
        if self.is_placing(state) {
            let layout = &self.layouts[self.placement(state, action).start];
            label.push_str("place");
            self.write_ship(label, layout[state.placed / 2]);
        } else {
            label.extend(["shoot ", &self.cells[state.target(action)]]);
        }
    }
}

/// `b1` for the second column of the first row. Columns go on from `z` to `aa`.
fn name_cell(column: usize, row: usize) -> String {
    let letter = |index: usize| char::from(b'a' + index as u8);
    let prefix = (column / 26).checked_sub(1).map(letter);
    let letters: String = prefix.into_iter().chain([letter(column % 26)]).collect();
    format!("{letters}{}", row + 1)
}
