//! Stacks a heading, a grid of panels, a legend and notes, giving each the room it needs.

use std::borrow::Borrow;

use super::axis::Tick;
use super::canvas::Font::{End, Middle, Start};
use super::canvas::{Canvas, INK, Position, rectangle};
use super::text::{shorten, widest, wrap};

const LEFT: f64 = 68.0;
const RIGHT: f64 = 22.0;
const BELOW: f64 = 52.0;
const EDGE: f64 = 12.0;
const FONT: f64 = 12.0;
const LINE: f64 = 16.0;
/// The width of a legend's sample.
pub const KEY: f64 = 34.0;

/// The plotting area of a panel.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// The position at these fractions of the axes.
    pub fn at(self, x: f64, y: f64) -> Position {
        [
            self.left + x * self.width,
            self.top + (1.0 - y) * self.height,
        ]
    }

    /// Draws the grid, the box, the ticks and the axes' labels.
    pub fn draw(self, canvas: &mut Canvas, [across, up]: [&[Tick]; 2], labels: [&str; 2]) {
        let (mut grid, mut marks) = (Vec::new(), Vec::new());
        let length = |tick: &Tick| if tick.markup.is_some() { 4.5 } else { 2.0 };
        for tick in across {
            let [x, y] = self.at(tick.at, 0.0);
            marks.push([[x, y], [x, y + length(tick)]]);
            if let Some(markup) = &tick.markup {
                grid.push([[x, y], self.at(tick.at, 1.0)]);
                canvas.markup([x, y + 20.0], Middle(FONT), markup);
            }
        }
        for tick in up {
            let [x, y] = self.at(0.0, tick.at);
            marks.push([[x, y], [x - length(tick), y]]);
            if let Some(markup) = &tick.markup {
                grid.push([[x, y], self.at(1.0, tick.at)]);
                canvas.markup([x - 7.0, y + 4.0], End(FONT), markup);
            }
        }
        let corners = rectangle(self.at(0.0, 0.0), self.at(1.0, 1.0));
        marks.extend((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]));
        canvas.rules(&grid, "#e4e4e4", 0.8);
        canvas.rules(&marks, INK, 0.8);
        let [x, y] = self.at(0.5, 0.0);
        canvas.text([x, y + 38.0], Middle(FONT), labels[0]);
        let [x, y] = self.at(0.0, 0.5);
        canvas.upright([x - LEFT + 16.0, y], FONT, labels[1]);
    }
}

/// A chart that grows downwards.
pub struct Sheet {
    pub canvas: Canvas,
    columns: usize,
    panel: [f64; 2],
    bottom: f64,
}

impl Sheet {
    pub fn new(columns: usize, panel: [f64; 2]) -> Self {
        Self {
            canvas: Canvas::default(),
            columns,
            panel,
            bottom: EDGE,
        }
    }

    fn width(&self) -> f64 {
        self.columns as f64 * (LEFT + self.panel[0] + RIGHT)
    }

    pub fn heading(&mut self, name: &str) {
        for line in wrap(&shorten(name), 14.0, self.width() - 2.0 * EDGE) {
            let at = [self.width() / 2.0, self.bottom + 13.0];
            self.canvas.text(at, Middle(14.0), &line);
            self.bottom += 20.0;
        }
    }

    /// Lays out a panel under each title.
    pub fn panels<'a>(&mut self, titles: impl Iterator<Item = &'a str>) -> Vec<Frame> {
        let [width, height] = self.panel;
        let titles: Vec<_> = titles
            .map(|title| wrap(&shorten(title), 13.0, width + RIGHT))
            .collect();
        let mut frames = Vec::new();
        for row in titles.chunks(self.columns) {
            let top = self.bottom + LINE * row.iter().map(Vec::len).max().unwrap_or(0) as f64 + 6.0;
            for (column, title) in row.iter().enumerate() {
                let left = column as f64 * (LEFT + width + RIGHT) + LEFT;
                for (above, line) in title.iter().rev().enumerate() {
                    let at = [left + width / 2.0, top - 9.0 - LINE * above as f64];
                    self.canvas.text(at, Middle(13.0), line);
                }
                frames.push(Frame {
                    left,
                    top,
                    width,
                    height,
                });
            }
            self.bottom = top + height + BELOW;
        }
        frames
    }

    /// Writes the names in columns, and returns where each one's sample starts.
    pub fn legend(&mut self, names: &[impl AsRef<str>]) -> Vec<Position> {
        let (room, extra) = (self.width() - 2.0 * EDGE, KEY + 18.0);
        let name_room = if names.len() > 4 { room / 2.0 } else { room } - extra;
        let names: Vec<_> = names
            .iter()
            .map(|name| wrap(&shorten(name.as_ref()), FONT, name_room))
            .collect();
        let lines = names.iter().flatten().map(|line| line.trim_end());
        let pitch = extra + widest(lines, FONT);
        let fitting = ((room / pitch) as usize).max(1);
        let rows = names.len().div_ceil(fitting).max(1);
        let columns = names.len().div_ceil(rows).max(1);
        let left = (self.width() - pitch * columns as f64) / 2.0 + 6.0;
        let mut keys = Vec::new();
        for row in names.chunks(columns) {
            for (column, name) in row.iter().enumerate() {
                let x = left + pitch * column as f64;
                keys.push([x, self.bottom + 8.0]);
                for (below, line) in name.iter().enumerate() {
                    let y = self.bottom + 12.0 + LINE * below as f64;
                    self.canvas.text([x + KEY + 6.0, y], Start(FONT), line);
                }
            }
            self.bottom += 3.0 + LINE * row.iter().map(Vec::len).fold(1, usize::max) as f64;
        }
        keys
    }

    pub fn finish(mut self, title: &str, notes: &[impl Borrow<str>]) -> String {
        let width = self.width();
        self.bottom += 4.0;
        for line in wrap(&notes.join(" "), 10.5, width - 2.0 * EDGE) {
            self.bottom += 14.0;
            let at = [width / 2.0, self.bottom - 3.0];
            self.canvas.text(at, Middle(10.5), line.trim_end());
        }
        self.canvas.finish(title, width, self.bottom + EDGE)
    }
}
