//! Aligned text tables.

use icfr_text::printable;

/// Lays out `rows` under `header`. The first `names` columns are aligned left, and the rest right.
pub fn table(header: &[&str], names: usize, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut lines = vec![header.iter().map(ToString::to_string).collect::<Vec<_>>()];
    lines.extend(rows.into_iter().map(|row| {
        row.iter()
            .map(|cell| printable(cell).into_owned())
            .collect()
    }));
    let width = |column: usize| {
        lines
            .iter()
            .map(|line| line[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..header.len()).map(width).collect();
    let lay_out = |line: &Vec<String>| {
        let cells = line.iter().zip(&widths).enumerate();
        let pad = |(column, (cell, &width))| {
            if column < names {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            }
        };
        cells
            .map(pad)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
    };
    lines.iter().map(lay_out).collect::<Vec<_>>().join("\n")
}
