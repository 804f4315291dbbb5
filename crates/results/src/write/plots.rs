//! What `icfr plot` adds to a result folder, which goes stale when the results change.

use std::fs;
use std::path::Path;

use crate::error::FolderError;
use crate::files::{entries, remove};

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

const REPORT: &str = "report.html";
const FOLDERS: [&str; 2] = ["figures", "tables"];

/// Whether `icfr plot` writes this path, which starts from the result folder.
pub(crate) fn is_plot(path: &Path) -> bool {
    let parts: Vec<_> = path.iter().map(|it| it.to_str().unwrap_or("")).collect();
    match parts[..] {
        [name] => name == REPORT || FOLDERS.contains(&name),
        [folder, name] => match (folder, name.rsplit_once('.')) {
            ("figures", Some((stem, "svg"))) => {
                FIGURES.contains(&stem) || stem.starts_with("incentives-")
            }
            ("tables", Some((stem, "csv" | "md" | "tex"))) => TABLES.contains(&stem),
            _ => false,
        },
        _ => false,
    }
}

/// Deletes the report, figures and tables by name, since users keep their own beside them.
pub(crate) fn remove_plots(dir: &Path) -> Result<(), FolderError> {
    remove(&dir.join(REPORT))?;
    for folder in FOLDERS.map(Path::new) {
        for entry in entries(&dir.join(folder)) {
            if is_plot(&folder.join(entry.file_name())) {
                remove(&entry.path())?;
            }
        }
        // This fails, as it should, if the folder still holds something.
        drop(fs::remove_dir(dir.join(folder)));
    }
    Ok(())
}
