//! Streams a CSV file's rows, with cells found by the name of their column.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::path::Path;

use csv::{ErrorKind, StringRecord};
use icfr_text::{TextError, unguard_cell};

use crate::{ReportError, ReportFault};

const LONGEST_LINE: usize = 1 << 20;
const LONGEST_QUOTATION: usize = 40;

/// Visits every row, and adds the place to the fault that `visit` finds.
pub fn read(
    path: &Path,
    columns: &[&'static str],
    mut visit: impl FnMut(&Row) -> Result<(), ReportFault>,
) -> Result<(), ReportError> {
    let lines = icfr_text::lines(path, LONGEST_LINE)?;
    let mut reader = csv::Reader::from_reader(Decoded {
        lines,
        line: Cursor::default(),
    });
    let header = reader.headers().map_err(|error| explain(path, error))?;
    let find = |&name: &&'static str| match header.iter().position(|cell| cell.trim() == name) {
        Some(position) => Ok((name, position)),
        None => Err(ReportFault::MissingColumn(name).at(path, Some(1))),
    };
    let columns = columns.iter().map(find).collect::<Result<_, _>>()?;
    let mut row = Row {
        columns,
        record: StringRecord::new(),
    };
    while reader
        .read_record(&mut row.record)
        .map_err(|error| explain(path, error))?
    {
        // Spreadsheets leave rows of bare commas behind.
        if !row.record.as_slice().is_empty() {
            visit(&row)
                .map_err(|fault| fault.at(path, row.record.position().map(csv::Position::line)))?;
        }
    }
    Ok(())
}

fn explain(path: &Path, error: csv::Error) -> ReportError {
    let (line, message) = (error.position().map(csv::Position::line), error.to_string());
    match error.into_kind() {
        ErrorKind::UnequalLengths {
            expected_len, len, ..
        } => ReportFault::RowLength {
            found: len,
            expected: expected_len,
        }
        .at(path, line),
        ErrorKind::Io(error) => match error.downcast::<TextError>() {
            Ok(error) => error.into(),
            Err(error) => ReportFault::Text(error.into()).at(path, line),
        },
        _ => ReportFault::Syntax(message).at(path, line),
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

pub struct Row {
    columns: Vec<(&'static str, usize)>,
    record: StringRecord,
}

impl Row {
    pub fn text(&self, column: &'static str) -> Cow<'_, str> {
        unguard_cell(self.cell(column))
    }

    pub fn whole(&self, column: &'static str) -> Result<u64, ReportFault> {
        self.cell(column)
            .trim()
            .parse()
            .map_err(|_| self.refuse(column, "a whole number"))
    }

    pub fn count(&self, column: &'static str) -> Result<u64, ReportFault> {
        let count = self
            .cell(column)
            .trim()
            .parse()
            .ok()
            .filter(|&count| count > 0);
        count.ok_or_else(|| self.refuse(column, "a whole number from 1"))
    }

    pub fn number(&self, column: &'static str) -> Result<f64, ReportFault> {
        let number = self
            .cell(column)
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.refuse(column, "a finite number"))
    }

    /// A number that cannot be negative: a gap, a deviation or a time.
    pub fn size(&self, column: &'static str) -> Result<f64, ReportFault> {
        match self.number(column)? {
            size if size < 0.0 => Err(self.refuse(column, "at least 0")),
            size => Ok(size),
        }
    }

    pub fn refuse(&self, column: &'static str, expected: &'static str) -> ReportFault {
        let found = self.cell(column).chars().take(LONGEST_QUOTATION).collect();
        ReportFault::Cell {
            column,
            found,
            expected,
        }
    }

    fn cell(&self, column: &'static str) -> &str {
        let known = self.columns.iter().find(|&&(name, _)| name == column);
        &self.record[known.expect("the reader asked for this column").1]
    }
}
