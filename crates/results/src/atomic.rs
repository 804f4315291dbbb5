//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{FolderError, Writing};

pub(crate) const PARTIAL: &str = ".partial";

/// Writes a file under another name, and gives it the name `path` only once all of it is on disk.
/// The other name is fixed, so the next write takes over what a kill left.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FolderError> {
    let mut name = std::ffi::OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(PARTIAL);
    write_via(&path.with_file_name(name), path, write)
}

/// As [`write_whole`], for a file that other threads or processes may be writing too.
pub fn write_shared(path: &Path, text: &str) -> Result<(), FolderError> {
    static WRITES: AtomicU64 = AtomicU64::new(0);
    let serial = WRITES.fetch_add(1, Ordering::Relaxed);
    let partial = path.with_file_name(format!(".{}-{serial}{PARTIAL}", std::process::id()));
    write_via(&partial, path, |out| out.write_all(text.as_bytes()))
}

fn write_via(
    partial: &Path,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FolderError> {
    let attempt = || {
        create_parent(path)?;
        let mut out = BufWriter::with_capacity(1 << 16, File::create(partial)?);
        write(&mut out)?;
        out.into_inner()?.sync_data()?;
        fs::rename(partial, path)
    };
    // The first error is the one to report; the leftover only takes up room.
    attempt()
        .inspect_err(|_| drop(fs::remove_file(partial)))
        .writing(path)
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
