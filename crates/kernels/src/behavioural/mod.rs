//! The fast twins of the algorithms that play behavioural strategies, with an infoset in each vector
//! lane. A round of one player goes through these tables:
//!
//! ```text
//! the others' reach ──payoffs──▶ utilities ──spread──▶ values ──update──▶ strategy, reach ──publish──▶
//!     by bundle       by tile    by bundle             by slot            by slot
//! ```
//!
//! | word | meaning | file |
//! |---|---|---|
//! | slot, block, group, level | the place of a sequence, and ever larger sets of infosets | [`blocks`] |
//! | bundle | up to four sequences that the same branches of the [view](crate::view) pay | [`bundles`] |
//! | term, tile | what one branch pays one bundle, and the terms that read the same reach | [`payoffs`] |
//! | side | one player's tables by slot | [`side`] |

mod alternating;
mod blocks;
mod bundles;
mod cfr;
mod mixed;
mod payoffs;
mod players;
mod side;
mod simultaneous;
mod steps;
mod trigger;

use icfr_game::{Game, PlayerTable};
use icfr_learn::chain::WIDE;
use icfr_learn::{Kernel, Snapshot, Tuning, precise};
use pulp::Simd;

use crate::setup::{Setup, Started};
use alternating::InTurn;
use blocks::{Blocks, Group};
use players::Players;
use side::{Side, Update};
use simultaneous::Simultaneous;
use steps::Matching;

/// Hedge has no kernel here, and wide infosets have one only in `icfr-mixed` and `icfr-precise`.
pub(crate) fn suits(kernel: Kernel, game: &Game, tuning: Tuning) -> bool {
    let is_narrow = |player| {
        let table = game.player(player);
        table.infosets().all(|it| table.actions(it) <= WIDE)
    };
    let takes_wide = matches!(kernel, Kernel::Mixed | Kernel::Precise);
    Matching::of(tuning.minimizer).is_some() && (takes_wide || (0..game.players()).all(is_narrow))
}

/// Goes on from `snapshot` in a `kernel` that [`suits`].
pub(crate) fn start<S: Simd>(simd: S, kernel: Kernel, setup: Setup, from: Snapshot) -> Started {
    let matching = Matching::of(setup.tuning.minimizer).expect("the kernel suits");
    let update = |side: &Side<S>| -> Box<dyn Update<S>> {
        match kernel {
            Kernel::Mixed | Kernel::Precise => Box::new(mixed::Mixed::new(side, matching)),
            Kernel::Trigger => Box::new(trigger::Trigger::new(side, matching)),
            Kernel::Cfr => Box::new(cfr::Cfr::new(side, matching)),
            Kernel::Icfr => unreachable!("it plays plans"),
        }
    };
    let players = Players::new(simd, setup.game, update, &setup.control)?;
    match kernel {
        Kernel::Precise => precise::start(setup.game, InTurn::new(players), from, &setup.control),
        _ => Ok(Box::new(Simultaneous::new(setup, players, from))),
    }
}

/// About how many bytes a player takes besides the views and a snapshot, with so many `regrets`.
pub(crate) fn bytes(kernel: Kernel, table: &PlayerTable, lanes: usize, regrets: usize) -> usize {
    let blocks = Blocks::new(table, lanes);
    // In a deep game, empty lanes make this up to `lanes` times the ledger's cells.
    let cells: usize = blocks.groups.iter().map(Group::cells).sum();
    let own = match kernel {
        Kernel::Mixed => 22 * cells + 16 * regrets,
        // It keeps no sums, but a reweighing makes a few ledgers.
        Kernel::Precise => 14 * cells + 48 * regrets,
        // It has six tables of its regrets, whose lanes are as empty as the ledger's.
        Kernel::Trigger => 10 * cells + (8 + 48 * cells / table.cells().max(1)) * regrets,
        _ => 12 * cells,
    };
    own + 112 * blocks.slots
}
