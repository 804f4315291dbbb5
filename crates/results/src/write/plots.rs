//! What `icfr plot` adds to a result folder, which goes stale when the results change.

use std::fs;
use std::path::Path;

use crate::atomic::remove;
use crate::error::FolderError;

const FIGURES: &[&str] = &["convergence", "payoffs", "race-rounds", "race-seconds"];
const TABLES: &[&str] = &[
    "final",
    "optima",
    "paper-time",
    "payoffs",
    "sizes",
    "slopes",
    "thresholds",
    "timing",
];

/// Deletes the report, figures and tables by name, since users keep their own beside them.
pub(crate) fn remove_plots(dir: &Path) -> Result<(), FolderError> {
    remove(&dir.join("report.html"))?;
    remove_where(&dir.join("figures"), |stem, extension| {
        extension == "svg" && (FIGURES.contains(&stem) || stem.starts_with("incentives-"))
    })?;
    remove_where(&dir.join("tables"), |stem, extension| {
        ["csv", "md", "tex"].contains(&extension) && TABLES.contains(&stem)
    })
}

fn remove_where(dir: &Path, is_ours: impl Fn(&str, &str) -> bool) -> Result<(), FolderError> {
    for entry in fs::read_dir(dir).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let parts = name.to_str().and_then(|name| name.rsplit_once('.'));
        if parts.is_some_and(|(stem, extension)| is_ours(stem, extension)) {
            remove(&entry.path())?;
        }
    }
    // This fails, as it should, if the folder still holds something.
    drop(fs::remove_dir(dir));
    Ok(())
}
