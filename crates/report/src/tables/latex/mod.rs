//! A table in LaTeX that fits the page of an `article`, with no package to scale or wrap it.
//!
//! A table that is too wide is set smaller, with its headings and long names wrapped. If it is still
//! too wide, its columns go into blocks, one under another, that each repeat the leading names.

mod text;

use std::ops::Range;

use super::table::{Cell, Table};
use text::{FOREIGN, FOREIGN_DEFINITION, Glyph, glyphs, width};

/// Widths are in ems, and hold for an indented table in an `article` of 10, 11 or 12 points.
struct Style {
    commands: &'static str,
    page_width: f64,
    page_lines: usize,
    column_gap: f64,
    /// Where names wrap. Two of them leave room for a mean and its deviation.
    name_width: f64,
    wraps_headings: bool,
}

const NORMAL: Style = Style {
    commands: "",
    page_width: 31.0,
    page_lines: 34,
    column_gap: 1.2,
    name_width: 14.0,
    wraps_headings: false,
};
const SMALL: Style = Style {
    commands: r"\footnotesize\setlength{\tabcolsep}{0.4em}",
    page_width: 37.0,
    page_lines: 42,
    column_gap: 0.8,
    name_width: 11.0,
    wraps_headings: true,
};
/// A longer name is cut, so that a row fits a page.
const MOST_LINES: usize = 20;
/// Keeps a short heading, such as "Utility 1", on one line.
const LEAST_HEADING_ROOM: f64 = 4.2;
/// Without the space, exponents touch the rule above them.
const RULE: &str = r"\hline\noalign{\vskip2pt}";

/// A cell as it is set.
struct Set {
    code: String,
    width: f64,
    lines: usize,
}

/// A heading and the cells below it.
struct Column {
    is_text: bool,
    width: f64,
    cells: Vec<Set>,
}

pub fn latex(table: &Table) -> String {
    let fitting = |style: &Style| {
        let columns = columns(table, style);
        let all: Vec<_> = columns.iter().collect();
        let fits = total_width(&columns) <= style.page_width
            && lines(&all, 0..=table.rows.len()) <= style.page_lines;
        fits.then(|| tabular(&all, 1..table.rows.len() + 1))
    };
    let body = fitting(&NORMAL).unwrap_or_else(|| in_blocks(table, &SMALL));
    let definition = if body.contains(FOREIGN) {
        format!("{FOREIGN_DEFINITION}%\n")
    } else {
        String::new()
    };
    format!("% {}\n{definition}{body}\n", table.caption)
}

fn in_blocks(table: &Table, style: &Style) -> String {
    let (columns, mut blocks, mut height) = (columns(table, style), Vec::new(), 0);
    let names = columns.iter().take_while(|column| column.is_text).count();
    for values in split_columns(table, &columns, names, style.page_width) {
        let block: Vec<_> = columns[..names].iter().chain(&columns[values]).collect();
        let mut first = 1;
        while first <= table.rows.len() {
            let tall = |end| lines(&block, [0].into_iter().chain(first..end));
            let ends = first + 2..=table.rows.len() + 1;
            let fitting = ends.take_while(|&end| tall(end) <= style.page_lines);
            let end = fitting.last().unwrap_or(first + 1);
            blocks.push(tabular(&block, first..end));
            height += tall(end) + 1;
            first = end;
        }
    }
    // One box goes wherever a `tabular` does, but only paragraphs can run over pages.
    let body = match &blocks[..] {
        [only] => only.clone(),
        _ if height <= style.page_lines => format!(
            "\\begin{{tabular}}{{@{{}}l@{{}}}}\n{}\n\\end{{tabular}}",
            blocks.join(" \\\\ \\noalign{\\medskip}\n")
        ),
        _ => blocks.join("\\par\\medskip\n") + "\\par",
    };
    format!("{{{}%\n{body}}}", style.commands)
}

/// The columns of each block, after the first `names`.
fn split_columns(table: &Table, columns: &[Column], names: usize, page: f64) -> Vec<Range<usize>> {
    // A heading that repeats, such as "s.d.", means nothing without the column before it.
    let repeats = |index: usize| {
        let headings = table.columns.iter().map(|it| &it.heading);
        headings
            .filter(|&it| *it == table.columns[index].heading)
            .count()
            > 1
    };
    let room = page - total_width(&columns[..names]);
    let (mut blocks, mut first, mut fitted) = (Vec::new(), names, names);
    for end in (names + 1..=columns.len()).filter(|&end| end == columns.len() || !repeats(end)) {
        if fitted > first && total_width(&columns[first..end]) > room {
            blocks.push(first..fitted);
            first = fitted;
        }
        fitted = end;
    }
    blocks.push(first..fitted);
    blocks
}

fn total_width(columns: &[Column]) -> f64 {
    columns.iter().map(|column| column.width).sum()
}

fn lines(columns: &[&Column], rows: impl Iterator<Item = usize>) -> usize {
    rows.filter_map(|row| columns.iter().map(|it| it.cells[row].lines).max())
        .sum()
}

fn tabular(columns: &[&Column], rows: Range<usize>) -> String {
    let line = |row: usize| {
        let cells: Vec<_> = columns.iter().map(|it| &*it.cells[row].code).collect();
        cells.join(" & ") + " \\\\\n"
    };
    let alignments: String = columns.iter().map(|it| alignment(it.is_text)).collect();
    format!(
        "\\begin{{tabular}}{{{alignments}}}\n{RULE}\n{}{RULE}\n{}\\hline\n\\end{{tabular}}",
        line(0),
        rows.map(line).collect::<String>()
    )
}

fn alignment(is_text: bool) -> char {
    if is_text { 'l' } else { 'r' }
}

fn columns(table: &Table, style: &Style) -> Vec<Column> {
    let column = |index: usize| {
        let is_text = table.is_text(index);
        let mut cells: Vec<_> = table
            .rows
            .iter()
            .map(|row| cell(&row[index], style))
            .collect();
        let widest = |cells: &[Set]| cells.iter().map(|cell| cell.width).fold(0.0, f64::max);
        let heading = glyphs(&table.columns[index].heading);
        let room = if style.wraps_headings {
            let words = heading.split(|glyph| glyph.base == ' ').map(width);
            let two_lines = LEAST_HEADING_ROOM.max(0.6 * width(&heading));
            words.fold(widest(&cells).max(two_lines), f64::max)
        } else {
            f64::INFINITY
        };
        cells.insert(0, wrapped(&heading, room, 'b', alignment(is_text)));
        Column {
            is_text,
            width: widest(&cells) + style.column_gap,
            cells,
        }
    };
    (0..table.columns.len()).map(column).collect()
}

fn cell(cell: &Cell, style: &Style) -> Set {
    let digits = |text: &str| -> f64 {
        let width = |character| match character {
            '.' => 0.28,
            '-' => 0.78,
            _ => 0.5,
        };
        text.chars().map(width).sum()
    };
    let (code, width) = match cell {
        Cell::Text(text) => return wrapped(&glyphs(text), style.name_width, 't', 'l'),
        Cell::Count(count) => (count.to_string(), digits(&count.to_string())),
        Cell::Missing => ("--".into(), 0.5),
        Cell::Number(number) => {
            let number = icfr_text::three_digits(*number);
            match number.split_once('e') {
                Some((front, power)) => (
                    format!(r"${front}{{\times}}10^{{{power}}}$"),
                    digits(front) + 1.85 + 0.9 * digits(power),
                ),
                None => (format!("${number}$"), digits(&number)),
            }
        }
    };
    Set {
        code,
        width,
        lines: 1,
    }
}

/// In lines of at most `room`, which end after a space or a mark of punctuation where they can.
fn wrapped(mut rest: &[Glyph], room: f64, baseline: char, alignment: char) -> Set {
    let (mut lines, mut widest) = (Vec::new(), 0.0_f64);
    while !rest.is_empty() && lines.len() < MOST_LINES {
        let fits = |&end: &usize| {
            let trailing_space = usize::from(rest[end - 1].base == ' ');
            width(&rest[..end - trailing_space]) <= room
        };
        let mut end = (1..=rest.len()).take_while(fits).last().unwrap_or(1);
        if end < rest.len() {
            let mark = rest[..end].iter().rposition(|it| " ,/(".contains(it.base));
            end = mark.map_or(end, |mark| mark + 1);
        }
        let line = &rest[..end - usize::from(rest[end - 1].base == ' ')];
        widest = widest.max(width(line));
        lines.push(text::code(line));
        rest = &rest[end..];
    }
    if !rest.is_empty() {
        lines.push(r"\dots".into());
    }
    let code = if lines.len() > 1 {
        let start = format!("\\begin{{tabular}}[{baseline}]{{@{{}}{alignment}@{{}}}}");
        format!("{start}{}\\end{{tabular}}", lines.join("\\\\"))
    } else {
        lines.concat()
    };
    Set {
        code,
        width: widest,
        lines: lines.len().max(1),
    }
}
