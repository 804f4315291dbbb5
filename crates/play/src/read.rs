//! Streams a play file.

use std::ops::ControlFlow;
use std::path::Path;

use icfr_game::{Game, Profile};
use icfr_text::{Quoting, unpasted};
use serde_json::{Map, Value};

use crate::format::{SMALLEST_TOTAL, VERSION};
use crate::names::excerpt;
use crate::parse::Parser;
use crate::{PlayError, PlayFault};

/// Room on a line whatever the game, which a header's extra keys may use.
const LINE_BYTES: usize = 1 << 20;
/// Room on a line for each key or probability: twice what full precision takes.
const ENTRY_BYTES: usize = 64;

/// Calls `visit` with each profile of a play file and its weight, until it breaks.
///
/// Memory depends on the game, not on the file. Weights come as written, not normalised, and an
/// infoset that a line leaves out is uniform. An error may follow visits, so use what they computed
/// only after `Ok`.
pub fn read(
    game: &Game,
    path: &Path,
    mut visit: impl FnMut(&Profile, f64) -> ControlFlow<()>,
) -> Result<(), PlayError> {
    let (mut parser, mut total) = (Parser::new(game), 0.0);
    for line in profile_lines(game, path)? {
        let (number, line) = line?;
        let weight = parser
            .line(&line)
            .map_err(|fault| fault.at(Some(path), Some(number)))?;
        total += weight;
        if visit(parser.profile(), weight).is_break() {
            return Ok(());
        }
    }
    check_total(total, path)
}

/// Checks the header, and gives the lines after it that are not blank, each with its number.
pub(crate) fn profile_lines(
    game: &Game,
    path: &Path,
) -> Result<impl Iterator<Item = Result<(u64, String), PlayError>> + use<>, PlayError> {
    let is_blank = |line: &str| !line.starts_with('{') && icfr_text::plain(line).is_empty();
    let numbered = (1..).zip(icfr_text::lines(path, line_limit(game))?);
    let mut lines = numbered
        .filter(move |(_, line)| !line.as_deref().is_ok_and(is_blank))
        .map(|(number, line)| Ok::<_, PlayError>((number, line?)));
    let (number, header) = lines
        .next()
        .ok_or_else(|| PlayFault::NoHeader.at(Some(path), None))??;
    unpasted(&header, Quoting::Double, check_header)
        .map_err(|fault| fault.at(Some(path), Some(number)))?;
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
    let tables = (0..game.players()).map(|player| game.player(player));
    let entries: usize = tables
        .map(|table| table.infosets().len() + table.sequences().len())
        .sum();
    entries
        .saturating_mul(ENTRY_BYTES)
        .saturating_add(LINE_BYTES)
}

fn check_header(line: &str) -> Result<(), PlayFault> {
    let header: Map<String, Value> = serde_json::from_str(line).map_err(|_| PlayFault::NoHeader)?;
    let wrong = |key| PlayFault::Header {
        key,
        found: header
            .get(key)
            .map_or("missing".to_owned(), |value| excerpt(&value.to_string())),
    };
    let format = header.get("format").ok_or(PlayFault::NoHeader)?;
    if format
        .as_str()
        .is_none_or(|format| icfr_text::plain(format) != "icfr-play")
    {
        return Err(wrong("format"));
    }
    match header
        .get("version")
        .and_then(|it| icfr_text::whole(&it.to_string()))
    {
        Some(VERSION) => Ok(()),
        Some(version) if version > VERSION => Err(PlayFault::NewerVersion { version }),
        _ => Err(wrong("version")),
    }
}
