//! Writes play files.

use std::io::{self, ErrorKind, Write};

use icfr_game::{Game, Profile};
use icfr_gap::InvalidPlay;

use crate::PlayFault;
use crate::format::{HEADER, LARGEST_WEIGHT};
use crate::read::total_fault;
use crate::support::support;

/// Writes a play file a profile at a time, in memory that does not grow.
///
/// What a reader would refuse is refused here, as an error of the kind `InvalidInput`.
#[derive(Debug)]
pub struct PlayWriter<'a, W> {
    game: &'a Game,
    out: W,
    line: Vec<u8>,
    profiles: u64,
    total: f64,
}

impl<'a, W: Write> PlayWriter<'a, W> {
    /// Writes the header to `out`, which is best buffered.
    pub fn new(game: &'a Game, out: W) -> io::Result<Self> {
        Self::with_header(game, out, HEADER)
    }

    pub(crate) fn with_header(game: &'a Game, mut out: W, header: &str) -> io::Result<Self> {
        out.write_all(header.as_bytes())?;
        Ok(Self {
            game,
            out,
            line: Vec::new(),
            profiles: 0,
            total: 0.0,
        })
    }

    /// Adds `profile`, unless its `weight` is 0. Weights need not sum to 1. Probabilities that nearly do
    /// are scaled, as the evaluator scales them.
    pub fn push(&mut self, profile: &Profile, weight: f64) -> io::Result<()> {
        let profile =
            InvalidPlay::check(self.game, self.profiles + 1, profile, weight).map_err(refusal)?;
        check_weight(weight).map_err(refusal)?;
        self.line.clear();
        write_line(self.game, &profile, weight, &mut self.line);
        self.profiles += 1;
        self.total += weight;
        self.out.write_all(&self.line)
    }

    /// Flushes the file, and gives back what it was written to.
    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        total_fault(self.total).map_or(Ok(self.out), |fault| Err(refusal(fault)))
    }
}

fn refusal(cause: impl std::error::Error + Send + Sync + 'static) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, cause)
}

/// Refuses a weight that is too large for a play file.
pub fn check_weight(weight: f64) -> Result<(), PlayFault> {
    if weight > LARGEST_WEIGHT {
        return Err(PlayFault::WeightTooLarge { weight });
    }
    Ok(())
}

/// Appends the line of `profile`, newline included. A `weight` of 0 has no line.
///
/// Every number reads back exactly. Infosets that a player's own choices rule out are left out.
pub fn write_line(game: &Game, profile: &Profile, weight: f64, out: &mut Vec<u8>) {
    if weight == 0.0 {
        return;
    }
    out.extend_from_slice(b"{\"weight\":");
    write_real(weight, out);
    out.extend_from_slice(b",\"strategies\":[");
    write_separated(0..game.players(), out, |player, out| {
        let table = game.player(player);
        out.push(b'{');
        let infosets = support(table, profile.strategy(player));
        write_separated(infosets, out, |infoset, out| {
            out.push(b'"');
            write_whole(table.number(infoset), out);
            out.extend_from_slice(b"\":");
            write_choice(profile.at(game, player, infoset), out);
        });
        out.push(b'}');
    });
    out.extend_from_slice(b"]}\n");
}

fn write_choice(probabilities: &[f64], out: &mut Vec<u8>) {
    let mut possible = (1..).zip(probabilities).filter(|&(_, &p)| p != 0.0);
    if let (Some((position, 1.0)), None) = (possible.next(), possible.next()) {
        return write_whole(position, out);
    }
    out.push(b'[');
    write_separated(probabilities.iter().copied(), out, write_real);
    out.push(b']');
}

fn write_separated<T>(
    items: impl IntoIterator<Item = T>,
    out: &mut Vec<u8>,
    write: impl Fn(T, &mut Vec<u8>),
) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(item, out);
    }
}

fn write_real(value: f64, out: &mut Vec<u8>) {
    let whole = value as u32;
    if f64::from(whole) == value {
        write_whole(whole.into(), out);
    } else {
        out.extend_from_slice(ryu::Buffer::new().format(value).as_bytes());
    }
}

fn write_whole(value: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}
