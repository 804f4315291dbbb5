//! What can be told of a play file that icfr wrote, without its game.

use std::io;
use std::path::Path;

use icfr_control::Control;
use icfr_game::Fault;
use icfr_text::TextFault;
use serde::Deserialize;

use crate::read::COPIES;

/// Longer than the line of any game that fits in memory.
const LINE_BYTES: u64 = 1 << 30;

/// Enough of a play file to tell whether it was cut short.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outline {
    /// How many profiles it has.
    pub profiles: u64,
    /// The sum of their weights.
    pub weight: f64,
    /// The share of that sum by which it may be off, if the weights were rounded to the digits they have.
    pub rounding: f64,
    /// If `compress` wrote it, how many profiles it had then.
    pub compressed_to: Option<u64>,
}

/// The part of a header that matters here. Other keys are skipped, so they take no memory.
#[derive(Deserialize)]
struct Header {
    compressed_to: Option<u64>,
}

impl Outline {
    /// `None` if the file does not read, has no profile, or has a line that icfr would not write. An
    /// error is a halt, or a line that does not fit in memory, and says nothing about the file.
    pub fn of(path: &Path, control: &Control) -> io::Result<Option<Self>> {
        let too_large = |over| io::Error::other(Fault::memory("a line of its play file", over));
        let longest = LINE_BYTES.min(control.spare() / COPIES);
        let Ok(lines) = icfr_text::lines(path, longest as usize) else {
            return Ok(None);
        };
        let (mut room, mut failure) = (control.reserve_nothing(), Ok(()));
        let outline = Self::of_lines(lines.map(|line| {
            let bytes = match &line {
                Ok(line) => line.len() as u64,
                Err(it) if matches!(it.fault, TextFault::LineTooLong { .. }) => longest + 1,
                Err(_) => 0,
            };
            failure = room
                .resize(COPIES * bytes)
                .map_err(too_large)
                .and_then(|()| Ok(control.check()?));
            line.ok().filter(|_| failure.is_ok())
        }));
        failure.map(|()| outline)
    }

    fn of_lines(mut lines: impl Iterator<Item = Option<String>>) -> Option<Self> {
        let Header { compressed_to } = serde_json::from_str(&lines.next()??).ok()?;
        let mut outline = Self {
            compressed_to,
            ..Self::default()
        };
        // The most digits of a weight. `compress` never keeps fewer than two.
        let mut digits = 2;
        for line in lines {
            let line = line?;
            let inside = line.strip_prefix("{\"weight\":")?.strip_suffix("}]}")?;
            let weight: f64 = inside.split_once(',')?.0.parse().ok()?;
            digits = digits.max(format!("{weight:e}").find('e')? as i32 - 1);
            outline.weight += weight;
            outline.profiles += 1;
        }
        outline.rounding = (0.5 * 10_f64.powi(1 - digits)).max(1e-12);
        (outline.profiles > 0).then_some(outline)
    }
}
