//! Chooses among pure profiles, without mixing them.

use std::collections::BTreeMap;

use icfr_control::Control;
use icfr_game::{Game, Profile};

use super::stream::{Result, Sink};
use crate::parse::Parser;
use crate::support::support;
use crate::write_line;

/// What a line takes besides its text.
const LINE_OVERHEAD: usize = 96;

pub(super) fn is_pure(game: &Game, profile: &Profile) -> bool {
    (0..game.players()).all(|player| {
        let infosets = support(game.player(player), profile.strategy(player));
        let mixes = infosets.iter().map(|&at| profile.at(game, player, at));
        mixes.flatten().all(|&p| p == 0.0 || p == 1.0)
    })
}

/// Each distinct profile, as its line, with its total weight. Profiles that begin alike lie together,
/// so a sample that is spread evenly over them has each beginning in about its true share.
pub(super) struct Frequencies<'a> {
    game: &'a Game,
    lines: BTreeMap<Vec<u8>, f64>,
    bytes: usize,
    /// Past so many bytes, half of the lines stand for all.
    room: usize,
}

impl<'a> Frequencies<'a> {
    pub fn new(game: &'a Game, room: usize) -> Self {
        Self {
            game,
            lines: BTreeMap::new(),
            bytes: 0,
            room,
        }
    }

    /// At most `size` lines, with the same total weight. The heavy ones keep their weights, and the
    /// rest are taken at even steps of their running total.
    fn sample(&self, size: usize) -> impl Iterator<Item = (&Vec<u8>, f64)> {
        let mut weights: Vec<_> = self.lines.values().copied().collect();
        weights.sort_by(f64::total_cmp);
        let left_out = weights.len().saturating_sub(size);
        let (mut light, mut step) = (weights[..left_out].iter().sum::<f64>(), 0.0);
        for (count, &weight) in (1..).zip(&weights[left_out..]) {
            if left_out == 0 || count > 1 && weight >= step {
                break;
            }
            light += weight;
            step = light / f64::from(count);
        }
        let mut due = step / 2.0;
        self.lines.iter().filter_map(move |(line, &weight)| {
            if weight >= step {
                return Some((line, weight));
            }
            due -= weight;
            (due < 0.0).then(|| {
                due += step;
                (line, step)
            })
        })
    }

    pub fn add(&mut self, profile: &Profile, weight: f64) {
        let mut line = Vec::new();
        write_line(self.game, profile, 1.0, &mut line);
        line.shrink_to_fit();
        let bytes = line.len() + LINE_OVERHEAD;
        *self.lines.entry(line).or_insert_with(|| {
            self.bytes += bytes;
            0.0
        }) += weight;
        if self.bytes > self.room {
            let half = self.sample(self.lines.len().div_ceil(2));
            self.lines = half.map(|(line, weight)| (line.clone(), weight)).collect();
            self.bytes = self.lines.keys().map(|it| it.len() + LINE_OVERHEAD).sum();
        }
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Visits a sample of at most `size` profiles.
    pub fn visit(&self, size: usize, control: &Control, visit: Sink) -> Result {
        let total: f64 = self.lines.values().sum();
        let mut parser = Parser::new(self.game, control);
        let mut sample = self.sample(size).filter(|it| it.1 / total > 0.0);
        sample.try_for_each(|(line, weight)| {
            let parsed = parser.line(&String::from_utf8_lossy(line));
            parsed.map_err(|halted| halted.at(None, None))?;
            visit(parser.profile(), weight / total)
        })
    }
}
