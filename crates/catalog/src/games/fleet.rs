//! The ways to lay out a Battleship fleet on a board.
//!
//! Listing whole layouts once means that no placement is ever offered that leaves no room for the
//! later ships.

use std::cmp::Reverse;

use icfr_game::Limits;

/// A set of cells, numbered row by row.
pub type Cells = u128;
/// The cells of each ship.
pub type Layout = Vec<Cells>;

/// Most cells on a board.
pub const CELLS: usize = Cells::BITS as usize;
/// Every pair of layouts is a node of the tree.
const LAYOUTS: usize = Limits::NODES.isqrt() as usize;
/// Most placements to try, since packing ships can take exponential time.
const ATTEMPTS: usize = 100_000_000;

/// Why a fleet has no list of layouts.
#[derive(Debug, thiserror::Error)]
pub enum FleetError {
    #[error("the ships cannot fit on the board")]
    NoRoom,
    #[error(
        "the game is too large: a fleet has over {LAYOUTS} layouts, which puts the tree past the \
         limit of {} nodes. Use a smaller board or fewer ships",
        Limits::NODES
    )]
    TooManyLayouts,
    #[error(
        "the game is too large: {ATTEMPTS} placements were not enough to list the layouts of a \
         fleet. Use a smaller board or fewer ships"
    )]
    TooManyAttempts,
}

/// Every layout of ships with these `lengths`, sorted, so that those with the same first ships are
/// consecutive.
pub fn layouts(width: usize, height: usize, lengths: &[usize]) -> Result<Vec<Layout>, FleetError> {
    if lengths.iter().sum::<usize>() > width * height {
        return Err(FleetError::NoRoom);
    }
    let mut ships: Vec<_> = lengths
        .iter()
        .map(|&length| berths(width, height, length))
        .enumerate()
        .collect();
    // The longest ships meet a dead end soonest.
    ships.sort_by_key(|&(ship, _)| Reverse(lengths[ship]));
    let mut packing = Packing {
        layout: vec![0; lengths.len()],
        found: Vec::new(),
        attempts: 0,
    };
    packing.place(&ships, 0)?;
    if packing.found.is_empty() {
        return Err(FleetError::NoRoom);
    }
    packing.found.sort_unstable();
    Ok(packing.found)
}

/// Every place for one ship on an empty board.
fn berths(width: usize, height: usize, length: usize) -> Vec<Cells> {
    let line = |first: usize, step: usize| (0..length).map(|k| 1 << (first + k * step)).sum();
    let mut berths = Vec::new();
    for first in 0..width * height {
        if first % width + length <= width {
            berths.push(line(first, 1));
        }
        if length > 1 && first / width + length <= height {
            berths.push(line(first, width));
        }
    }
    berths
}

struct Packing {
    layout: Layout,
    found: Vec<Layout>,
    attempts: usize,
}

impl Packing {
    /// Completes the layout in every way with `ships`, each an index and its berths.
    fn place(&mut self, ships: &[(usize, Vec<Cells>)], taken: Cells) -> Result<(), FleetError> {
        let Some(((ship, berths), later)) = ships.split_first() else {
            if self.found.len() == LAYOUTS {
                return Err(FleetError::TooManyLayouts);
            }
            self.found.push(self.layout.clone());
            return Ok(());
        };
        self.attempts += berths.len();
        if self.attempts > ATTEMPTS {
            return Err(FleetError::TooManyAttempts);
        }
        for &berth in berths.iter().filter(|&berth| berth & taken == 0) {
            self.layout[*ship] = berth;
            self.place(later, taken | berth)?;
        }
        Ok(())
    }
}
