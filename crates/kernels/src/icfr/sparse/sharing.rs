//! Decides by the clock whether a round is shared with other threads. Results are the same either way.
//!
//! Whether sharing pays depends on the size of a round, the distance between cores, and whether any
//! is idle, which changes as a sweep ends. So rounds are timed in *stages* of a few milliseconds, and
//! now and then a *trial* times the other way.

use std::time::{Duration, Instant};

/// The least time of a stage. A sparse walk takes milliseconds to draw its tables into another core's
/// caches, and a shorter trial would favour whichever way ran before it.
const SPAN: Duration = Duration::from_millis(4);
/// The fewest rounds of a stage.
const FEWEST_ROUNDS: u32 = 16;
/// The rests between trials, in stages. Each trial that sharing loses doubles the rest.
const SHORTEST_REST: u32 = 16;
const LONGEST_REST: u32 = 128;
/// So many slow stages in a row put sharing on trial again. One may be chance.
const MOST_SLOW: u32 = 3;
/// A shorter round than this is over before another thread could take part of it.
const SHORTEST_ROUND: Duration = Duration::from_micros(6);

#[derive(Clone, Copy)]
enum Stage {
    /// For this many more rounds, which are not timed.
    Rest(u64),
    TimeUsual,
    /// These two play the other way, and hold the usual way's time for a round.
    WarmOther(Duration),
    TimeOther(Duration),
}

pub(super) struct Sharing {
    /// Whether rounds are shared outside trials.
    usual: bool,
    /// The median round on one thread in the last trial. A mean would grow whenever the thread was
    /// kept from running, and favour sharing just when the cores are busy. The quickest would favour one
    /// thread, since sampled rounds vary in length.
    alone: Duration,
    /// How many shared stages in a row were no faster than that.
    slow: u32,
    rest: u32,
    stage: Stage,
    /// The time, the latest rounds' times and the rounds of the stage so far.
    spent: Duration,
    latest: [Duration; FEWEST_ROUNDS as usize],
    rounds: u32,
}

impl Sharing {
    /// It never shares unless that is `possible`.
    pub fn new(possible: bool) -> Self {
        Self {
            usual: false,
            alone: Duration::ZERO,
            rest: SHORTEST_REST / 2,
            slow: 0,
            latest: Default::default(),
            stage: Stage::Rest(if possible { 0 } else { u64::MAX }),
            spent: Duration::ZERO,
            rounds: 0,
        }
    }

    pub fn is_trial(&self) -> bool {
        matches!(self.stage, Stage::WarmOther(_) | Stage::TimeOther(_))
    }

    /// Whether the next round is to be shared.
    pub fn is_shared(&self) -> bool {
        self.usual != self.is_trial()
    }

    /// Plays a `round`, which is told whether it is shared.
    #[inline]
    pub fn time(&mut self, round: impl FnOnce(bool)) {
        let start = (!matches!(self.stage, Stage::Rest(_))).then(Instant::now);
        round(self.is_shared());
        self.count(start.map_or(Duration::ZERO, |start| start.elapsed()));
    }

    fn count(&mut self, took: Duration) {
        if let Stage::Rest(left) = self.stage {
            self.stage = left.checked_sub(1).map_or(Stage::TimeUsual, Stage::Rest);
            return;
        }
        (self.spent, self.rounds) = (self.spent + took, self.rounds + 1);
        self.latest[(self.rounds % FEWEST_ROUNDS) as usize] = took;
        if self.spent < SPAN || self.rounds < FEWEST_ROUNDS {
            return;
        }
        let round = self.spent / self.rounds;
        let rest = |stages: u32| Stage::Rest(u64::from(stages) * u64::from(self.rounds));
        if !self.is_shared() {
            self.latest.sort_unstable();
            self.alone = self.latest[self.latest.len() / 2];
        }
        // A near tie goes to one thread, which leaves the others free.
        let gains = |shared: Duration| shared < self.alone.mul_f64(0.95);
        let is_slow = self.usual && !gains(round);
        self.slow = if is_slow { self.slow + 1 } else { 0 };
        self.stage = match self.stage {
            // A gain needs no trial, and watching that it lasts costs nothing.
            Stage::TimeUsual if self.usual && self.slow < MOST_SLOW => Stage::TimeUsual,
            Stage::TimeUsual if !self.usual && round < SHORTEST_ROUND => rest(LONGEST_REST),
            Stage::Rest(_) | Stage::TimeUsual => Stage::WarmOther(round),
            Stage::WarmOther(usual) => Stage::TimeOther(usual),
            Stage::TimeOther(usual) => {
                self.usual = gains(if self.usual { usual } else { round });
                self.slow = 0;
                if self.usual {
                    Stage::TimeUsual
                } else {
                    self.rest = LONGEST_REST.min(2 * self.rest);
                    rest(self.rest)
                }
            }
        };
        (self.spent, self.rounds) = (Duration::ZERO, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of 10⁵ rounds that are shared, on a made-up clock. `micros` is the time of a round,
    /// from its number, whether it is shared, and how many before it were played the same way.
    fn shared_fraction(micros: impl Fn(u32, bool, u32) -> u64) -> f64 {
        let mut sharing = Sharing::new(true);
        let (mut count, mut last, mut streak) = (0, false, 0);
        for round in 0..100_000 {
            let shared = sharing.is_shared();
            streak = if shared == last { streak + 1 } else { 0 };
            last = shared;
            count += u32::from(shared);
            sharing.count(Duration::from_micros(micros(round, shared, streak)));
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
    fn a_pause_while_one_thread_is_timed_does_not_make_sharing_look_good() {
        let micros = |round, shared, _| match (round, shared) {
            (5, _) => 50_000,
            (_, true) => 300,
            (_, false) => 100,
        };
        assert!(shared_fraction(micros) < 0.02);
    }

    #[test]
    fn shares_rounds_of_uneven_length() {
        let micros =
            |round: u32, shared, _| u64::from(1 + round % 5) * if shared { 30 } else { 50 };
        assert!(shared_fraction(micros) > 0.95);
    }

    #[test]
    fn never_shares_short_rounds() {
        assert_eq!(shared_fraction(|_, _, _| 3), 0.0);
    }

    #[test]
    fn starts_to_share_when_a_thread_falls_idle() {
        let micros = |round, shared, _| if shared && round >= 50_000 { 60 } else { 100 };
        assert!((0.4..0.55).contains(&shared_fraction(micros)));
    }

    #[test]
    fn stops_sharing_when_the_other_cores_get_busy() {
        let micros = |round, shared, _| match (shared, round < 50_000) {
            (true, true) => 60,
            (true, false) => 300,
            (false, _) => 100,
        };
        assert!((0.48..0.52).contains(&shared_fraction(micros)));
    }
}
