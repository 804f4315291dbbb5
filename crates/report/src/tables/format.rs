//! A table, and its text as CSV, Markdown, LaTeX and HTML.

use icfr_text::guard_cell;

use crate::markup::{self, put};
use crate::topic::Topic;

/// A LaTeX column with longer text than this wraps.
const LONGEST_UNBROKEN: usize = 28;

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

    fn latex(&self) -> String {
        match (self, self.shown(markup::latex)) {
            (Self::Number(_), number) => match number.split_once('e') {
                Some((digits, power)) => format!(r"${digits}\times10^{{{power}}}$"),
                None => format!("${number}$"),
            },
            (Self::Missing, _) => "--".into(),
            (_, text) => text,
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
    /// Each column's key in CSV, and its heading elsewhere.
    pub columns: &'static [(&'static str, &'static str)],
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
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
        let rule = |column| {
            if self.longest_text(column).is_some() {
                "---"
            } else {
                "--:"
            }
            .into()
        };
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
        let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
        let align = |column| match self.longest_text(column) {
            None => "r",
            Some(..=LONGEST_UNBROKEN) => "l",
            Some(_) => "p{14em}",
        };
        let columns: String = (0..self.columns.len()).map(align).collect();
        let mut out = format!(
            "% {}\n\\begin{{tabular}}{{{columns}}}\n\\hline\n",
            self.caption
        );
        out += &line(self.headings(markup::latex));
        out += "\\hline\n";
        for row in &self.rows {
            out += &line(row.iter().map(Cell::latex).collect());
        }
        out + "\\hline\n\\end{tabular}\n"
    }

    pub fn html(&self) -> String {
        let is_text: Vec<_> = (0..self.columns.len())
            .map(|column| self.longest_text(column).is_some())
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

    /// `None` for a column of numbers.
    fn longest_text(&self, column: usize) -> Option<usize> {
        let length = |row: &Vec<Cell>| match &row[column] {
            Cell::Text(text) => Some(text.chars().count()),
            _ => None,
        };
        self.rows.iter().filter_map(length).max()
    }
}
