//! Writes the files that users name.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use icfr::{Control, SweepError};
use icfr_text::output;
use pyo3::exceptions::PyFileExistsError;
use pyo3::prelude::*;

use crate::error::{self, invalid};
use crate::wait::on_thread;

/// The file appears whole or not at all, and never in place of a result folder's own.
pub fn write(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> PyResult<()> {
    if let Some(dir) = icfr_results::owner(path) {
        return Err(PyFileExistsError::new_err(format!(
            "{} is needed by the result folder {}; choose another path",
            path.display(),
            dir.display()
        )));
    }
    write_in_place(path, write)
}

/// The same, for a file that is meant to be replaced, even in a result folder.
pub fn write_in_place(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> PyResult<()> {
    output::write(path, write).map_err(|source| {
        let path = path.to_owned();
        error::sweep(SweepError::Write { path, source })
    })
}

#[pyfunction]
pub fn save_svg(py: Python<'_>, path: PathBuf, svg: String) -> PyResult<()> {
    output::check_svg_name(&path).map_err(invalid)?;
    on_thread(py, &Control::new(), None, move |_| {
        write(&path, |out| out.write_all(svg.as_bytes()))
    })
}
