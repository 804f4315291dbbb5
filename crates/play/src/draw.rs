//! The mediator's draw: one line of a play file by weight, then a pure plan from it.
//!
//! The line is chosen in one pass. A line taken when the weights total W is kept until they total
//! more than W/u, for a uniform u. It thus survives to a total of W′ with probability W/W′, which
//! leaves each line a chance in proportion to its weight.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use icfr_game::{Game, Limits, Profile, SequenceId};

use crate::parse::Parser;
use crate::{PlayError, PlayFault, read, write_line};

/// Draws a pure plan for each player from a play file, which is read and checked to its end.
///
/// A `seed` gives the same draw on every platform. At an infoset that its own choices rule out, a
/// plan has the first action.
pub fn draw(game: &Game, path: &Path, seed: u64) -> Result<Profile, PlayError> {
    let mut random = Random::new(seed);
    let (mut taken, mut total, mut kept_until) = (Profile::uniform(game), 0.0, 0.0);
    read(game, path, |profile, weight| {
        total += weight;
        if total > kept_until {
            taken.clone_from(profile);
            kept_until = total / random.uniform();
        }
        ControlFlow::Continue(())
    })?;
    Ok(draw_plans(game, &taken, &mut random))
}

/// A play file held in memory, for many quick draws. Each equals that of [`draw`] with its seed.
pub struct Mediator {
    /// The text of each profile, which is far smaller than a [`Profile`] of pure plans.
    lines: Vec<Box<str>>,
    /// The weight of each line and all before it.
    totals: Vec<f64>,
}

impl Mediator {
    /// What a line takes besides its text.
    const LINE_BYTES: u64 = 64;

    /// Reads and checks a play file. Holding it takes about its size, and at most `limits.memory`.
    pub fn open(game: &Game, path: &Path, limits: Limits) -> Result<Self, PlayError> {
        let (mut lines, mut totals) = (Vec::new(), Vec::new());
        let (mut text, mut bytes, limit) = (Vec::new(), 0, limits.memory);
        read(game, path, |profile, weight| {
            text.clear();
            write_line(game, profile, weight, &mut text);
            bytes += text.len() as u64 + Self::LINE_BYTES;
            if bytes > limit {
                return ControlFlow::Break(());
            }
            lines.push(String::from_utf8_lossy(&text).into());
            totals.push(totals.last().unwrap_or(&0.0) + weight);
            ControlFlow::Continue(())
        })?;
        if bytes > limit {
            return Err(PlayFault::Memory { limit }.at(Some(path), None));
        }
        Ok(Self { lines, totals })
    }

    /// Draws a pure plan for each player of `game`, which must be the game it was opened with.
    pub fn draw(&self, game: &Game, seed: u64) -> Profile {
        let mut random = Random::new(seed);
        let (mut taken, mut next) = (0, 0);
        while let Some(total) = self.totals.get(next) {
            let kept_until = total / random.uniform();
            taken = next;
            next = self.totals.partition_point(|&total| total <= kept_until);
        }
        let mut parser = Parser::new(game);
        parser
            .line(&self.lines[taken])
            .expect("the line was written for this game");
        draw_plans(game, parser.profile(), &mut random)
    }
}

impl fmt::Debug for Mediator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mediator")
            .field("profiles", &self.lines.len())
            .finish_non_exhaustive()
    }
}

/// Draws a pure plan for each player from one profile.
pub fn draw_from(game: &Game, profile: &Profile, seed: u64) -> Profile {
    draw_plans(game, profile, &mut Random::new(seed))
}

fn draw_plans(game: &Game, profile: &Profile, random: &mut Random) -> Profile {
    let mut plans = profile.clone();
    for player in 0..game.players() {
        let table = game.player(player);
        let mut is_played = vec![false; table.sequences().len()];
        is_played[SequenceId::EMPTY.index()] = true;
        for infoset in table.infosets() {
            let mut action = 0;
            if is_played[table.parent(infoset).index()] {
                action = random.action(profile.at(game, player, infoset));
                is_played[table.sequence(infoset, action).index()] = true;
            }
            plans.set_action(game, player, infoset, action);
        }
    }
    plans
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
