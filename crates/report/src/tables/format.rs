//! A table's text as CSV, Markdown, LaTeX and HTML.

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
        const INFALLIBLE: &str = "rows of equal length are written to memory";
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer
            .write_record(self.columns.iter().map(|it| &it.key))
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
        self.columns.iter().map(|it| escape(&it.heading)).collect()
    }
}
