//! Reads and writes a JSON file that carries its version.

use std::path::Path;

use icfr_text::printable;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Fault, FolderError};
use crate::files::write_whole;

pub(crate) const MOST_BYTES: u64 = 64 << 20;

/// Comes before the other keys are read, since a newer version may have changed them.
pub(crate) fn check_version(path: &Path, text: &str, known: u64) -> Result<(), FolderError> {
    #[derive(Deserialize)]
    struct Version {
        version: u64,
    }
    match parse::<Version>(path, text)?.version {
        found if found > known => Err(Fault::Newer { found, known }.at(path, None)),
        _ => Ok(()),
    }
}

pub(crate) fn parse<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, FolderError> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(cause, _)| cause);
        Fault::Syntax(printable(cause).into_owned()).at(path, Some(error.line() as u64))
    })
}

pub(crate) fn write(path: &Path, value: &impl Serialize) -> Result<(), FolderError> {
    write_whole(path, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}
