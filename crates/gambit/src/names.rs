//! Turns any label into one that Gambit 16.7 accepts.

use deunicode::deunicode;
use foldhash::HashMap;

/// The names given so far in one scope, such as the actions of an infoset.
#[derive(Default)]
pub(crate) struct Names {
    /// For each name, the last number put after it to tell a repeat apart.
    taken: HashMap<String, u64>,
}

impl Names {
    /// A quoted name, new to this scope, that is as near as can be to `label`, or to `fallback` if
    /// the label is blank.
    pub fn give(&mut self, label: &str, fallback: impl FnOnce() -> String) -> String {
        let mut name = tidy(&deunicode(&tidy(label)));
        if name.is_empty() {
            name = fallback();
        }
        if let Some(&last) = self.taken.get(&name) {
            let (number, numbered) = (last + 1..u64::MAX)
                .map(|number| (number, format!("{name} ({number})")))
                .find(|(_, numbered)| !self.taken.contains_key(numbered))
                .expect("fewer names than numbers");
            self.taken
                .insert(std::mem::replace(&mut name, numbered), number);
        }
        let quoted = quote(&name);
        self.taken.insert(name, 1);
        quoted
    }
}

/// A game's title, quoted. Unlike a label, it may be empty and need not be ASCII.
pub(crate) fn quote_title(title: &str) -> String {
    quote(&tidy(title))
}

/// `text` on one line, with single spaces between its words.
fn tidy(text: &str) -> String {
    let words = text.split(|c: char| c == ' ' || c.is_control());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let mut name = words.join(" ");
    // Gambit takes a quote after any number of backslashes to be escaped.
    if name.ends_with('\\') {
        name.push('_');
    }
    name
}

/// A backslash is doubled only where it would start an escape, since Gambit does not undo that.
fn quote(name: &str) -> String {
    let mut quoted = String::from('"');
    for (at, character) in name.char_indices() {
        if character == '"' || (character == '\\' && name[at + 1..].starts_with(['"', '\\'])) {
            quoted.push('\\');
        }
        quoted.push(character);
    }
    quoted + "\""
}
