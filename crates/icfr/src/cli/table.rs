//! Aligned text tables.

use std::fmt::Write;

use icfr_text::printable;
use textwrap::core::display_width;

use crate::console::{self, GUTTER};

/// Lays out `rows` under `header`. The first `names` columns are aligned left, and the rest right.
///
/// A table that is too wide for the screen is cut into several, each with the names.
pub fn table(
    header: &[impl ToString],
    names: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let mut lines = vec![header.iter().map(ToString::to_string).collect::<Vec<_>>()];
    let clean = |row: Vec<String>| {
        row.iter()
            .map(|cell| printable(cell).into_owned())
            .collect()
    };
    lines.extend(rows.into_iter().map(clean));
    let width = |column: usize| lines.iter().map(|line| display_width(&line[column])).max();
    let mut widths: Vec<_> = (0..header.len()).filter_map(width).collect();
    let span = |widths: &[usize]| {
        widths
            .iter()
            .map(|width| width + GUTTER.len())
            .sum::<usize>()
    };
    let room = console::width().map_or(usize::MAX, |width| width + GUTTER.len());
    // Long names in the first column would leave no room, so they go above their rows.
    let has_headings = names < header.len() && span(&widths) > room && widths[0] > room / 4;
    if has_headings {
        widths[0] = 0;
    }

    let (mut parts, mut first) = (Vec::new(), names);
    while first < header.len() || parts.is_empty() {
        let fits = |&end: &usize| {
            end <= first + 1 || span(&widths[..names]) + span(&widths[first..end]) <= room
        };
        let end = (first..=header.len()).rfind(fits).unwrap_or(first);
        let mut text = String::new();
        for (at, line) in lines.iter().enumerate() {
            if has_headings && at > 0 && line[0] != lines[at - 1][0] {
                let _ = writeln!(text, "{}", line[0]);
            }
            let pad = |column: usize| {
                let cell = if has_headings && column == 0 {
                    ""
                } else {
                    &line[column]
                };
                let blank = " ".repeat(widths[column] - display_width(cell));
                if column < names {
                    cell.to_owned() + &blank
                } else {
                    blank + cell
                }
            };
            let cells: Vec<_> = (0..names).chain(first..end).map(pad).collect();
            let _ = writeln!(text, "{}", cells.join(GUTTER).trim_end());
        }
        parts.push(text);
        first = end;
    }
    parts.join("\n").trim_end().to_owned()
}
