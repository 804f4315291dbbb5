//! Plays as streams of weighted profiles, which can be changed on the way without being held.

use icfr_control::{Control, Reservation};
use icfr_game::{Game, Profile};
use icfr_mixture::{Group, round};

use crate::{CompressError, Equilibrium};

pub(super) type Result<T = (), E = CompressError> = std::result::Result<T, E>;
pub(super) type Sink<'a> = &'a mut dyn FnMut(&Profile, f64) -> Result;
/// Weighted profiles that can be gone through again and again.
pub(super) type Stream<'a> = &'a dyn Fn(Sink) -> Result;

/// Visits a `play` that is held.
pub(super) fn of_play(game: &Game, play: &Equilibrium, control: &Control, visit: Sink) -> Result {
    play.try_visit(game, |profile, weight| {
        control.check()?;
        visit(profile, weight)
    })
}

/// `play` in memory, with the room that it takes.
pub(super) fn collect(
    game: &Game,
    play: Stream,
    control: &Control,
) -> Result<(Equilibrium, Reservation)> {
    let (mut all, mut room) = (Equilibrium::new(), control.reserve_nothing());
    play(&mut |profile, weight| {
        all.push(game, profile, weight);
        room.resize(all.bytes())?;
        Ok(control.check()?)
    })?;
    Ok((all, room))
}

/// Visits `play` with probabilities of `places` decimal places, and weights of two digits more.
pub(super) fn rounded(game: &Game, play: Stream, places: u32, visit: Sink) -> Result {
    let mut rounded = Profile::uniform(game);
    play(&mut |profile, weight| {
        round(game, profile, 10_u64.pow(places) as f64, &mut rounded);
        let short = format!("{weight:.*e}", places as usize + 1).parse();
        visit(&rounded, short.unwrap_or(weight))
    })
}

/// Visits `play` with each run of `length` profiles merged, or if `pure`, stood for by its first.
pub(super) fn runs(game: &Game, play: Stream, length: u64, pure: bool, visit: Sink) -> Result {
    if length == 1 {
        return play(visit);
    }
    let (mut open, mut seen) = (None::<Group>, 0_u64);
    let mut close =
        |group: Option<Group>| group.map_or(Ok(()), |it| visit(&it.profile(game), it.weight));
    play(&mut |profile, weight| {
        // So that a run's weight is one that a play file can hold.
        let weight = weight / length as f64;
        match &mut open {
            Some(group) if pure => group.weight += weight,
            Some(group) => group.absorb(&Group::new(game, profile, weight)),
            None => open = (weight > 0.0).then(|| Group::new(game, profile, weight)),
        }
        seen += 1;
        close(open.take_if(|_| seen.is_multiple_of(length)))
    })?;
    close(open)
}
