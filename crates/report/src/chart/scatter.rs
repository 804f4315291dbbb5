//! Panels of two players' payoffs, over a convex region.

use super::canvas::{Canvas, INK, Position};
use super::layout::{Frame, KEY, Sheet};
use super::plane::{Plane, SIDE, swatch};
use super::style::{CIRCLE, COLOURS};

const REGION: &str = COLOURS[0];
const OPACITY: f64 = 0.16;
const BEST: &str = COLOURS[1];
/// Wide enough to show around a seed on the same spot.
const RING: &str = "m0-8l8 8-8 8-8-8z";

pub struct Scatter<'a> {
    pub title: String,
    pub players: [&'a str; 2],
    pub seeds: Vec<[f64; 2]>,
    /// The region's corners, in order; there may be none.
    pub region: &'a [[f64; 2]],
    /// The corners of best welfare.
    pub best: Vec<[f64; 2]>,
}

pub fn scatter(title: &str, panels: &[Scatter], notes: &[String]) -> String {
    let mut sheet = Sheet::new(panels.len().clamp(1, 2), [SIDE, SIDE]);
    let frames = sheet.panels(panels.iter().map(|panel| &*panel.title));
    for (panel, frame) in panels.iter().zip(frames) {
        draw(&mut sheet.canvas, frame, panel);
    }
    let names = ["a seed", "EFCE payoffs", "best welfare"];
    let has_region = panels.iter().any(|panel| !panel.region.is_empty());
    let keys = sheet.legend(if has_region { &names } else { &names[..1] });
    let keys: Vec<_> = keys.into_iter().map(|[x, y]| [x + KEY - 10.0, y]).collect();
    draw_seeds(&mut sheet.canvas, &keys[..1]);
    if let [_, [x, y], best] = keys[..] {
        let swatch = swatch(x - 9.0, x + 9.0, y);
        sheet.canvas.area(&swatch, REGION, OPACITY, REGION);
        draw_best(&mut sheet.canvas, &[best]);
    }
    sheet.finish(title, notes)
}

fn draw(canvas: &mut Canvas, frame: Frame, panel: &Scatter) {
    let points = panel.seeds.iter().chain(panel.region);
    let plane = Plane::draw(canvas, frame, panel.players, points);
    canvas.area(&plane.place(panel.region), REGION, OPACITY, REGION);
    if panel.region.len() == 1 {
        canvas.markers(&plane.place(panel.region), RING, "#d6e8f3", "none");
    }
    draw_best(canvas, &plane.place(&panel.best));
    draw_seeds(canvas, &plane.place(&panel.seeds));
}

fn draw_best(canvas: &mut Canvas, corners: &[Position]) {
    let edges: Vec<_> = corners.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    canvas.rules(&edges, BEST, 3.0);
    canvas.markers(corners, RING, "none", BEST);
}

fn draw_seeds(canvas: &mut Canvas, seeds: &[Position]) {
    canvas.markers(seeds, CIRCLE, INK, "none");
}
