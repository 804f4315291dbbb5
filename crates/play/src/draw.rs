//! The mediator's draw: one profile of a play by weight, then a pure plan for each player from it.
//!
//! A draw depends on its random key alone, and is the same on every platform.

use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use icfr_control::{Control, OverBudget, Reservation};
use icfr_game::{Fault, Game, InfosetId, Profile, SequenceId};

use crate::read::try_read;
use crate::{PlayError, PlayFault};

/// What a drawn action takes, with its copy in the hands of the caller.
const ACTION_BYTES: u64 = 128;

/// For each player, the infosets that their own plan can lead to, each with its action.
pub type Plans = Vec<Vec<(InfosetId, usize)>>;

/// Many draws, made in one pass over a play's profiles, none of which is kept.
pub struct Draws<'a> {
    game: &'a Game,
    control: &'a Control,
    /// The next to be made is the last.
    waiting: Vec<Waiting>,
    drawn: Vec<Plans>,
    held: Reservation,
}

struct Waiting {
    /// Where its profile comes in the play.
    place: u64,
    /// Where it goes among the draws.
    index: usize,
    random: Random,
}

impl<'a> Draws<'a> {
    /// A draw for each of `keys`, from the profile at its own of the `places`.
    pub fn new(game: &'a Game, keys: &[u64], places: &[u64], control: &'a Control) -> Self {
        let randoms = keys.iter().map(|&key| Random::new(key));
        Self::of(game, places.iter().copied().zip(randoms), control)
    }

    fn of(game: &'a Game, all: impl Iterator<Item = (u64, Random)>, control: &'a Control) -> Self {
        let wait = |(index, (place, random))| Waiting {
            place,
            index,
            random,
        };
        let mut waiting: Vec<_> = all.enumerate().map(wait).collect();
        waiting.sort_unstable_by_key(|it| Reverse(it.place));
        let (drawn, held) = (vec![Plans::new(); waiting.len()], control.reserve_nothing());
        Self {
            game,
            control,
            waiting,
            drawn,
            held,
        }
    }

    /// A draw for each of `keys` from a play file, which is read twice: for its weights, and then its profiles.
    pub fn from_file(
        game: &'a Game,
        path: &Path,
        keys: &[u64],
        control: &'a Control,
    ) -> Result<Vec<Plans>, PlayError> {
        let (mut totals, mut held) = (Vec::new(), control.reserve_nothing());
        try_read(game, path, control, |_, weight| {
            totals.push(totals.last().unwrap_or(&0.0) + weight);
            let fits = held.resize(size_of::<f64>() as u64 * totals.capacity() as u64);
            fits.map(Continue).map_err(too_many)
        })?;
        let randoms = keys.iter().map(|&key| Random::new(key));
        let placed = randoms.map(|mut it| (it.line(&totals), it));
        let (mut draws, mut line) = (Self::of(game, placed, control), 0);
        try_read::<PlayError>(game, path, control, |profile, _| {
            if draws.next_place() == Some(line) {
                draws.serve(profile)?;
            }
            line += 1;
            Ok(draws.next_place().map_or(Break(()), |_| Continue(())))
        })?;
        Ok(draws.finish())
    }

    /// The place of the profile that is needed next, until all the draws are made.
    pub fn next_place(&self) -> Option<u64> {
        self.waiting.last().map(|it| it.place)
    }

    /// Makes the draws that wait for `profile`, the one at the [next place](Self::next_place).
    pub fn serve(&mut self, profile: &Profile) -> Result<(), PlayError> {
        let place = self.next_place();
        while let Some(mut draw) = self.waiting.pop_if(|it| Some(it.place) == place) {
            self.control.check()?;
            let plans = draw_plans(self.game, profile, &mut draw.random);
            let actions: usize = plans.iter().map(|plan| 2 + plan.len()).sum();
            (self.held.grow(ACTION_BYTES * actions as u64)).map_err(too_many)?;
            self.drawn[draw.index] = plans;
        }
        Ok(())
    }

    /// The draws, in the order of their keys.
    pub fn finish(self) -> Vec<Plans> {
        self.drawn
    }
}

fn too_many(over: OverBudget) -> PlayError {
    PlayFault::TooLarge(Fault::memory("so many draws", over)).at(None, None)
}

/// One draw from `profile`, as a profile. Where a player's own choices do not lead, it has the first action.
pub fn draw_from(game: &Game, profile: &Profile, key: u64) -> Profile {
    let mut pure = profile.clone();
    let plans = draw_plans(game, profile, &mut Random::new(key));
    for (player, plan) in plans.into_iter().enumerate() {
        let firsts = game.player(player).infosets().map(|infoset| (infoset, 0));
        for (infoset, action) in firsts.chain(plan) {
            pure.set_action(game, player, infoset, action);
        }
    }
    pure
}

fn draw_plans(game: &Game, profile: &Profile, random: &mut Random) -> Plans {
    let plan = |player| {
        let (table, mut plan) = (game.player(player), Vec::new());
        let mut is_played = vec![false; table.sequences().len()];
        is_played[SequenceId::EMPTY.index()] = true;
        for infoset in table.infosets() {
            if is_played[table.parent(infoset).index()] {
                let action = random.action(profile.at(game, player, infoset));
                is_played[table.sequence(infoset, action).index()] = true;
                plan.push((infoset, action));
            }
        }
        plan
    };
    (0..game.players()).map(plan).collect()
}

/// Steele, Lea and Flood's `SplitMix64`, spelt out so that no dependency can change a draw.
struct Random(u64);

impl Random {
    fn new(seed: u64) -> Self {
        Self(Self(seed).word())
    }

    fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let word = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        word ^ word >> 31
    }

    /// A number in (0, 1].
    fn uniform(&mut self) -> f64 {
        ((self.word() >> 11) + 1) as f64 / (1_u64 << 53) as f64
    }

    /// A line by its weight, given the `totals` of the weights up to each.
    ///
    /// A line taken when the weights total W is kept until they total more than W/u, for a uniform u.
    /// It thus survives to a total of W′ with probability W/W′, which leaves each line a chance in
    /// proportion to its weight.
    fn line(&mut self, totals: &[f64]) -> u64 {
        let (mut taken, mut next) = (0, 0);
        while let Some(total) = totals.get(next) {
            let kept_until = total / self.uniform();
            taken = next;
            next = totals.partition_point(|&total| total <= kept_until);
        }
        taken as u64
    }

    /// An action of positive probability, even if rounding left the sum short of 1.
    fn action(&mut self, probabilities: &[f64]) -> usize {
        let (mut left, mut drawn) = (self.uniform(), 0);
        for (action, &probability) in probabilities.iter().enumerate() {
            if left > 0.0 && probability > 0.0 {
                drawn = action;
                left -= probability;
            }
        }
        drawn
    }
}
