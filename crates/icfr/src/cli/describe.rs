//! What `solve` says of the equilibrium that it found.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use icfr::{Concept, Final, Gaps, Results, Run, Sweep};
use icfr_play::Digest;

use crate::console;
use crate::failure::Failure;

/// A replay visits every leaf in each round. This many visits take some seconds.
const MOST_VISITS: u64 = 1_000_000_000;
/// A saved play up to this size is quicker to read than to play again.
const MOST_BYTES: u64 = 1 << 20;
/// Under a time limit, a replay may take this long, or a tenth of the limit if that is more.
const GRACE: Duration = Duration::from_millis(500);
/// A replay whose gap differs by more than this share of the recorded one is another play.
const SAME_GAP: f64 = 1e-6;

/// Where the first seed ended.
pub struct FirstSeed {
    /// Its equilibrium, unless that would take too long to recover.
    pub digest: Option<Digest>,
    /// Its EFCE gap.
    pub gap: f64,
}

impl FirstSeed {
    /// If the equilibrium `is_needed`, it is recovered however long that takes.
    pub fn find(sweep: &Sweep, results: &Results, is_needed: bool) -> Result<Self, Failure> {
        let game = &*sweep.games[0].game;
        let (mut rounds, mut gap) = (0, 0.0_f64);
        results.rows(|row| {
            if row.seed == sweep.settings.first_seed {
                let others = if row.iteration == rounds { gap } else { 0.0 };
                (rounds, gap) = (row.iteration, others.max(row.gaps.efce));
            }
        })?;
        let mut digest = Digest::new(game);
        let mut saved = results.play_files()?.into_iter().map(|file| file.3);
        let saved =
            (saved.next()).filter(|it| it.metadata().is_ok_and(|it| it.len() <= MOST_BYTES));
        let is_whole = if let Some(path) = saved {
            let read = icfr_play::read(game, &path, |profile, weight| {
                digest.observe(game, profile, weight);
                ControlFlow::Continue(())
            });
            read.map_err(Failure::input)?;
            true
        } else if let Some(again) = replay(sweep, rounds, is_needed, &mut digest)? {
            if (again - gap).abs() > SAME_GAP * gap + sweep.games[0].rounding() {
                console::tell(&format!(
                    "note: played again, this run has an EFCE gap of {}, so what is shown is another play \
                     than the one recorded. An earlier release may have rounded differently",
                    icfr_text::number(again)
                ));
                gap = again;
            }
            true
        } else {
            false
        };
        let digest = is_whole.then_some(digest);
        Ok(Self { digest, gap })
    }

    /// The equilibrium in the game's own labels.
    pub fn describe(&self, sweep: &Sweep, end: &Final) -> String {
        let Some(digest) = &self.digest else {
            return "\nThe likeliest outcomes and the recommendations are shown for shorter runs."
                .to_owned();
        };
        let heading = if end.seeds > 1 {
            let seed = sweep.settings.first_seed;
            format!("\nEach seed has its own equilibrium. This is that of seed {seed}.\n")
        } else {
            String::new()
        };
        format!(
            "{heading}\n{}",
            digest.render(&sweep.games[0].game).trim_end()
        )
    }
}

/// Gives the run's EFCE gap, or nothing if it is too long to play again and is not needed.
fn replay(
    sweep: &Sweep,
    rounds: u64,
    is_needed: bool,
    digest: &mut Digest,
) -> Result<Option<f64>, Failure> {
    let (game, settings) = (&*sweep.games[0].game, &sweep.settings);
    if !is_needed && rounds.saturating_mul(100 + game.leaves().len() as u64) > MOST_VISITS {
        return Ok(None);
    }
    let allowed = settings.time_limit.map(|limit| GRACE.max(limit / 10));
    let start = Instant::now();
    let wanted = |_| match allowed {
        Some(allowed) if !is_needed && start.elapsed() > allowed => ControlFlow::Break(()),
        _ => ControlFlow::Continue(true),
    };
    let mut run = Run::new(game, settings.algorithms[0], settings.first_seed);
    let observe = |profile: &_, weight| digest.observe(game, profile, weight);
    let replayed = run.replay(rounds, wanted, observe);
    let is_whole = replayed.map_err(Failure::system)?.is_continue();
    let gaps = run.gaps().map_err(Failure::system)?;
    Ok(is_whole.then(|| Gaps::largest(&gaps, Concept::Efce)))
}
