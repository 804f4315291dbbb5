//! Why a file cannot be read as text.

use std::io;
use std::path::{Path, PathBuf};

use crate::place;

/// A failure to read text, shown as `path:line: cause` with as much of the place as is known.
#[derive(Debug, thiserror::Error)]
#[error("{}{fault}", path.as_ref().map_or_else(String::new, |it| place(it, *line) + ": "))]
#[non_exhaustive]
pub struct TextError {
    /// The file, unless the bytes came from memory.
    pub path: Option<PathBuf>,
    /// The line, from 1, when reading line by line.
    pub line: Option<u64>,
    /// What is wrong.
    pub fault: TextFault,
}

/// What keeps a file from being read as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum TextFault {
    #[error("no such file")]
    Missing,
    #[error("this is a directory, not a file")]
    Directory,
    #[error("the file cannot be read: {0}")]
    Io(io::Error),
    #[error("the file is larger than the limit of {}", size(*limit))]
    TooLarge { limit: u64 },
    #[error("the line is longer than the limit of {}", size(*limit as u64))]
    LineTooLong { limit: usize },
    #[error("this is binary data, not text; if the file is compressed, unpack it first")]
    Binary,
    #[error("the compressed file is damaged or cut short: {0}")]
    Gzip(io::Error),
    #[error("the text is in UTF-32, which is not read; save it as UTF-8")]
    Utf32,
    #[error("the text starts as {encoding} but is damaged or cut short; save it again as UTF-8")]
    Malformed { encoding: &'static str },
}

impl TextFault {
    #[doc(hidden)]
    pub fn at(self, path: Option<&Path>, line: Option<u64>) -> TextError {
        TextError {
            path: path.map(Path::to_owned),
            line,
            fault: self,
        }
    }
}

impl From<io::Error> for TextFault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            _ => Self::Io(error),
        }
    }
}

/// A number of bytes, in the largest unit that divides it.
fn size(bytes: u64) -> String {
    let units = [
        (1_000_000_000, "GB"),
        (1 << 30, "GiB"),
        (1_000_000, "MB"),
        (1 << 20, "MiB"),
    ];
    let (unit, name) = units
        .into_iter()
        .find(|&(unit, _)| bytes > 0 && bytes.is_multiple_of(unit))
        .unwrap_or((1, "bytes"));
    format!("{} {name}", bytes / unit)
}
