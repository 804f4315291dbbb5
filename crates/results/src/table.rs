//! Writes and reads a CSV file from a list of its columns. The reader finds them by name.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::path::Path;

use csv::StringRecord;
use icfr_control::Control;
use icfr_text::{TextError, guard_cell, printable, unguard_cell};
use serde::Serialize;

use crate::error::{Fault, FolderError};
use crate::files::write_whole;

const LONGEST_LINE: usize = 1 << 20;
const ROWS_A_CHECK: usize = 1024;
const LONGEST_QUOTATION: usize = 40;
/// The columns that every file starts with.
const NAMES: [&str; 2] = ["game", "algorithm"];

/// A CSV file with a row for each `T`.
pub(crate) struct Table<T: 'static> {
    pub file: &'static str,
    pub columns: &'static [Column<T>],
}

pub(crate) struct Column<T> {
    name: &'static str,
    value: Value<T>,
    needed: bool,
}

/// A column without which the file is refused.
pub(crate) const fn needed<T>(name: &'static str, value: Value<T>) -> Column<T> {
    Column {
        name,
        value,
        needed: true,
    }
}

/// A column that the reader does without.
pub(crate) const fn spare<T>(name: &'static str, value: Value<T>) -> Column<T> {
    Column {
        name,
        value,
        needed: false,
    }
}

/// What a column holds, and how to get it.
pub(crate) enum Value<T> {
    Whole(fn(&T) -> u64),
    /// From 1.
    Count(fn(&T) -> u64),
    /// Finite.
    Number(fn(&T) -> f64),
    /// Finite and at least 0.
    Size(fn(&T) -> f64),
    /// A size, written to seven digits.
    Time(fn(&T) -> f64),
}

#[derive(Clone, Copy, Serialize)]
#[serde(untagged)]
enum Cell {
    Whole(u64),
    Real(f64),
    Rough(f32),
}

/// Whether a number outside the range of its column is refused.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ranges {
    Checked,
    Ignored,
}

impl<T> Value<T> {
    fn of(&self, source: &T) -> Cell {
        match self {
            Self::Whole(get) | Self::Count(get) => Cell::Whole(get(source)),
            Self::Number(get) | Self::Size(get) => Cell::Real(get(source)),
            Self::Time(get) => Cell::Rough(get(source) as f32),
        }
    }

    /// The error is what `text` should have been.
    fn parse(&self, text: &str, ranges: Ranges) -> Result<Cell, &'static str> {
        let any = ranges == Ranges::Ignored;
        match self {
            Self::Whole(_) => text.parse().map(Cell::Whole).or(Err("a whole number")),
            Self::Count(_) => match text.parse() {
                Ok(count) if any || count > 0 => Ok(Cell::Whole(count)),
                _ => Err("a whole number from 1"),
            },
            _ => match text.parse::<f64>() {
                Ok(real) if any => Ok(Cell::Real(real)),
                Ok(f64::MIN..0.0) if !matches!(self, Self::Number(_)) => Err("at least 0"),
                Ok(real) if real.is_finite() => Ok(Cell::Real(real)),
                _ => Err("a finite number"),
            },
        }
    }
}

/// A game's and an algorithm's name as cells, which no spreadsheet runs and no terminal obeys.
pub(crate) struct Names([String; 2]);

impl Names {
    pub fn new(game: &str, algorithm: &str) -> Self {
        Self([game, algorithm].map(|name| guard_cell(&printable(name)).into_owned()))
    }
}

impl<T> Table<T> {
    /// `rows` is given a function that writes a row.
    pub fn write(
        &self,
        dir: &Path,
        control: &Control,
        rows: impl FnOnce(&mut dyn FnMut(&Names, &T) -> io::Result<()>) -> io::Result<()>,
    ) -> Result<(), FolderError> {
        write_whole(&dir.join(self.file), |out| {
            let mut csv = csv::WriterBuilder::new()
                .has_headers(false)
                .from_writer(out);
            let columns = self.columns.iter().map(|it| it.name);
            csv.write_record(NAMES.into_iter().chain(columns))?;
            let mut cells = Vec::new();
            let mut pace = control.pace(ROWS_A_CHECK);
            rows(&mut |names, source| {
                pace.step(1)?;
                cells.clear();
                cells.extend(self.columns.iter().map(|it| it.value.of(source)));
                Ok(csv.serialize((&names.0, &cells))?)
            })?;
            csv.flush()
        })
    }

    /// Visits every row, adds the place to the fault that `visit` finds, and returns the header.
    pub fn read(
        &self,
        dir: &Path,
        ranges: Ranges,
        control: &Control,
        mut visit: impl FnMut(&Line) -> Result<(), Fault>,
    ) -> Result<StringRecord, FolderError> {
        let path = &dir.join(self.file);
        let decoded = Decoded {
            lines: icfr_text::lines(path, LONGEST_LINE)?,
            line: Cursor::default(),
        };
        let mut reader = csv::ReaderBuilder::new()
            .flexible(true)
            .from_reader(decoded);
        let header = reader.headers().map_err(|it| explain(path, it))?.clone();
        let mut line = Line::default();
        let needed = || self.columns.iter().filter(|column| column.needed);
        for name in NAMES.into_iter().chain(needed().map(|column| column.name)) {
            let found = header.iter().position(|cell| cell.trim() == name);
            let position = found.ok_or_else(|| Fault::MissingColumn(name).at(path, Some(1)))?;
            line.columns.push((name, position, Cell::Whole(0)));
        }
        let mut pace = control.pace(ROWS_A_CHECK);
        let mut take = |line: &mut Line| {
            pace.step(1).map_err(Fault::Halted)?;
            let (found, expected) = (line.record.len() as u64, header.len() as u64);
            if found != expected {
                return Err(Fault::RowLength { found, expected });
            }
            for (at, column) in (NAMES.len()..).zip(needed()) {
                let text = line.record[line.columns[at].1].trim();
                let cell = column.value.parse(text, ranges);
                line.columns[at].2 = cell.map_err(|expected| line.refuse(column.name, expected))?;
            }
            visit(line)
        };
        while reader
            .read_record(&mut line.record)
            .map_err(|it| explain(path, it))?
        {
            // Spreadsheets leave rows of bare commas behind.
            if !line.record.as_slice().trim().is_empty() {
                let number = line.record.position().map(csv::Position::line);
                take(&mut line).map_err(|fault| fault.at(path, number))?;
            }
        }
        Ok(header)
    }
}

fn explain(path: &Path, error: csv::Error) -> FolderError {
    let (line, message) = (error.position().map(csv::Position::line), error.to_string());
    match error.into_kind() {
        csv::ErrorKind::Io(error) => match error.downcast::<TextError>() {
            Ok(error) => error.into(),
            Err(error) => Fault::Text(error.into()).at(path, line),
        },
        _ => Fault::Syntax(message).at(path, line),
    }
}

/// Decoded lines as a stream of UTF-8.
struct Decoded<I> {
    lines: I,
    line: Cursor<String>,
}

impl<I: Iterator<Item = Result<String, TextError>>> Read for Decoded<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64
            && let Some(line) = self.lines.next()
        {
            self.line = Cursor::new(line.map_err(io::Error::other)? + "\n");
        }
        self.line.read(buffer)
    }
}

/// A row that has been read and checked.
#[derive(Default)]
pub(crate) struct Line {
    pub record: StringRecord,
    /// The name, the position and the value of each needed column.
    columns: Vec<(&'static str, usize, Cell)>,
}

impl Line {
    /// The game and the algorithm.
    pub fn names(&self) -> [Cow<'_, str>; 2] {
        [0, 1].map(|at| unguard_cell(&self.record[self.columns[at].1]))
    }

    pub fn whole(&self, column: &str) -> u64 {
        match self.column(column).2 {
            Cell::Whole(whole) => whole,
            _ => unreachable!("{column} holds whole numbers"),
        }
    }

    pub fn real(&self, column: &str) -> f64 {
        match self.column(column).2 {
            Cell::Real(real) => real,
            _ => unreachable!("{column} holds real numbers"),
        }
    }

    pub fn refuse(&self, column: &'static str, expected: &'static str) -> Fault {
        let text = &self.record[self.column(column).1];
        let found = text.chars().take(LONGEST_QUOTATION).collect();
        Fault::Cell {
            column,
            found,
            expected,
        }
    }

    fn column(&self, name: &str) -> &(&'static str, usize, Cell) {
        let found = self.columns.iter().find(|column| column.0 == name);
        found.expect("only needed columns are asked for")
    }
}
