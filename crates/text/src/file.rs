//! Reads a whole file of bounded size.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::encoding::{HEAD, decode_whole, sniff};
use crate::{TextError, TextFault};

/// Reads and [decodes](crate::decode) a file of at most `max_bytes`.
///
/// A larger file is refused unread; a pipe or device is read no further than the limit.
pub fn read(path: &Path, max_bytes: u64) -> Result<String, TextError> {
    read_bytes(path, max_bytes)
        .and_then(decode_whole)
        .map_err(|fault| fault.at(Some(path), None))
}

pub(crate) fn open(path: &Path) -> Result<File, TextFault> {
    if path.is_dir() {
        return Err(TextFault::Directory);
    }
    Ok(File::open(path)?)
}

fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, TextFault> {
    let file = open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        return Err(TextFault::TooLarge { limit });
    }
    let mut file = file.take(limit.saturating_add(1));
    let mut bytes = Vec::new();
    // Most binary data shows at once, which spares reading gigabytes of it.
    file.by_ref().take(HEAD as u64).read_to_end(&mut bytes)?;
    if sniff(&bytes)?.0.is_none() && bytes.contains(&0) {
        return Err(TextFault::Binary);
    }
    bytes
        .try_reserve_exact((length as usize).saturating_sub(bytes.len()))
        .map_err(std::io::Error::from)?;
    file.read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(TextFault::TooLarge { limit });
    }
    Ok(bytes)
}
