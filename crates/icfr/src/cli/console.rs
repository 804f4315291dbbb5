//! Results go to standard output, and everything else to standard error.

use std::io::{self, IsTerminal, Write};

use textwrap::core::display_width;
use textwrap::{Options, WordSplitter};

use crate::failure::Failure;

/// The space between the columns of a table.
pub const GUTTER: &str = "  ";
/// More than this between backquotes is a whole command.
const LONGEST_TERM: usize = 30;

/// Prints results. A reader that has gone, as `head` does, is no failure.
pub fn show(text: &str) -> Result<(), Failure> {
    let is_json = text.starts_with("{\"");
    check_output(write_line(io::stdout(), text, width().filter(|_| !is_json)))
}

fn write_line(mut stream: impl Write, text: &str, width: Option<usize>) -> io::Result<()> {
    let wrapped = width.map(|width| wrap(text, width));
    writeln!(stream, "{}", wrapped.as_deref().unwrap_or(text))
}

/// The columns that results have: the terminal's, or else `COLUMNS`. A script that sets none gets
/// each row on one line.
pub fn width() -> Option<usize> {
    let stated = || std::env::var("COLUMNS").ok()?.parse().ok();
    let width = terminal_width(&io::stdout()).or_else(stated);
    width.filter(|width| (20..10_000).contains(width))
}

pub fn check_output(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let failed = || Failure::system(format!("cannot write the output: {error}"));
            Err(Failure::behind(&error).unwrap_or_else(failed))
        }
        _ => Ok(()),
    }
}

/// Prints a message. There is nowhere to report that this fails.
pub fn tell(text: &str) {
    // A line break would spoil a command that is there to be copied.
    let has_command = (text.split('`').skip(1).step_by(2)).any(|code| code.len() > LONGEST_TERM);
    let width = terminal_width(&io::stderr()).filter(|_| !has_command);
    drop(write_line(io::stderr(), text, width));
}

pub fn tell_notes(notes: impl IntoIterator<Item = impl std::fmt::Display>) {
    (notes.into_iter()).for_each(|note| tell(&format!("note: {note}")));
}

fn terminal_width(stream: &impl IsTerminal) -> Option<usize> {
    let (width, _) = stream.is_terminal().then(terminal_size::terminal_size)??;
    Some(width.0.into())
}

/// Breaks the lines of `text` that are wider than `width`, between words. What is left of a table's
/// row goes under its last column.
pub fn wrap(text: &str, width: usize) -> String {
    let wrap_line = |line: &str| {
        if display_width(line) <= width {
            return line.to_owned();
        }
        let last_column = line
            .rfind(GUTTER)
            .map(|at| display_width(&line[..at]) + GUTTER.len());
        let hanging = match last_column {
            Some(column) if 3 * column <= 2 * width => column,
            None if !line.starts_with("- ") => 0,
            _ => GUTTER.len(),
        };
        // The long name of a game is one word, and breaks after a comma.
        let commas = |word: &str| {
            word.match_indices(',')
                .map(|(at, _)| at + 1)
                .filter(|&at| at < word.len() && word.contains('='))
                .collect()
        };
        let indent = " ".repeat(hanging);
        let options = Options::new(width)
            .subsequent_indent(&indent)
            .break_words(false);
        textwrap::fill(line, options.word_splitter(WordSplitter::Custom(commas)))
            .replace(",-\n", ",\n")
    };
    text.split('\n')
        .map(wrap_line)
        .collect::<Vec<_>>()
        .join("\n")
}
