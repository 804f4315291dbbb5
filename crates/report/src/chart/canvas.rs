//! SVG elements, at positions in pixels from the top left.

use std::collections::BTreeSet;

use super::style::Style;
use crate::markup::{put, xml};

pub type Position = [f64; 2];

pub const INK: &str = "#222";

/// Which part of a text lies at its position, and its size.
#[derive(Clone, Copy)]
pub enum Font {
    Start(f64),
    Middle(f64),
    End(f64),
}

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    pub fn text(&mut self, at: Position, font: Font, text: &str) {
        self.markup(at, font, &xml(text));
    }

    /// Text that is already escaped.
    pub fn markup(&mut self, [x, y]: Position, font: Font, markup: &str) {
        let (anchor, size) = match font {
            Font::Start(size) => ("start", size),
            Font::Middle(size) => ("middle", size),
            Font::End(size) => ("end", size),
        };
        put!(
            self.0,
            "<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\" text-anchor=\"{anchor}\">{markup}</text>\n"
        );
    }

    pub fn tinted(&mut self, at: Position, font: Font, colour: &str, text: &str) {
        put!(self.0, "<g fill=\"{colour}\">");
        self.text(at, font, text);
        self.0 += "</g>\n";
    }

    pub fn disc(&mut self, [x, y]: Position, radius: f64, colour: &str) {
        put!(
            self.0,
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{colour}\"/>\n"
        );
    }

    pub fn stroke(&mut self, points: &[Position], colour: &str, width: f64) {
        put!(
            self.0,
            "<path d=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\"/>\n",
            path(points)
        );
    }

    /// Centred text that reads upwards.
    pub fn upright(&mut self, [x, y]: Position, size: f64, text: &str) {
        put!(
            self.0,
            "<g transform=\"translate({x:.1} {y:.1}) rotate(-90)\">"
        );
        self.text([0.0, 0.0], Font::Middle(size), text);
        self.0 += "</g>\n";
    }

    /// Separate straight strokes.
    pub fn rules(&mut self, rules: &[[Position; 2]], colour: &str, width: f64) {
        if !rules.is_empty() {
            let path: String = rules.iter().map(|rule| path(rule)).collect();
            put!(
                self.0,
                "<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linecap=\"square\"/>\n"
            );
        }
    }

    pub fn line(&mut self, points: &[Position], Style { colour, dash, .. }: Style) {
        if points.len() > 1 {
            put!(
                self.0,
                "<path d=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.6\" stroke-dasharray=\"{dash}\"/>\n",
                path(points)
            );
        }
    }

    pub fn area(&mut self, corners: &[Position], colour: &str, opacity: f64, outline: &str) {
        if !corners.is_empty() {
            put!(
                self.0,
                "<path d=\"{}z\" fill=\"{colour}\" fill-opacity=\"{opacity:.3}\" stroke=\"{outline}\" stroke-width=\"1.5\"/>\n",
                path(corners)
            );
        }
    }

    pub fn solid(&mut self, points: &[Position], style: Style) {
        self.markers(points, style.marker, style.colour, "none");
    }

    pub fn hollow(&mut self, points: &[Position], style: Style) {
        self.markers(points, style.marker, "none", style.colour);
    }

    /// Markers, of which those on one pixel are drawn once, so that many seeds make no large file.
    pub fn markers(&mut self, points: &[Position], shape: &str, fill: &str, outline: &str) {
        let mut taken = BTreeSet::new();
        let mut path = String::new();
        for &[x, y] in points {
            if taken.insert([x.round() as i64, y.round() as i64]) {
                put!(path, "M{x:.1} {y:.1}{shape}");
            }
        }
        if !path.is_empty() {
            put!(
                self.0,
                "<path d=\"{path}\" fill=\"{fill}\" stroke=\"{outline}\"/>\n"
            );
        }
    }

    pub fn finish(self, title: &str, width: f64, height: f64) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" fill=\"{INK}\" stroke-linejoin=\"round\" \
             font-family=\"Helvetica, Arial, sans-serif\">\n<title>{}</title>\n\
             <rect width=\"{width:.0}\" height=\"{height:.0}\" fill=\"#fff\"/>\n{}</svg>\n",
            xml(title),
            self.0
        )
    }
}

/// The corners of a rectangle, in order from one to the opposite one and on.
pub fn rectangle([left, top]: Position, [right, foot]: Position) -> [Position; 4] {
    [[left, top], [right, top], [right, foot], [left, foot]]
}

fn path(points: &[Position]) -> String {
    let mut path = String::new();
    for [x, y] in points {
        let command = if path.is_empty() { 'M' } else { 'L' };
        put!(path, "{command}{x:.1} {y:.1}");
    }
    path
}
