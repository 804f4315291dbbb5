//! Undoes what word processors, PDFs and web pages do to text: typographic minus signs and quotes,
//! and spaces that do not show.

use std::borrow::Cow;

/// What a pasted character stands for: ASCII, nothing at all, or itself.
fn meant(character: char) -> Option<char> {
    match character {
        '\u{ad}'
        | '\u{180e}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}'
        | '\u{feff}' => None,
        '\u{2010}'..='\u{2015}' | '−' | '﹣' | '－' => Some('-'),
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' | '＂' => Some('"'),
        '‘' | '’' | '‚' | '‛' => Some('\''),
        '⁄' | '∕' => Some('/'),
        _ if character.is_whitespace() && !character.is_ascii() => Some(' '),
        _ => Some(character),
    }
}

fn is_pasted(character: char) -> bool {
    meant(character) != Some(character)
}

/// A name or a number as it would have been typed, without the space and quotes around it.
///
/// ```
/// assert_eq!(icfr_text::plain("“icfr‑mixed”\u{a0}"), "icfr-mixed");
/// assert_eq!(icfr_text::plain("1e−6\u{200b}"), "1e-6");
/// ```
pub fn plain(text: &str) -> Cow<'_, str> {
    if !text.contains(is_pasted) {
        return text.trim().into();
    }
    let typed: String = text.chars().filter_map(meant).collect();
    typed
        .trim_matches([' ', '"', '\''])
        .trim()
        .to_owned()
        .into()
}

/// How a format marks the text that is the user's own, and has to stay as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    /// In double quotes, with backslashes to escape: JSON and Gambit's formats.
    Double,
    /// Also in single quotes, and from `#` to the end of the line.
    Toml,
}

/// Whether [`unpasted`] has anything to change in `text`, and so makes copies of it.
pub fn has_pasted(text: &str) -> bool {
    !text.is_ascii() && text.contains(is_pasted)
}

/// What `read` makes of `text` once the pasted characters outside quotes are plain. Lines keep their
/// numbers.
///
/// A typographic quote inside straight ones is part of the text. Only if that reading fails is it
/// taken to close them, as in `"fold”`.
pub fn unpasted<T, E>(
    text: &str,
    quoting: Quoting,
    mut read: impl FnMut(&str) -> Result<T, E>,
) -> Result<T, E> {
    if !has_pasted(text) {
        return read(text);
    }
    let careful = outside_quotes(text, quoting, false);
    read(&careful).or_else(|error| {
        let eager = outside_quotes(text, quoting, true);
        if eager == careful {
            return Err(error);
        }
        drop(careful);
        read(&eager).map_err(|_| error)
    })
}

fn outside_quotes(text: &str, quoting: Quoting, any_quote_closes: bool) -> String {
    let mut typed = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(written) = characters.next() {
        let Some(character) = meant(written) else {
            continue;
        };
        typed.push(character);
        let end = match (character, quoting) {
            ('"', _) | ('\'', Quoting::Toml) => character,
            ('#', Quoting::Toml) => '\n',
            _ => continue,
        };
        let loose = any_quote_closes || written != character;
        while let Some(inside) = characters.next() {
            if inside == end || (loose && meant(inside) == Some(end)) {
                typed.push(end);
                break;
            }
            typed.push(inside);
            if inside == '\\' && end == '"' {
                typed.extend(characters.next());
            }
        }
    }
    typed
}
