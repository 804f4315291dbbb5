//! A small SVG layer: grids of log-log or scatter panels, with a legend and notes.
//!
//! A general plotting library such as plotters would leave the hard parts still to write: a row
//! for 0 under a broken log axis, raised exponents, and titles and legends that wrap around users'
//! long names with no font to measure them in. The SVG has no ids, styles or links, so any number
//! of charts can share a page.

mod axis;
pub mod canvas;
mod curves;
mod layout;
mod plane;
mod regions;
mod scatter;
pub mod style;
pub mod text;

pub use curves::{Curve, Panel, Point, log_log};
pub use regions::{Layer, regions_svg};
pub use scatter::{Scatter, scatter};
