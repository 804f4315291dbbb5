//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::SweepError;
use crate::error::Writing;

pub(crate) const PARTIAL: &str = ".partial";

/// Writes a file under another name, and gives it the name `path` only once all of it is on disk.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), SweepError> {
    let mut name = std::ffi::OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(PARTIAL);
    let partial: PathBuf = path.with_file_name(name);
    let attempt = || {
        create_parent(path)?;
        let mut out = BufWriter::with_capacity(1 << 16, File::create(&partial)?);
        write(&mut out)?;
        out.into_inner()?.sync_data()?;
        fs::rename(&partial, path)
    };
    // The first error is the one to report; the leftover only takes up room.
    attempt()
        .inspect_err(|_| drop(fs::remove_file(&partial)))
        .writing(path)
}

pub(crate) fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Removes a file or a whole folder, if it exists.
pub(crate) fn remove(path: &Path) -> Result<(), SweepError> {
    match if path.is_dir() {
        fs::remove_dir_all(path)
    } else {
        fs::remove_file(path)
    } {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome.writing(path),
    }
}
