//! A table, and its text as CSV, Markdown, LaTeX and HTML.

use icfr_text::guard_cell;

use crate::markup::{self, put};
use crate::topic::Topic;

pub enum Cell {
    Text(String),
    Count(u64),
    Number(f64),
    Missing,
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        if number.is_finite() {
            Self::Number(number)
        } else {
            Self::Missing
        }
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl Cell {
    fn exact(&self) -> String {
        match self {
            Self::Text(text) => guard_cell(text).into_owned(),
            Self::Count(count) => count.to_string(),
            Self::Number(number) => format!("{number:?}"),
            Self::Missing => String::new(),
        }
    }

    fn shown(&self, escape: fn(&str) -> String) -> String {
        match self {
            Self::Text(text) => escape(text),
            Self::Count(count) => count.to_string(),
            Self::Number(number) => rounded(*number),
            Self::Missing => "–".into(),
        }
    }
}

/// A number to three significant digits, or to the unit if it has up to six before the point.
pub fn rounded(number: f64) -> String {
    let scientific = format!("{number:.2e}");
    match scientific
        .split_once('e')
        .and_then(|(_, power)| power.parse::<i32>().ok())
    {
        _ if number == 0.0 => "0".into(),
        Some(power @ -3..6) => format!("{number:.*}", (2 - power).max(0) as usize),
        _ => scientific,
    }
}

pub struct Table {
    /// The files' name, without its extension.
    pub name: &'static str,
    pub topic: Topic,
    pub caption: &'static str,
    /// Each column's key in CSV, and its heading elsewhere. One without a heading is for programs only.
    pub columns: Vec<(&'static str, &'static str)>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// Drops the columns that have no heading.
    pub fn keep_headed(&mut self) {
        for row in &mut self.rows {
            let mut columns = self.columns.iter();
            row.retain(|_| columns.next().is_some_and(|it| !it.1.is_empty()));
        }
        self.columns.retain(|it| !it.1.is_empty());
    }

    pub fn csv(&self) -> String {
        const INFALLIBLE: &str = "rows of equal length are written to memory";
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer
            .write_record(self.columns.iter().map(|(key, _)| key))
            .expect(INFALLIBLE);
        for row in &self.rows {
            writer
                .write_record(row.iter().map(Cell::exact))
                .expect(INFALLIBLE);
        }
        String::from_utf8_lossy(&writer.into_inner().expect(INFALLIBLE)).into_owned()
    }

    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |column| if self.is_text(column) { "---" } else { "--:" }.into();
        let mut out = line(self.headings(markup::markdown));
        out += &line((0..self.columns.len()).map(rule).collect());
        for row in &self.rows {
            out += &line(
                row.iter()
                    .map(|cell| cell.shown(markup::markdown))
                    .collect(),
            );
        }
        out + "\n" + self.caption + "\n"
    }

    pub fn latex(&self) -> String {
        super::latex::latex(self)
    }

    pub fn html(&self) -> String {
        let is_text: Vec<_> = (0..self.columns.len())
            .map(|column| self.is_text(column))
            .collect();
        let line = |tag: &str, cells: Vec<String>| {
            let mut line = String::from("<tr>");
            for (cell, &is_text) in cells.iter().zip(&is_text) {
                let class = if is_text { " class=\"text\"" } else { "" };
                put!(line, "<{tag}{class}>{cell}</{tag}>");
            }
            line + "</tr>\n"
        };
        let breakable = |text: &str| {
            let escaped = markup::xml(text);
            let parts: Vec<_> = escaped.split_inclusive([',', '/', '(']).collect();
            parts.join("<wbr/>")
        };
        let mut out = format!(
            "<table>\n<thead>{}</thead>\n<tbody>\n",
            line("th", self.headings(markup::xml))
        );
        for row in &self.rows {
            out += &line("td", row.iter().map(|cell| cell.shown(breakable)).collect());
        }
        out + "</tbody>\n</table>\n"
    }

    fn headings(&self, escape: fn(&str) -> String) -> Vec<String> {
        self.columns
            .iter()
            .map(|(_, heading)| escape(heading))
            .collect()
    }

    pub(super) fn is_text(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| matches!(row[column], Cell::Text(_)))
    }
}
