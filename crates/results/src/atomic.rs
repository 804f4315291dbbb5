//! Files that appear whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use icfr_text::output::Draft;

use crate::error::{FolderError, Writing};

/// Writes a file under another name, and gives it the name `path` only once all of it is on disk.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FolderError> {
    Draft::of(path).write(write).writing(path)
}

/// Writes a whole file that other threads or processes may be writing too.
pub fn write_shared(path: &Path, text: &str) -> Result<(), FolderError> {
    let written = Draft::of_shared(path).write(|out| out.write_all(text.as_bytes()));
    written.writing(path)
}

pub(crate) fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Removes a file or a whole folder, if it exists.
pub(crate) fn remove(path: &Path) -> Result<(), FolderError> {
    match if path.is_dir() {
        fs::remove_dir_all(path)
    } else {
        fs::remove_file(path)
    } {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome.writing(path),
    }
}
