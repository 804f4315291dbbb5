//! How one series differs from the next.

/// Okabe and Ito's colours, less the yellow, which is too faint for a line on white.
pub const COLOURS: [&str; 7] = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
];
const DASHES: [&str; 5] = ["none", "7 3", "2 2.5", "8 2.5 2 2.5", "13 3"];

/// Markers, as path commands relative to their centre.
pub const CIRCLE: &str = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z";
const DIAMOND: &str = "m0-4l4 4-4 4-4-4z";
const MARKERS: [&str; 6] = [
    CIRCLE,
    "m-2.7-2.7h5.4v5.4h-5.4z",
    "m0-4l3.7 6.4h-7.4z",
    DIAMOND,
    "m0 4l3.7-6.4h-7.4z",
    "m-1.2-4h2.4v2.8h2.8v2.4h-2.8v2.8h-2.4v-2.8h-2.8v-2.4h2.8z",
];

#[derive(Clone, Copy)]
pub struct Style {
    pub colour: &'static str,
    pub dash: &'static str,
    pub marker: &'static str,
}

impl Style {
    /// The three lists have coprime lengths, so 210 series differ, and 30 do in black and white.
    pub fn of(series: usize) -> Self {
        Self {
            colour: COLOURS[series % COLOURS.len()],
            dash: DASHES[series % DASHES.len()],
            marker: MARKERS[series % MARKERS.len()],
        }
    }
}
