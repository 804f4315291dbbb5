//! The fast twins of `icfr`.
//!
//! [`sparse()`] visits only what a single player's deviation can reach, and [`Lanes`] plays a seed in
//! each vector lane. Both do the work at an infoset with the functions of [`local`].
//!
//! | files | what they hold |
//! |---|---|
//! | [`choices`], [`trail`], [`roster`], [`layout`] | the tables that seeds share, and the words for them |
//! | [`walk`], [`visits`], [`settle`], [`internal`] | the steps of a sparse round, which [`part`] takes in turn |
//! | [`terms`], [`lane_round`] | the tables and the round of the lanes |

mod across;
mod amount;
mod choices;
mod cuts;
mod draw;
mod internal;
mod lane_round;
mod lanes;
mod layout;
mod local;
mod part;
mod roster;
mod rows;
mod settle;
mod sparse;
mod terms;
mod trail;
mod visits;
mod walk;

use std::time::{Duration, Instant};

pub(crate) use lanes::Lanes;
pub(crate) use layout::Layout;
pub(crate) use sparse::start as sparse;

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
