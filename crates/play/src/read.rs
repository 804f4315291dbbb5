//! Streams a play file.

use std::ops::ControlFlow;
use std::path::Path;

use icfr_game::{Game, Profile};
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
    let mut parser = Parser::new(game);
    let (mut has_header, mut total) = (false, 0.0);
    for (number, line) in (1..).zip(icfr_text::lines(path, line_limit(game))?) {
        let line = line?;
        let here = |fault: PlayFault| fault.at(Some(path), Some(number));
        if line.trim().is_empty() {
            continue;
        }
        if has_header {
            let weight = parser.line(&line).map_err(here)?;
            total += weight;
            if visit(parser.profile(), weight).is_break() {
                return Ok(());
            }
        } else {
            check_header(&line).map_err(here)?;
            has_header = true;
        }
    }
    let fault = match total {
        _ if !has_header => PlayFault::NoHeader,
        0.0 => PlayFault::NoProfiles,
        ..SMALLEST_TOTAL => PlayFault::TotalTooSmall { total },
        _ => return Ok(()),
    };
    Err(fault.at(Some(path), None))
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
    if header.get("format").ok_or(PlayFault::NoHeader)? != "icfr-play" {
        return Err(wrong("format"));
    }
    match header.get("version").and_then(Value::as_u64) {
        Some(VERSION) => Ok(()),
        Some(version) if version > VERSION => Err(PlayFault::NewerVersion { version }),
        _ => Err(wrong("version")),
    }
}
