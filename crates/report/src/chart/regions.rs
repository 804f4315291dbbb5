//! Nested regions of two players' payoffs.

use super::canvas::{Canvas, Position};
use super::layout::{KEY, Sheet};
use super::plane::{Plane, SIDE, swatch};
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
    let points = layers
        .iter()
        .flat_map(|it| it.corners.iter().chain(it.outline));
    let plane = Plane::draw(&mut sheet.canvas, frame, players, points);
    let keys = sheet.legend(&layers.iter().map(|layer| &layer.name).collect::<Vec<_>>());
    let canvas = &mut sheet.canvas;
    for (index, (layer, [x, y])) in layers.iter().zip(keys).enumerate().rev() {
        let (style, corners) = (Style::of(index), plane.place(layer.corners));
        let dotted = Style {
            dash: "1 4",
            ..style
        };
        canvas.line(&closed(&plane.place(layer.outline)), dotted);
        draw(canvas, &corners, style);
        canvas.hollow(&corners, style);
        draw(canvas, &swatch(x, x + KEY, y), style);
        canvas.hollow(&[[x + KEY / 2.0, y]], style);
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
