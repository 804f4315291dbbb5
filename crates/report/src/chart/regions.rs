//! Nested regions of two players' payoffs.

use super::axis::Linear;
use super::canvas::{Canvas, Position};
use super::layout::{KEY, Sheet};
use super::scatter::{SIDE, label};
use super::style::Style;

const OPACITY: f64 = 0.14;

/// One region of a figure.
pub struct Layer<'a> {
    /// Its name in the legend.
    pub name: String,
    /// The corners of what is known to be inside it, in order.
    pub corners: &'a [[f64; 2]],
    /// The corners of what may be inside it, or none if that is no more.
    pub outline: &'a [[f64; 2]],
}

/// An SVG figure of `layers` over the utilities of two `players`, the first layer on top.
pub fn regions_svg(
    title: &str,
    players: [&str; 2],
    layers: &[Layer<'_>],
    notes: &[&str],
) -> String {
    let mut sheet = Sheet::new(1, [SIDE, SIDE]);
    let frame = sheet.panels([title].into_iter())[0];
    let points = || {
        layers
            .iter()
            .flat_map(|layer| layer.corners.iter().chain(layer.outline))
    };
    let [across, up] = [0, 1].map(|axis| Linear::around(points().map(|point| point[axis])));
    let labels = [label(players[0], &across), label(players[1], &up)];
    frame.draw(
        &mut sheet.canvas,
        [&across.ticks(), &up.ticks()],
        [&labels[0], &labels[1]],
    );
    let place = |points: &[[f64; 2]]| -> Vec<_> {
        points
            .iter()
            .map(|&[x, y]| frame.at(across.fraction(x), up.fraction(y)))
            .collect()
    };
    let keys = sheet.legend(&layers.iter().map(|layer| &layer.name).collect::<Vec<_>>());
    for (index, (layer, [x, y])) in layers.iter().zip(keys).enumerate().rev() {
        let (style, corners) = (Style::of(index), place(layer.corners));
        let dotted = Style {
            dash: "1 4",
            ..style
        };
        sheet.canvas.line(&closed(&place(layer.outline)), dotted);
        draw(&mut sheet.canvas, &corners, style);
        sheet
            .canvas
            .markers(&corners, style.marker, "none", style.colour);
        let swatch = [
            [x, y - 5.0],
            [x + KEY, y - 5.0],
            [x + KEY, y + 5.0],
            [x, y + 5.0],
        ];
        draw(&mut sheet.canvas, &swatch, style);
        sheet
            .canvas
            .markers(&[[x + KEY / 2.0, y]], style.marker, "none", style.colour);
    }
    sheet.finish(title, notes)
}

/// Regions often share edges, so each has its own dashes.
fn draw(canvas: &mut Canvas, corners: &[Position], style: Style) {
    canvas.area(corners, style.colour, OPACITY, "none");
    canvas.line(&closed(corners), style);
}

fn closed(corners: &[Position]) -> Vec<Position> {
    corners.iter().chain(corners.first()).copied().collect()
}
