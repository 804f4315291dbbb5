//! Makes a play small, while its EFCE gap and the change in each player's utility stay within a bound.
//!
//! One pass boils the play down to pools that fit in memory. Candidates of more and more profiles
//! are made from those, as they are and reweighed, and the first to meet the bound loses as many
//! digits as it can spare. If none does, the play itself is streamed in shorter and shorter runs of
//! merged neighbours. Nothing here is trusted: the evaluator measures each candidate.

mod bound;
mod file;
mod merge;
mod pure;
mod reweigh;
mod round;

use std::cell::{Cell, RefCell};
use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;

use icfr_game::{Game, Profile};
use icfr_gap::{Evaluator, InvalidPlay, Ledger, Routes, SparseWalk};
use icfr_text::printable;

use bound::Bound;
pub use file::{Extent, compress};

use crate::{Equilibrium, PlayError, PlayFault};

/// The decimal places that are tried, before all of them.
const PLACES: [i32; 8] = [1, 2, 3, 4, 5, 7, 9, 12];
/// A pool takes about this much memory at most.
const POOL_BYTES: usize = 64 << 20;

/// What a compressed play has to keep. Start from the default and change fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Compression {
    /// The largest EFCE gap allowed, and the most that a player's utility may change; by default, 1.5
    /// times the gap of the play.
    pub gap: Option<f64>,
    /// Whether a play of pure plans has to stay pure.
    pub pure: bool,
    /// Whether the players' utilities may change by any amount. The result may then be quite another
    /// equilibrium.
    pub free_utilities: bool,
}

/// Why a play was not compressed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum CompressError {
    #[error(transparent)]
    Play(#[from] PlayError),
    #[error(transparent)]
    Invalid(#[from] InvalidPlay),
    #[error("the gap must be a finite number of at least 0, not {0}")]
    Gap(f64),
    #[error("profile {profile} has a mixed choice, so the play cannot be kept pure")]
    NotPure { profile: u64 },
    #[error(
        "no merging or reweighing that was tried stays within {}; ask for {:.2e} or more, \
         which can be reached",
        icfr_text::number(*asked),
        reached * 1.006
    )]
    Unreachable { asked: f64, reached: f64 },
    #[error("{} is not an ordinary file", printable(&.0.to_string_lossy()))]
    NotAFile(PathBuf),
    #[error("cannot write {}: {source}", printable(&path.to_string_lossy()))]
    Write { path: PathBuf, source: io::Error },
}

type Outcome<T = ()> = Result<T, CompressError>;
type Visit<'a> = &'a mut dyn FnMut(&Profile, f64) -> Outcome;
/// Weighted profiles that can be gone through again and again.
type Stream<'a> = &'a dyn Fn(Visit) -> Outcome;
/// Keeps a candidate and gives `true`, or turns it down. The flag marks the last there will be.
type Keep<'a> = &'a dyn Fn(Stream, bool) -> Outcome<bool>;
type Watcher<'a> = &'a mut dyn FnMut() -> ControlFlow<()>;

impl Compression {
    fn check(&self) -> Outcome {
        let invalid = self.gap.filter(|gap| !(0.0..f64::INFINITY).contains(gap));
        invalid.map_or(Ok(()), |gap| Err(CompressError::Gap(gap)))
    }
}

fn stream(game: &Game, play: &Equilibrium, visit: Visit) -> Outcome {
    let visited = play.visit(game, |profile, weight| {
        visit(profile, weight).map_or_else(ControlFlow::Break, ControlFlow::Continue)
    });
    visited.break_value().map_or(Ok(()), Err)
}

fn collect(game: &Game, play: Stream) -> Outcome<Equilibrium> {
    let mut all = Equilibrium::new();
    play(&mut |profile, weight| {
        all.push(game, profile, weight);
        Ok(())
    })?;
    Ok(all)
}

/// What one pass keeps of a play.
trait Pool {
    fn add(&mut self, profile: &Profile, weight: f64);
    /// Ends the pass, and gives the most profiles that a candidate can have.
    fn close(&mut self) -> usize;
    fn candidate(&self, profiles: usize) -> Equilibrium;
}

struct Search<'a> {
    game: &'a Game,
    routes: Routes,
    pure: bool,
    bound: &'a Bound,
    /// The least limit that a candidate, or the play itself, has met.
    reached: Cell<f64>,
    keep: Keep<'a>,
    watcher: RefCell<Watcher<'a>>,
}

impl<'a> Search<'a> {
    fn new(
        game: &'a Game,
        wanted: Compression,
        bound: &'a Bound,
        keep: Keep<'a>,
        watcher: Watcher<'a>,
    ) -> Self {
        Self {
            game,
            routes: Routes::new(game),
            pure: wanted.pure,
            bound,
            reached: bound.original.gap.into(),
            keep,
            watcher: RefCell::new(watcher),
        }
    }

    /// Gives how many profiles `play` has, once a candidate is kept.
    fn run(&self, play: Stream) -> Outcome<u64> {
        let (game, meets_bound) = (self.game, self.bound.admits(self.bound.original));
        let mut tally = Some(pure::Tally::new(game));
        let mut neighbours = (!self.pure).then(|| merge::Neighbours::new(game));
        let mut profiles = 0;
        play(&mut |profile, weight| {
            profiles += 1;
            tally = tally.take().filter(|_| pure::is_pure(game, profile));
            if self.pure && tally.is_none() {
                return Err(CompressError::NotPure { profile: profiles });
            }
            tally.iter_mut().for_each(|it| it.add(profile, weight));
            neighbours.iter_mut().for_each(|it| it.add(profile, weight));
            self.watch()
        })?;
        let tally = tally.iter_mut().map(|it| it as &mut dyn Pool);
        let pools = tally.chain(neighbours.iter_mut().map(|it| it as &mut dyn Pool));
        let pools: Vec<_> = pools.map(|pool| (pool.close(), pool)).collect();
        let most = pools.iter().fold(1, |most, pool| most.max(pool.0));
        // A pool has a last turn at the first size past its own.
        let (mut smaller, mut size) = (0, 1);
        while smaller < most {
            for (room, pool) in pools.iter().filter(|pool| pool.0 > smaller) {
                if self.offer_both(&pool.candidate(size.min(*room)))? {
                    return Ok(profiles);
                }
            }
            (smaller, size) = (size, size + size.div_ceil(2));
        }
        let mut length = (profiles / most as u64).max(2);
        while meets_bound && length > 1 {
            length /= 2;
            let runs = |visit: Visit| merge::runs(game, play, length, self.pure, visit);
            if self.offer(&runs, length == 1)? {
                return Ok(profiles);
            }
        }
        Err(CompressError::Unreachable {
            asked: self.bound.limit,
            reached: self.reached.get(),
        })
    }

    /// Whether `candidate` was kept, reweighed or as it is.
    fn offer_both(&self, candidate: &Equilibrium) -> Outcome<bool> {
        let (game, utilities) = (self.game, self.bound.kept_utilities());
        let reweighed =
            reweigh::reweighed((game, &self.routes), candidate, utilities, &|| self.watch())?;
        for play in reweighed.iter().chain([candidate]) {
            if self.offer(&|visit| stream(game, play, visit), false)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `candidate` was kept, with the fewest digits that meet the bound.
    fn offer(&self, candidate: Stream, is_last: bool) -> Outcome<bool> {
        if !(is_last || self.meets_bound(candidate)?) {
            return Ok(false);
        }
        for places in PLACES {
            let rounded = |visit: Visit| round::rounded(self.game, candidate, places, visit);
            if self.meets_bound(&rounded)? && (self.keep)(&rounded, false)? {
                return Ok(true);
            }
        }
        (self.keep)(candidate, is_last)
    }

    fn meets_bound(&self, candidate: Stream) -> Outcome<bool> {
        let (mut walk, mut ledger) = (SparseWalk::default(), Ledger::new(self.game));
        candidate(&mut |profile, weight| {
            walk.observe((self.game, &self.routes), profile, weight, &mut ledger);
            self.watch()
        })?;
        let evaluator = Evaluator::resume(self.game, 1, ledger);
        let measure = self.bound.measure(self.game, &evaluator)?;
        let needed = self.bound.needed(measure);
        self.reached.set(self.reached.get().min(needed));
        Ok(self.bound.admits(measure))
    }

    fn watch(&self) -> Outcome {
        match self.watcher.borrow_mut()() {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(PlayFault::Cancelled.at(None, None).into()),
        }
    }
}

impl Equilibrium {
    /// A play with few profiles and few digits, whose gap and utilities the evaluator has found to be
    /// within the bound. `icfr compress` does the same for a file, without holding it.
    pub fn compress(&self, game: &Game, wanted: Compression) -> Result<Self, CompressError> {
        let compressed = self.compress_watched(game, wanted, &mut || ControlFlow::Continue(()))?;
        Ok(compressed.0)
    }

    /// [`Self::compress`], with a `watcher` that is called often and may stop it. It also gives
    /// [`Extent::utility_shift`].
    #[doc(hidden)]
    pub fn compress_watched(
        &self,
        game: &Game,
        wanted: Compression,
        watcher: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Result<(Self, f64), CompressError> {
        wanted.check()?;
        let (bound, kept) = (
            Bound::new(game, &self.evaluate(game), wanted)?,
            Cell::default(),
        );
        let keep = |candidate: Stream, _| {
            let play = collect(game, candidate)?;
            let measure = bound.measure(game, &play.evaluate(game))?;
            kept.set((play, measure.utility_shift));
            Ok(bound.admits(measure))
        };
        let search = Search::new(game, wanted, &bound, &keep, watcher);
        search.run(&|visit| stream(game, self, visit))?;
        Ok(kept.take())
    }
}
