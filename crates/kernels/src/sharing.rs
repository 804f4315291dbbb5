//! Decides by the clock whether a round's players go to other threads. Results are the same either way.
//!
//! Whether sharing pays depends on the size of a round, the distance between cores, and whether any
//! is idle, which changes as a sweep ends. So now and then the way in use is timed against the other.

use std::time::{Duration, Instant};

/// The least time of a stage. A sparse walk takes milliseconds to draw its tables into another core's
/// caches, and a shorter trial would favour whichever way ran before it.
const SPAN: Duration = Duration::from_millis(4);
/// The longest rest between trials. Each trial that changes nothing doubles the rest.
const LONGEST_REST: Duration = Duration::from_millis(512);
/// Rounds from one look at the clock to the next.
const STRIDE: u32 = 8;
/// A shorter round than this is over before another thread could take part of it.
const SHORTEST_ROUND: Duration = Duration::from_micros(10);
/// A game with fewer cells than this has such rounds, so they are not timed.
const FEWEST_CELLS: usize = 10_000;

#[derive(Clone, Copy)]
enum Stage {
    Rest,
    TimeUsual,
    /// These two play the other way, and hold the usual way's time for a round.
    WarmOther(Duration),
    TimeOther(Duration),
}

pub(crate) struct Sharing {
    possible: bool,
    /// Whether rounds are shared outside trials.
    usual: bool,
    rest: Duration,
    stage: Stage,
    /// When the stage began, and its rounds so far.
    started: Instant,
    rounds: u32,
}

impl Sharing {
    pub fn new(game: &icfr_game::Game) -> Self {
        let cells: usize = (0..game.players())
            .map(|player| game.player(player).cells())
            .sum();
        Self::starting(game.players() > 1 && cells >= FEWEST_CELLS, Instant::now())
    }

    fn starting(possible: bool, started: Instant) -> Self {
        Self {
            possible,
            usual: true,
            rest: Duration::ZERO,
            stage: Stage::Rest,
            started,
            rounds: 0,
        }
    }

    /// Starts a round, and says whether to share it. The first two strides are shared, whatever the clock.
    pub fn next_round(&mut self) -> bool {
        self.possible && rayon::current_num_threads() > 1 && self.choose(Instant::now)
    }

    fn choose(&mut self, clock: impl FnOnce() -> Instant) -> bool {
        if self.rounds > 0 && self.rounds.is_multiple_of(STRIDE) {
            self.advance(clock());
        }
        self.rounds += 1;
        self.usual == matches!(self.stage, Stage::Rest | Stage::TimeUsual)
    }

    /// Goes to the next stage if this one has had its time.
    fn advance(&mut self, now: Instant) {
        let elapsed = now - self.started;
        let resting = matches!(self.stage, Stage::Rest);
        if elapsed < if resting { self.rest } else { SPAN } {
            return;
        }
        let round = elapsed / self.rounds;
        self.stage = match self.stage {
            Stage::Rest => Stage::TimeUsual,
            Stage::TimeUsual if !self.usual && round < SHORTEST_ROUND => Stage::Rest,
            Stage::TimeUsual => Stage::WarmOther(round),
            Stage::WarmOther(usual) => Stage::TimeOther(usual),
            Stage::TimeOther(usual) => {
                let (shared, alone) = if self.usual {
                    (usual, round)
                } else {
                    (round, usual)
                };
                // A near tie goes to one thread, which leaves the others free.
                let share = shared < alone.mul_f64(0.95);
                self.rest = if share == self.usual {
                    LONGEST_REST.min(2 * self.rest.max(elapsed))
                } else {
                    SPAN
                };
                self.usual = share;
                Stage::Rest
            }
        };
        (self.started, self.rounds) = (now, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of 10⁵ rounds that are shared, on a made-up clock. `micros` is the time of a round,
    /// from its number, whether it is shared, and how many before it were played the same way.
    fn shared_fraction(micros: impl Fn(u32, bool, u32) -> u64) -> f64 {
        let mut now = Instant::now();
        let mut sharing = Sharing::starting(true, now);
        let (mut count, mut last, mut streak) = (0, false, 0);
        for round in 0..100_000 {
            let shared = sharing.choose(|| now);
            streak = if shared == last { streak + 1 } else { 0 };
            last = shared;
            count += u32::from(shared);
            now += Duration::from_micros(micros(round, shared, streak));
        }
        f64::from(count) / 1e5
    }

    #[test]
    fn settles_on_the_faster_way_though_a_change_leaves_the_caches_cold() {
        let cold = |streak| if streak < 50 { 30 } else { 0 };
        let sharing_gains = |_, shared, streak| cold(streak) + if shared { 20 } else { 30 };
        let sharing_loses = |_, shared, streak| cold(streak) + if shared { 30 } else { 20 };
        assert!(shared_fraction(sharing_gains) > 0.95);
        assert!(shared_fraction(sharing_loses) < 0.05);
    }

    #[test]
    fn shares_short_rounds_only_in_the_first_trial() {
        // A span of 3 µs rounds is 1.3% of them.
        assert!((0.013..0.014).contains(&shared_fraction(|_, _, _| 3)));
    }

    #[test]
    fn starts_to_share_when_a_thread_falls_idle() {
        let micros = |round, shared, _| if shared && round >= 50_000 { 60 } else { 100 };
        assert!((0.4..0.55).contains(&shared_fraction(micros)));
    }
}
