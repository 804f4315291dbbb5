//! Result folders in; figures, tables and a report out.
//!
//! Only the folder's files are read, so results can be plotted far from the games and the machine
//! that made them. No font or system library is needed.

mod chart;
mod figures;
mod file_names;
mod html;
mod markup;
mod picture;
mod tables;
mod topic;
mod trend;

use std::path::{Path, PathBuf};

pub use chart::{Layer, regions_svg};
pub use icfr_results::{Fault as ReportFault, FolderError as ReportError};
pub use picture::{Matrix, Picture, TooLargeToDraw};

use icfr_control::Control;
use icfr_results::{Folder, write_shared};

/// Writes `figures/*.svg`, `tables/*.{csv,md,tex}` and `report.html` in the result folder `dir`,
/// and returns their paths, the report's last.
///
/// Nothing is written unless all of the folder reads, and each file appears whole or not at all.
pub fn plot(dir: &Path) -> Result<Vec<PathBuf>, ReportError> {
    plot_with(dir, &Control::new())
}

/// [`plot`], under the limits of `control`.
pub fn plot_with(dir: &Path, control: &Control) -> Result<Vec<PathBuf>, ReportError> {
    let halted = |halt| ReportFault::Halted(halt).at(dir, None);
    let folder = Folder::read(dir, control)?;
    let figures = figures::all(&folder, control).map_err(halted)?;
    let (mut tables, mut written) = (tables::all(&folder), Vec::new());
    let mut write = |name: &str, text: &str| {
        control.check().map_err(halted)?;
        let path = dir.join(name);
        write_shared(&path, text).map(|()| written.push(path))
    };
    for figure in &figures {
        write(&figure.file(), &figure.svg)?;
    }
    for table in &mut tables {
        write(&table.file("csv"), &table.csv())?;
        table.keep_headed();
        write(&table.file("md"), &table.markdown())?;
        write(&table.file("tex"), &tables::latex(table))?;
    }
    write("report.html", &html::page(&folder, &figures, &tables))?;
    Ok(written)
}

/// The figure of δ against rounds for the result folder `dir`, as SVG: with several algorithms, that of
/// their race. Nothing is written.
pub fn convergence_svg(dir: &Path) -> Result<String, ReportError> {
    convergence_svg_with(dir, &Control::new())
}

/// [`convergence_svg`], under the limits of `control`.
pub fn convergence_svg_with(dir: &Path, control: &Control) -> Result<String, ReportError> {
    Ok(figures::overview(&Folder::read(dir, control)?).svg)
}
