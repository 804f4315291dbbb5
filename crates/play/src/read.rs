//! Streams a play file.

use std::ops::ControlFlow;
use std::path::Path;

use icfr_control::{Control, OverBudget};
use icfr_game::{Fault, Game, Profile};
use icfr_gap::SMALLEST_TOTAL;
use icfr_text::{Quoting, TextError, TextFault, unpasted};
use serde_json::{Map, Value};

use crate::format::VERSION;
use crate::names::excerpt;
use crate::parse::Parser;
use crate::{PlayError, PlayFault};

/// Room on a line whatever the game, which a header's extra keys may use.
const LINE_BYTES: usize = 1 << 20;
/// Room on a line for each key or probability: twice what full precision takes.
const ENTRY_BYTES: usize = 64;
/// How many times its length a line can take, while it is decoded and its pasted characters are replaced.
pub(crate) const COPIES: u64 = 4;
/// The most that a byte of the header takes as a tree of JSON values.
const TREE_BYTES: u64 = 128;

/// A line of a play file, with its number.
pub(crate) struct Line {
    number: u64,
    pub text: String,
}

impl Line {
    /// What `parse` makes of the text, with this line of `path` as the place of a fault.
    pub fn parse<T>(
        &self,
        path: &Path,
        parse: impl FnOnce(&str) -> Result<T, PlayFault>,
    ) -> Result<T, PlayError> {
        parse(&self.text).map_err(|fault| fault.at(Some(path), Some(self.number)))
    }
}

/// Calls `visit` with each profile of a play file and its weight, until it breaks.
///
/// Memory depends on the game, not on the file. Weights come as written, not normalised, and an
/// infoset that a line leaves out is uniform. An error may follow visits, so use what they computed
/// only after `Ok`.
pub fn read(
    game: &Game,
    path: &Path,
    visit: impl FnMut(&Profile, f64) -> ControlFlow<()>,
) -> Result<(), PlayError> {
    read_with(game, path, &Control::new(), visit)
}

/// [`read`] under a `control`.
pub fn read_with(
    game: &Game,
    path: &Path,
    control: &Control,
    mut visit: impl FnMut(&Profile, f64) -> ControlFlow<()>,
) -> Result<(), PlayError> {
    try_read(game, path, control, |it, weight| Ok(visit(it, weight)))
}

/// [`read_with`], where `visit` may also fail.
pub(crate) fn try_read<E: From<PlayError>>(
    game: &Game,
    path: &Path,
    control: &Control,
    mut visit: impl FnMut(&Profile, f64) -> Result<ControlFlow<()>, E>,
) -> Result<(), E> {
    let _room = reserve_to_read(game, Parser::bytes(game), control)?;
    let (mut parser, mut total) = (Parser::new(game, control), 0.0);
    for line in profile_lines(game, path, control)? {
        let weight = line?.parse(path, |text| parser.line(text))?;
        total += weight;
        if visit(parser.profile(), weight)?.is_break() {
            return Ok(());
        }
    }
    Ok(check_total(total, path)?)
}

/// Holds `game`, and the `bytes` that a reader of its play files takes besides their text.
pub(crate) fn reserve_to_read(
    game: &Game,
    bytes: u64,
    control: &Control,
) -> Result<impl Sized + use<>, PlayError> {
    let room = (game.hold(control)).and_then(|held| Ok((held, control.reserve(bytes)?)));
    room.map_err(|over| too_large(game, over))
}

/// The most that one line of a play file can take.
pub(crate) fn text_bytes(game: &Game) -> u64 {
    COPIES * line_limit(game) as u64
}

/// The need includes the text, so that it is enough when given as the limit.
fn too_large(game: &Game, mut over: OverBudget) -> PlayError {
    over.needed = over.needed.saturating_add(text_bytes(game));
    let what = "its tables, the work on a play and the longest line that a play file may have";
    PlayFault::TooLarge(Fault::memory(what, over)).at(None, None)
}

/// Checks the header, and gives the lines after it that are not blank. It holds room for the longest
/// so far, looks at `control`, and reports the profiles and the share of the file that it has read.
pub(crate) fn profile_lines(
    game: &Game,
    path: &Path,
    control: &Control,
) -> Result<impl Iterator<Item = Result<Line, PlayError>>, PlayError> {
    let (limit, spare) = (control.memory_limit(), control.spare());
    let longest = (line_limit(game) as u64).min(spare / COPIES) as usize;
    let length = path.metadata().map_or(0, |metadata| metadata.len());
    let (mut room, mut pace) = (control.reserve_nothing(), control.pace(1 << 16));
    let (mut bytes, mut lines_read) = (0, 0_u64);
    let take = move |(number, text): (u64, Result<String, TextError>)| {
        let text = text.map_err(|error| match error.fault {
            TextFault::LineTooLong { .. } if longest < line_limit(game) => {
                let needed = limit - spare;
                too_large(game, OverBudget { needed, limit })
            }
            _ => error.into(),
        })?;
        let needed = room.bytes().max(COPIES * text.len() as u64);
        room.resize(needed).map_err(|over| too_large(game, over))?;
        let is_blank = !text.starts_with('{') && icfr_text::plain(&text).is_empty();
        bytes += text.len() + 1;
        lines_read += u64::from(!is_blank);
        // Whoever takes a profile may go through all the leaves.
        pace.step_and(text.len() + game.leaves().len(), |control| {
            let share = (length > 0).then(|| bytes as f64 / length as f64);
            control.report(lines_read.saturating_sub(1), share);
        })?;
        Ok((!is_blank).then_some(Line { number, text }))
    };
    control.check()?;
    let numbered = (1..).zip(icfr_text::lines(path, longest)?);
    let mut lines = numbered.map(take).filter_map(Result::transpose);
    let header: Line = (lines.next()).ok_or_else(|| PlayFault::NoHeader.at(Some(path), None))??;
    let _tree = reserve_to_read(game, TREE_BYTES * header.text.len() as u64, control)?;
    header.parse(path, |text| unpasted(text, Quoting::Double, check_header))?;
    Ok(lines)
}

/// Checks the `total` weight of a whole file.
pub(crate) fn check_total(total: f64, path: &Path) -> Result<(), PlayError> {
    total_fault(total).map_or(Ok(()), |fault| Err(fault.at(Some(path), None)))
}

pub(crate) fn total_fault(total: f64) -> Option<PlayFault> {
    match total {
        0.0 => Some(PlayFault::NoProfiles),
        ..SMALLEST_TOTAL => Some(PlayFault::TotalTooSmall { total }),
        _ => None,
    }
}

fn line_limit(game: &Game) -> usize {
    let tables = game.tables().iter();
    let entries = tables.map(|table| table.infosets().len() + table.sequences().len());
    LINE_BYTES + ENTRY_BYTES * entries.sum::<usize>()
}

fn check_header(line: &str) -> Result<(), PlayFault> {
    let header: Map<String, Value> = serde_json::from_str(line).map_err(|_| PlayFault::NoHeader)?;
    let wrong = |key| {
        let found = (header.get(key)).map_or("missing".to_owned(), |it| excerpt(&it.to_string()));
        PlayFault::Header { key, found }
    };
    let format = header.get("format").ok_or(PlayFault::NoHeader)?.as_str();
    if format.is_none_or(|format| icfr_text::plain(format) != "icfr-play") {
        return Err(wrong("format"));
    }
    let version = header.get("version").map(Value::to_string);
    match version.and_then(|it| icfr_text::whole(&it)) {
        Some(VERSION) => Ok(()),
        Some(version) if version > VERSION => Err(PlayFault::NewerVersion { version }),
        _ => Err(wrong("version")),
    }
}
