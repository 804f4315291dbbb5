//! Writes, lists and removes the files of a folder.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use icfr_text::output::Draft;

use crate::error::{FolderError, InFile};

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

/// Opens a file that is written a piece at a time, with what it holds so far.
pub(crate) fn open_to_extend(path: &Path) -> io::Result<fs::File> {
    let mut options = fs::File::options();
    (options.read(true).write(true).create(true).truncate(false)).open(path)
}

/// What a folder holds, as far as it can be read.
pub(crate) fn entries(dir: &Path) -> impl Iterator<Item = fs::DirEntry> + use<> {
    fs::read_dir(dir).into_iter().flatten().flatten()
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
