//! Finds the game in a `.gbt` file, which Gambit's window saves.
//!
//! The file looks like XML, with an `.efg` or `.nfg` inside one element. An XML parser would refuse
//! many: Gambit leaves `<` and `&` in labels as they are, and old versions wrote a broken first line.

use std::borrow::Cow;

use icfr_control::Control;
use icfr_game::check;

use crate::error::{Cause, Refusal};
use crate::reader::READING;

const ELEMENTS: [(&str, &str); 2] = [("<efgfile>", "</efgfile>"), ("<nfgfile>", "</nfgfile>")];
/// The longest reference, `&#x10FFFF;`, without its `&`.
const LONGEST_REFERENCE: usize = 9;

/// The game's own text and the line on which it starts. Text that is no `.gbt` is the game's own.
pub(crate) fn game_text<'a>(
    text: &'a str,
    control: &Control,
) -> Result<(Cow<'a, str>, u64), Refusal> {
    let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
    if !text.trim_start_matches(is_blank).starts_with('<') {
        return Ok((text.into(), 1));
    }
    let starts = ELEMENTS
        .iter()
        .filter_map(|(open, close)| Some((text.find(open)? + open.len(), close)));
    let (start, close) = starts
        .min()
        .ok_or_else(|| Refusal::at(1, Cause::NoGameInXml))?;
    let (before, rest) = text.split_at(start);
    // Without its end tag the game is read to the end, and refused where it is cut short.
    let inside = rest.rfind(close).map_or(rest, |end| &rest[..end]);
    let line_after = |text: &str| 1 + text.matches('\n').count() as u64;
    if let Some((blank, marked)) = inside.split_once("<![CDATA[")
        && let Some(verbatim) = marked.trim_end().strip_suffix("]]>")
        && blank.trim().is_empty()
    {
        return Ok((verbatim.into(), line_after(&text[..start + blank.len()])));
    }
    Ok((unescape(inside, control)?, line_after(before)))
}

/// Resolves XML's references, as Gambit does in reading. Any other `&` stands for itself.
fn unescape<'a>(text: &'a str, control: &Control) -> Result<Cow<'a, str>, Refusal> {
    let Some((first, rest)) = text.split_once('&') else {
        return Ok(text.into());
    };
    check::memory(control, READING, 2 * text.len() as u64).map_err(Refusal::whole)?;
    let mut plain = String::with_capacity(text.len()) + first;
    for piece in rest.split('&') {
        control.check()?;
        let end = (piece.bytes().take(LONGEST_REFERENCE)).position(|it| it == b';');
        let resolved = end.and_then(|end| Some((referred(&piece[..end])?, &piece[end + 1..])));
        let (character, after) = resolved.unwrap_or(('&', piece));
        plain.push(character);
        plain.push_str(after);
    }
    Ok(plain.into())
}

fn referred(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}
