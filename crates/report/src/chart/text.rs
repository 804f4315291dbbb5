//! Measures and wraps text without a font.

use icfr_text::printable;

const LONGEST_NAME: usize = 120;

/// A generous width: that of the widest common sans-serif fonts, whichever the viewer picks.
pub fn width(text: &str, size: f64) -> f64 {
    let em = |character| match character {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '|' | '/' => 0.33,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' => 0.41,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.0,
        'A'..='Z' | '+' | '=' | '<' | '>' | '#' | '&' | '^' | '~' => 0.8,
        ' '..='~' | 'δ' => 0.63,
        '\u{a0}'..='\u{52f}' => 1.0,
        _ => 1.25,
    };
    size * text.chars().map(em).sum::<f64>()
}

/// The greatest [`width`] among `texts`.
pub fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>, size: f64) -> f64 {
    let widths = texts.into_iter().map(|text| width(text.as_ref(), size));
    widths.fold(0.0, f64::max)
}

/// A user's name for something, with its middle left out if it would crowd a figure.
pub fn shorten(name: &str) -> String {
    let characters: Vec<char> = printable(name).chars().collect();
    if characters.len() <= LONGEST_NAME {
        return characters.into_iter().collect();
    }
    let half = LONGEST_NAME / 2;
    let end = &characters[characters.len() - half..];
    String::from_iter([&characters[..half], &['…'], end].concat())
}

/// Lines no wider than `room`, broken after a space or a separator where there is one.
pub fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in text.split_inclusive([' ', ',', '/', '\\']) {
        let whole = width(word, size) <= room;
        for piece in word.split_inclusive(|_| !whole) {
            if !line.is_empty() && width(&line, size) + width(piece.trim_end(), size) > room {
                lines.push(std::mem::take(&mut line));
            }
            line += piece;
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    lines
}
