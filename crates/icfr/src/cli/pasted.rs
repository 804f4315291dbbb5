//! Arguments that were pasted from a paper or a web page, as they would have been typed.

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, Command, ValueHint};
use icfr_text::plain;

/// Makes flags and their values plain. Paths keep their characters, and so do games, which may be
/// paths.
pub fn as_typed(program: &Command, arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let commands = program.get_subcommands().chain([program]);
    let flags: Vec<_> = commands.flat_map(Command::get_arguments).collect();
    // A word processor joins two hyphens into one dash.
    let flag = |word: &str| {
        let name = word.split('=').next().unwrap_or(word);
        let typed = plain(name);
        let long = typed
            .strip_prefix("--")
            .or(typed.strip_prefix('-').filter(|_| typed != name))?;
        flags
            .iter()
            .copied()
            .find(|flag| flag.get_long() == Some(long))
    };
    let is_text = |flag: &Arg| {
        flag.get_action().takes_values() && flag.get_value_hint() == ValueHint::Unknown
    };

    let (mut typed, mut text_is_due) = (Vec::new(), false);
    for argument in arguments {
        let Some(whole) = argument.to_str() else {
            typed.push(argument);
            text_is_due = false;
            continue;
        };
        // The shell does not split at a no-break space. One in a game's parentheses is part of its name.
        let mut in_name = false;
        let separates = |c: char| {
            in_name = c == '(' || (in_name && c != ')');
            c.is_whitespace() && !c.is_ascii() && !in_name
        };
        let mut words: Vec<_> = whole.split(separates).collect();
        words.retain(|word| !word.is_empty());
        if !words.iter().any(|word| flag(word).is_some()) || Path::new(whole).exists() {
            words = vec![whole];
        }
        for word in words {
            let found = flag(word);
            let long = found.and_then(Arg::get_long);
            typed.push(OsString::from(match (long, word.split_once('=')) {
                (Some(long), Some((_, value))) if found.is_some_and(is_text) => {
                    format!("--{long}={}", plain(value))
                }
                (Some(long), Some((_, value))) => format!("--{long}={value}"),
                (Some(long), None) => format!("--{long}"),
                _ if text_is_due => plain(word).into_owned(),
                _ => word.to_owned(),
            }));
            text_is_due = found.is_some_and(is_text) && !word.contains('=');
        }
    }
    typed
}
