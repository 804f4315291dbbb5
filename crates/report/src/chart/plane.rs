//! A panel whose axes are the utilities of two players.

use super::axis::Linear;
use super::canvas::{Canvas, Position, rectangle};
use super::layout::Frame;
use super::text::wrap;

/// The width and height of such a panel.
pub const SIDE: f64 = 400.0;

pub struct Plane {
    frame: Frame,
    axes: [Linear; 2],
}

impl Plane {
    /// Draws axes that hold all the `points`.
    pub fn draw<'a>(
        canvas: &mut Canvas,
        frame: Frame,
        players: [&str; 2],
        points: impl Iterator<Item = &'a [f64; 2]>,
    ) -> Self {
        let points: Vec<_> = points.collect();
        let axes = [0, 1].map(|axis| Linear::around(points.iter().map(|point| point[axis])));
        let [across, up] = [0, 1].map(|axis| label(players[axis], &axes[axis]));
        frame.draw(canvas, [&axes[0].ticks(), &axes[1].ticks()], [&across, &up]);
        Self { frame, axes }
    }

    pub fn place(&self, points: &[[f64; 2]]) -> Vec<Position> {
        let [across, up] = &self.axes;
        let place = |&[x, y]: &[f64; 2]| self.frame.at(across.fraction(x), up.fraction(y));
        points.iter().map(place).collect()
    }
}

fn label(player: &str, scale: &Linear) -> String {
    let lines = wrap(&icfr_text::printable(player), 12.0, SIDE / 2.0);
    let more = if lines.len() > 1 { "…" } else { "" };
    let name = lines.first().map_or("", String::as_str);
    format!("Utility of {name}{more}{}", scale.unit())
}

/// The corners of a region's sample in a legend, from `left` to `right` at the height `y`.
pub fn swatch(left: f64, right: f64, y: f64) -> [Position; 4] {
    rectangle([left, y - 5.0], [right, y + 5.0])
}
