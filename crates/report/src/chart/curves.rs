//! Log-log panels of means with their bands.

use icfr_results::Spread;

use super::axis::{Log, Tick};
use super::canvas::{Canvas, INK, Position};
use super::layout::{Frame, KEY, Sheet};
use super::style::Style;

/// Pixels from the foot of a panel to its row for 0, to the break in its axis, and to its scale.
const ZERO_ROW: f64 = 9.0;
const BREAK: f64 = 20.0;
const SCALE_FOOT: f64 = 32.0;
const MARKERS_ON_A_LINE: usize = 5;

pub struct Point {
    /// Positive.
    pub x: f64,
    pub y: Spread,
}

pub struct Curve {
    /// The position of its name in the legend.
    pub series: usize,
    pub points: Vec<Point>,
    /// Where single seeds stopped.
    pub stops: Vec<[f64; 2]>,
}

/// One set of axes.
pub struct Panel {
    pub title: String,
    pub labels: [String; 2],
    pub curves: Vec<Curve>,
}

impl Panel {
    fn points(&self) -> impl Iterator<Item = &Point> {
        self.curves.iter().flat_map(|curve| &curve.points)
    }

    fn stops(&self) -> impl Iterator<Item = [f64; 2]> {
        self.curves.iter().flat_map(|curve| &curve.stops).copied()
    }

    fn drawn(&self) -> impl Iterator<Item = [f64; 2]> {
        self.points()
            .map(|point| [point.x, point.y.mean])
            .chain(self.stops())
    }

    /// The heights that the scale must hold. The foot of a band that nearly touches 0 would
    /// stretch it by many empty decades, and is left out.
    fn heights(&self) -> impl Iterator<Item = f64> {
        let edges = self.points().flat_map(|&Point { y, .. }| {
            let foot = Some(y.mean - y.std).filter(|&foot| foot > y.mean / 4.0);
            [y.mean + y.std, foot.unwrap_or(y.mean)]
        });
        self.drawn().map(|[_, y]| y).chain(edges)
    }
}

/// Draws groups of panels, each group on common scales, over one legend.
pub fn log_log(
    title: &str,
    heading: &str,
    groups: &[Vec<Panel>],
    legend: &[impl AsRef<str>],
    notes: &[String],
) -> String {
    let panels = || groups.iter().flatten();
    let mut sheet = match panels().count() {
        0 | 1 => Sheet::new(1, [520.0, 340.0]),
        2 | 4 => Sheet::new(2, [370.0, 260.0]),
        _ => Sheet::new(3, [240.0, 210.0]),
    };
    sheet.heading(heading);
    let mut frames = sheet
        .panels(panels().map(|panel| &*panel.title))
        .into_iter();
    let (mut zero, mut cut) = (false, false);
    for group in groups {
        let scales = Scales::around(group);
        zero |= scales.zero;
        for (panel, frame) in group.iter().zip(&mut frames) {
            cut |= panel.points().any(|point| scales.cuts(point));
            scales.draw(&mut sheet.canvas, frame, panel);
        }
    }
    for (series, [x, y]) in sheet.legend(legend).into_iter().enumerate() {
        let style = Style::of(series);
        sheet.canvas.line(&[[x, y], [x + KEY, y]], style);
        sheet.canvas.solid(&[[x + KEY / 2.0, y]], style);
    }
    let mut own = Vec::new();
    if (panels().flat_map(Panel::points)).any(|point| point.y.std > 0.0) {
        own.push("Lines are means over seeds, in bands of one standard deviation.");
    }
    if cut {
        own.push(
            "A band that reaches below the log scale, or below 0, is cut at the scale's foot.",
        );
    }
    if zero {
        own.push("Gaps of exactly 0 are drawn on the row marked 0, off the log scale.");
    }
    if panels().any(|panel| panel.stops().next().is_some()) {
        own.push(
            "Seeds stop at the target gap: a line ends at the last round that all of its seeds \
             recorded, and hollow markers show where each seed ended.",
        );
    }
    if panels().all(|panel| panel.drawn().next().is_none()) {
        own.push("There is nothing to draw.");
    }
    own.extend(notes.iter().map(String::as_str));
    sheet.finish(title, &own)
}

struct Scales {
    x: Option<Log>,
    y: Option<Log>,
    /// Whether there is a row for 0.
    zero: bool,
}

impl Scales {
    fn around(panels: &[Panel]) -> Self {
        let drawn = || panels.iter().flat_map(Panel::drawn);
        Self {
            x: Log::around(drawn().map(|[x, _]| x)),
            y: Log::around(panels.iter().flat_map(Panel::heights)),
            zero: drawn().any(|[_, y]| y == 0.0),
        }
    }

    fn cuts(&self, &Point { y, .. }: &Point) -> bool {
        y.std > 0.0 && (self.y).is_some_and(|scale| scale.fraction(y.mean - y.std) == 0.0)
    }

    /// From a fraction of the log scale to a fraction of the frame's height.
    fn lift(&self, frame: Frame, fraction: f64) -> f64 {
        let foot = if self.zero { SCALE_FOOT } else { 0.0 } / frame.height;
        foot + fraction * (1.0 - foot)
    }

    fn on_scale(&self, frame: Frame, [x, y]: [f64; 2]) -> Position {
        let fraction = |scale: Option<Log>, value| scale.map_or(0.0, |scale| scale.fraction(value));
        frame.at(fraction(self.x, x), self.lift(frame, fraction(self.y, y)))
    }

    fn place(&self, frame: Frame, point: [f64; 2]) -> Position {
        let [x, y] = self.on_scale(frame, point);
        let zero_row = frame.top + frame.height - ZERO_ROW;
        [x, if point[1] == 0.0 { zero_row } else { y }]
    }

    fn draw_axes(&self, canvas: &mut Canvas, frame: Frame, labels: &[String; 2]) {
        let ticks = |scale: Option<Log>, labels: f64| scale.map(|it| it.ticks(labels.floor()));
        let across = ticks(self.x, frame.width / 34.0).unwrap_or_default();
        let mut up = ticks(self.y, frame.height / 24.0).unwrap_or_default();
        for tick in &mut up {
            tick.at = self.lift(frame, tick.at);
        }
        up.extend(self.zero.then(|| Tick {
            at: ZERO_ROW / frame.height,
            markup: Some("0".into()),
        }));
        frame.draw(canvas, [&across, &up], [&labels[0], &labels[1]]);
        if self.zero && self.y.is_some() {
            let [x, y] = frame.at(0.0, BREAK / frame.height);
            let slash = |y: f64| [[x - 4.0, y + 2.0], [x + 4.0, y - 2.0]];
            canvas.rules(&[slash(y)], "#fff", 4.0);
            canvas.rules(&[slash(y - 2.0), slash(y + 2.0)], INK, 0.8);
        }
    }

    fn draw(&self, canvas: &mut Canvas, frame: Frame, panel: &Panel) {
        self.draw_axes(canvas, frame, &panel.labels);
        // Many bands on one spot would otherwise add up to hide the lines.
        let opacity = (0.4 / (panel.curves.len() as f64).sqrt()).min(0.16);
        for curve in &panel.curves {
            self.draw_band(canvas, frame, curve, opacity);
        }
        let place = |point| self.place(frame, point);
        for curve in &panel.curves {
            let style = Style::of(curve.series);
            let stops: Vec<_> = curve.stops.iter().copied().map(place).collect();
            canvas.hollow(&stops, style);
            let means = curve.points.iter().map(|point| [point.x, point.y.mean]);
            let line: Vec<_> = means.map(place).collect();
            canvas.line(&line, style);
            // Staggered, so that lines that coincide can still be told apart.
            let stride = line.len().div_ceil(MARKERS_ON_A_LINE).max(1);
            let marked = line.into_iter().skip(curve.series % stride).step_by(stride);
            canvas.solid(&marked.collect::<Vec<_>>(), style);
        }
    }

    fn draw_band(&self, canvas: &mut Canvas, frame: Frame, curve: &Curve, opacity: f64) {
        let colour = Style::of(curve.series).colour;
        let edge = |point: &Point, side: f64| {
            self.on_scale(frame, [point.x, point.y.mean + side * point.y.std])
        };
        for stretch in curve.points.split(|point| point.y.mean == 0.0) {
            match stretch {
                _ if stretch.iter().all(|point| point.y.std == 0.0) => {}
                [point] => canvas.rules(&[[edge(point, 1.0), edge(point, -1.0)]], colour, 1.0),
                _ => {
                    let upper = stretch.iter().map(|point| edge(point, 1.0));
                    let lower = stretch.iter().rev().map(|point| edge(point, -1.0));
                    let outline: Vec<_> = upper.chain(lower).collect();
                    canvas.area(&outline, colour, opacity, "none");
                }
            }
        }
    }
}
