//! Keeps users' text from acting on the program that shows it.

use std::borrow::Cow;
use std::path::Path;

/// `text` as a CSV cell that a spreadsheet will not run as a formula.
///
/// Text that starts with `=`, `+`, `-`, `@`, a tab or a CR gets an apostrophe in front. So does text
/// that already looks guarded, which lets [`unguard_cell`] undo it exactly.
///
/// ```
/// assert_eq!(icfr_text::guard_cell("=1+1"), "'=1+1");
/// assert_eq!(icfr_text::guard_cell("K3.3"), "K3.3");
/// ```
pub fn guard_cell(text: &str) -> Cow<'_, str> {
    if needs_guard(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// The text that [`guard_cell`] made `cell` from.
pub fn unguard_cell(cell: &str) -> Cow<'_, str> {
    let guarded = cell.strip_prefix('\'').filter(|text| needs_guard(text));
    guarded.unwrap_or(cell).into()
}

fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// `text` on one line, with an escape such as `\n` or `\u{1b}` for each character that would steer
/// a terminal: control codes, line separators and overrides of the writing direction.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if steers(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// The first so `many` characters of `text`, [`printable`], with `...` if it has more.
pub fn excerpt(text: &str, many: usize) -> String {
    match text.char_indices().nth(many) {
        Some((end, _)) => format!("{}...", printable(&text[..end])),
        None => printable(text).into_owned(),
    }
}

/// A place in a file as messages begin: `path:line`, or the path alone.
pub fn place(path: impl AsRef<Path>, line: Option<u64>) -> String {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    format!("{}{line}", printable(&path.as_ref().to_string_lossy()))
}
