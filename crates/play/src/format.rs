//! The version and the limits of a play file.

/// The newest format version.
pub(crate) const VERSION: u64 = 1;
/// The first line of a play file, with its newline.
pub const HEADER: &str = "{\"format\": \"icfr-play\", \"version\": 1}\n";
/// The largest weight, so that its products with the largest payoffs have a finite sum.
pub(crate) const LARGEST_WEIGHT: f64 = 1e100;

/// The first line of a file that was compressed to so many `profiles`. By their number a result folder
/// tells a play file that was compressed in place from one that was cut short.
pub(crate) fn compressed_header(profiles: u64) -> String {
    HEADER.replace('}', &format!(", \"compressed_to\": {profiles}}}"))
}
