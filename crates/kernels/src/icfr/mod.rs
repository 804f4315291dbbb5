//! The fast twins of `icfr`.
//!
//! [`sparse`] visits only what a single player's deviation can reach, and [`lanes`] plays a seed in
//! each vector lane. Both do the work at an infoset with the functions of [`one_infoset`], and read the
//! tables of a [`Layout`]. This is how those carry payoffs to an infoset:
//!
//! ```text
//!  the others' choices: a trail           the player's infosets: a roster
//!
//!  fork ──action──▶ branch ──▶ more forks      │ quad 7    │ quad 9    │   values û, by slot
//!   │                 │                        │ a  b  · · │ a  b  c · │
//!   ▼                bill ─┬▶ list:    7, 9       ▲           ▲  │
//!  the cdf of its          └▶ amounts: -1 3 0 0 ──┘           │  └▶ site ──▶ block of rows:
//!  infoset                             -1 -3 2 0 ─────────────┘              regrets and sums
//! ```
//!
//! | word | meaning | file |
//! |---|---|---|
//! | slot | the place of one action in a table | [`choices`] |
//! | quad | four slots of one infoset, which one instruction adds to | [`choices`] |
//! | fork, branch | another player's infoset after given choices, and one action there | [`crate::view`] |
//! | trail | one player's forks and branches, with a bill for each branch | [`trail`] |
//! | bill, payment | all that a branch pays the player, and its four amounts for one quad | [`trail`] |
//! | roster | the infosets that one thread updates, in the order in which it does | [`roster`] |
//! | site | what a round reads of one infoset of a roster | [`roster`] |
//! | cdf | the cumulative distribution from which an infoset's action is drawn | [`sparse`] |
//! | block | an infoset's rows of regrets and of the ledger's sums | [`rows`] |

mod amount;
mod choices;
mod draw;
pub(crate) mod lanes;
mod layout;
mod many_infosets;
mod one_infoset;
mod roster;
mod rows;
pub(crate) mod sparse;
mod trail;

use std::time::{Duration, Instant};

pub(crate) use layout::Layout;

use icfr_learn::Batch;

/// How many rounds of `single` take clearly longer than one of `batch`, and at least 2.
pub(crate) fn break_even(single: &mut dyn Batch, batch: &mut dyn Batch) -> usize {
    // A near tie goes to single seeds: they need less of the cache, which other threads share, and
    // they fill the end of a sweep better.
    const MARGIN: f64 = 1.2;
    // The first rounds fault pages in and update every regret. Of the later ones, the median is
    // safe from a spell when the thread is not running.
    const ROUNDS: usize = 96;
    const BUDGET: Duration = Duration::from_millis(5);
    let median = |batch: &mut dyn Batch| {
        let (start, mut times) = (Instant::now(), Vec::with_capacity(ROUNDS));
        while times.len() < 6 || (times.len() < ROUNDS && start.elapsed() < BUDGET) {
            let before = Instant::now();
            // A kernel plays only valid profiles.
            drop(batch.step());
            times.push(before.elapsed());
        }
        let mut later = times.split_off(times.len() / 2);
        later.sort_unstable();
        later[later.len() / 2].as_secs_f64()
    };
    ((MARGIN * median(batch) / median(single)).ceil() as usize).max(2)
}
