//! Escapes users' text so that it stays text, on one line, in each output language.

use icfr_text::printable;

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = write!($out, $($format)*);
    }};
}
pub(crate) use put;

/// For the content of an SVG or HTML element.
pub fn xml(text: &str) -> String {
    let mut out = String::new();
    for character in printable(text).chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            // XML has no way to write these two.
            '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out
}

/// For a cell of a Markdown table.
pub fn markdown(text: &str) -> String {
    let mut out = String::new();
    for character in xml(text).chars() {
        let starts_link = character == '.' && out.ends_with("www");
        if starts_link || "\\`*_{}[]|~$^:@".contains(character) {
            out.push('\\');
        }
        out.push(character);
    }
    out
}
