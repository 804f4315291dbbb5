//! A table: its columns and its cells.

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

/// A column's key in CSV, and its heading elsewhere. One without a heading is for programs only.
pub struct Column {
    pub key: String,
    pub heading: String,
}

pub struct Table {
    /// The files' name, without its extension.
    pub name: &'static str,
    pub topic: Topic,
    pub caption: &'static str,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(name: &'static str, topic: Topic, caption: &'static str) -> Self {
        Self {
            name,
            topic,
            caption,
            columns: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Starts a row about `game`.
    pub(super) fn row(&mut self, game: &str) -> &mut Self {
        self.rows.push(Vec::new());
        self.put("game", "Game", game)
    }

    /// Adds a cell to the last row. Every row has the same columns, so the first one names them.
    pub(super) fn put(&mut self, key: &str, heading: &str, value: impl Into<Cell>) -> &mut Self {
        if self.rows.len() == 1 {
            let (key, heading) = (key.into(), heading.into());
            self.columns.push(Column { key, heading });
        }
        (self.rows.last_mut().expect("a row was started")).push(value.into());
        self
    }

    /// Its path, from the result folder.
    pub fn file(&self, extension: &str) -> String {
        format!("tables/{}.{extension}", self.name)
    }

    /// Drops the columns that have no heading.
    pub fn keep_headed(&mut self) {
        for row in &mut self.rows {
            let mut columns = self.columns.iter();
            row.retain(|_| columns.next().is_some_and(|it| !it.heading.is_empty()));
        }
        self.columns.retain(|it| !it.heading.is_empty());
    }

    pub(super) fn is_text(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| matches!(row[column], Cell::Text(_)))
    }
}
