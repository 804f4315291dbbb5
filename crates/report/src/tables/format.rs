//! A table's text as CSV, Markdown and HTML.

use icfr_text::{guard_cell, three_digits};

use super::table::{Cell, Table};
use crate::markup::{self, put};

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
            Self::Number(number) => three_digits(*number),
            Self::Missing => "–".into(),
        }
    }
}

impl Table {
    pub fn csv(&self) -> String {
        let mut lines = vec![self.columns.iter().map(|it| it.key.clone()).collect()];
        lines.extend(self.cells(Cell::exact));
        let mut writer = csv::Writer::from_writer(Vec::new());
        let written = lines.iter().try_for_each(|line| writer.write_record(line));
        let bytes = written.ok().and_then(|()| writer.into_inner().ok());
        String::from_utf8_lossy(&bytes.expect("rows of equal length go to memory")).into_owned()
    }

    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |column| if self.is_text(column) { "---" } else { "--:" }.into();
        let mut out = line(self.headings(markup::markdown));
        out += &line((0..self.columns.len()).map(rule).collect());
        out.extend(self.cells(|cell| cell.shown(markup::markdown)).map(line));
        out + "\n" + self.caption + "\n"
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
        let head = line("th", self.headings(markup::xml));
        let rows = self.cells(|cell| cell.shown(breakable));
        let body: String = rows.map(|row| line("td", row)).collect();
        format!("<table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody>\n</table>\n")
    }

    fn cells(&self, show: impl Fn(&Cell) -> String) -> impl Iterator<Item = Vec<String>> {
        (self.rows.iter()).map(move |row| row.iter().map(&show).collect())
    }

    fn headings(&self, escape: fn(&str) -> String) -> Vec<String> {
        self.columns.iter().map(|it| escape(&it.heading)).collect()
    }
}
