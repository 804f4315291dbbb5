//! The search for a small play that is within the bound.
//!
//! One pass makes two summaries of the play that fit in memory: its neighbours merged into groups, and the
//! frequencies of its profiles if they are pure. Candidates of more and more profiles are made from those, as
//! they are and reweighed, and the first to meet the bound loses as many digits as it can spare. If none
//! does, the play itself is streamed in shorter and shorter runs of merged neighbours. Nothing here is
//! trusted: the evaluator measures each candidate.

use std::cell::Cell;

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::{Evaluator, Routes};
use icfr_mixture::{Group, Neighbours};

use super::bound::Bound;
use super::pure::{Frequencies, is_pure};
use super::reweigh::new_weights;
use super::stream::{self, Result, Sink, Stream};
use crate::evaluate::accumulator_bytes;
use crate::{CompressError, PlayFault::TooLarge};

/// The decimal places that are tried, before all of them.
const PLACES: [u32; 8] = [1, 2, 3, 4, 5, 7, 9, 12];
/// A summary takes this much memory at most, unless two profiles take more.
const SUMMARY_BYTES: u64 = 64 << 20;
const MOST_GROUPS: u64 = 256;
/// The profiles, groups and lines that are worked on at once take as much as this many profiles.
const WORKING_PROFILES: u64 = 8;

fn profile_bytes(game: &Game) -> u64 {
    (8 * game.total_sequences() + 48 * game.players()) as u64
}

/// The least that a search takes, besides the game and the text of a file.
pub(super) fn least_bytes(game: &Game) -> u64 {
    // The smallest summary and candidate take less than three profiles.
    accumulator_bytes(game) + (WORKING_PROFILES + 3) * profile_bytes(game)
}

/// Keeps a candidate and gives what came of it, or turns it down. The flag marks the last there will be.
type Keep<'a, T> = &'a dyn Fn(Stream, bool) -> Result<Option<T>>;

/// Gives how many profiles `play` has, and what `keep` made of the first candidate that it kept.
pub(super) fn search<T>(
    game: &Game,
    play: Stream,
    bound: &Bound,
    keep: Keep<T>,
    control: &Control,
) -> Result<(u64, T)> {
    // Each summary and the routes may take an eighth of what is spare. That leaves two for a candidate,
    // and the rest for reweighing it or for the text of a file.
    let eighth = control.spare().saturating_sub(least_bytes(game)) / 8;
    let for_routes = control.with_memory(control.memory_limit() - control.spare() + eighth);
    let check = BoundCheck {
        game,
        control,
        routes: Routes::new(game, 1, &for_routes),
        bound,
        reached: bound.gap.into(),
        keep,
    };
    let (profile, pure) = (profile_bytes(game), bound.wanted.pure);
    let share = eighth.min(SUMMARY_BYTES.max(2 * profile));
    let room = (share / profile).clamp(1, MOST_GROUPS);
    let held = control.reserve(share + (room + WORKING_PROFILES) * profile)?;

    let mut frequencies = Some(Frequencies::new(game, share as usize));
    let (mut neighbours, mut profiles) = (Neighbours::new(room as usize), 0);
    play(&mut |profile, weight| {
        profiles += 1;
        frequencies = frequencies.take().filter(|_| is_pure(game, profile));
        match &mut frequencies {
            Some(frequencies) => frequencies.add(profile, weight),
            None if pure => return Err(CompressError::NotPure { profile: profiles }),
            None => {}
        }
        if !pure {
            neighbours.push(Group::new(game, profile, weight));
        }
        Ok(())
    })?;
    let starts = neighbours.starts();
    let distinct = frequencies.as_ref().map_or(0, Frequencies::len);
    let most = distinct.max(starts.len()).max(1);
    // Sizes grow by half. A summary's last candidate is the whole of it.
    let (mut smaller, mut size) = (0, 1);
    while smaller < most {
        if let Some(frequencies) = frequencies.as_ref().filter(|_| distinct > smaller)
            && let Some(kept) =
                check.offer_reweighed(&|visit| frequencies.visit(size, control, visit))?
        {
            return Ok((profiles, kept));
        }
        let merged = |visit: Sink| {
            let parts = neighbours.parts(&starts[..size.min(starts.len())]);
            (parts.filter(|it| it.weight > 0.0))
                .try_for_each(|it| visit(&it.profile(game), it.weight))
        };
        if starts.len() > smaller
            && let Some(kept) = check.offer_reweighed(&merged)?
        {
            return Ok((profiles, kept));
        }
        (smaller, size) = (size, size + size.div_ceil(2));
    }
    drop((frequencies, neighbours, held));

    let _working = control.reserve(WORKING_PROFILES * profile)?;
    let mut length = (profiles / most as u64).max(2);
    while bound.admits_original() && length > 1 {
        length /= 2;
        let runs = |visit: Sink| stream::runs(game, play, length, pure, visit);
        if let Some(kept) = check.offer(&runs, length == 1)? {
            return Ok((profiles, kept));
        }
    }
    let (asked, reached) = (bound.limit, check.reached.get());
    Err(CompressError::Unreachable { asked, reached })
}

/// Holds candidates to the bound.
struct BoundCheck<'a, T> {
    game: &'a Game,
    control: &'a Control,
    routes: Routes,
    bound: &'a Bound,
    /// The least limit that a candidate, or the play itself, has met.
    reached: Cell<f64>,
    keep: Keep<'a, T>,
}

impl<T> BoundCheck<'_, T> {
    /// Offers `candidate` reweighed, and then as it is, unless it is too large to hold.
    fn offer_reweighed(&self, candidate: Stream) -> Result<Option<T>> {
        let (game, control, bound) = (self.game, self.control, self.bound);
        let (play, _room) = match stream::collect(game, candidate, control) {
            Err(CompressError::Play(it)) if matches!(*it.fault, TooLarge(_)) => return Ok(None),
            collected => collected?,
        };
        let kept = (!bound.wanted.free_utilities).then_some(&bound.utilities[..]);
        let new = new_weights(game, &self.routes, &play, kept.unwrap_or(&[]), control)?;
        for weights in new.as_deref().into_iter().chain([play.weights()]) {
            let weighted = |visit: Sink| {
                let mut weights = weights.iter().copied();
                stream::of_play(game, &play, control, &mut |profile, _| {
                    let weight = weights.next().filter(|&weight| weight > 0.0);
                    weight.map_or(Ok(()), |weight| visit(profile, weight))
                })
            };
            if let Some(kept) = self.offer(&weighted, false)? {
                return Ok(Some(kept));
            }
        }
        Ok(None)
    }

    /// Offers `candidate` with the fewest digits that meet the bound.
    fn offer(&self, candidate: Stream, is_last: bool) -> Result<Option<T>> {
        if !(is_last || self.meets_bound(candidate)?) {
            return Ok(None);
        }
        for places in PLACES {
            let rounded = |visit: Sink| stream::rounded(self.game, candidate, places, visit);
            if self.meets_bound(&rounded)?
                && let Some(kept) = (self.keep)(&rounded, false)?
            {
                return Ok(Some(kept));
            }
        }
        (self.keep)(candidate, is_last)
    }

    fn meets_bound(&self, candidate: Stream) -> Result<bool> {
        let (game, control) = (self.game, self.control);
        let _room = control.reserve(Evaluator::bytes(game))?;
        let (mut evaluator, routes) = (Evaluator::new(game), Some(&self.routes));
        candidate(&mut |profile, weight| {
            Ok(evaluator.observe_with(game, routes, profile, weight, control)?)
        })?;
        let measure = self.bound.measure(game, &evaluator, control)?;
        let needed = self.bound.needed(measure);
        self.reached.set(self.reached.get().min(needed));
        Ok(needed <= self.bound.limit)
    }
}
