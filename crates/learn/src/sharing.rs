//! Decides by the clock whether a round's players go to other threads. Results are the same either way.
//!
//! Whether sharing pays depends on the size of a round, the cost of waking a thread, and whether any
//! is idle, which changes as a sweep ends. So now and then a few rounds are timed each way.

use std::time::{Duration, Instant};

/// Rounds of a trial that are not timed, while data moves to the caches of its new threads.
const WARM_UP: u32 = 8;
const TRIAL: u32 = WARM_UP + 16;
/// Rounds from the start of one pair of trials to the next.
const PERIOD: u32 = 1024;
/// With fewer cells than this, a round is over before another thread could take part of it.
const FEWEST_CELLS: usize = 10_000;

pub(crate) struct Sharing {
    possible: bool,
    /// Rounds since the trials began.
    round: u32,
    started: Instant,
    /// What the timed rounds took when shared, and when not.
    times: [Duration; 2],
}

impl Sharing {
    pub fn new(game: &icfr_game::Game) -> Self {
        let cells: usize = (0..game.players())
            .map(|player| game.player(player).cells())
            .sum();
        let possible = game.players() > 1 && cells >= FEWEST_CELLS;
        Self {
            possible,
            round: 0,
            started: Instant::now(),
            times: [Duration::ZERO; 2],
        }
    }

    /// Starts a round, and says whether to share it.
    pub fn next_round(&mut self) -> bool {
        if !self.possible || rayon::current_num_threads() == 1 {
            return false;
        }
        let (trial, within) = ((self.round / TRIAL) as usize, self.round % TRIAL);
        self.round = (self.round + 1) % PERIOD;
        match (trial, within) {
            (0 | 1, WARM_UP) => self.started = Instant::now(),
            (1 | 2, 0) => self.times[trial - 1] = self.started.elapsed(),
            _ => {}
        }
        match trial {
            0 | 1 => trial == 0,
            // A near tie goes to one thread, which leaves the others free.
            _ => self.times[0] < self.times[1].mul_f64(0.95),
        }
    }
}
