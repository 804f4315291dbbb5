//! Reads a whole file of bounded size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::UTF_8;
use flate2::read::MultiGzDecoder;
use icfr_control::{Control, Halt};

use crate::encoding::{HEAD, decode_whole, sniff};
use crate::{TextError, TextFault};

const GZIP: [u8; 2] = [0x1f, 0x8b];

/// Reads and [decodes](crate::decode) a file of at most `max_bytes`, which may be gzipped.
///
/// A larger file is refused unread; a pipe, a device or a gzipped file is read no further than the limit.
pub fn read(path: &Path, max_bytes: u64) -> Result<String, TextError> {
    read_with(path, max_bytes, &Control::new())
}

/// [`read`], which fails once `control` halts, or if decoding needs more memory than it has to spare.
pub fn read_with(path: &Path, max_bytes: u64, control: &Control) -> Result<String, TextError> {
    read_bytes(path, max_bytes, control)
        .and_then(decode_whole)
        .map_err(|fault| fault.at(Some(path), None))
}

/// About the first `bytes` of what [`read`] would give, if they are text. A pipe gives nothing, since
/// it can be read only once.
pub fn read_start(path: &Path, bytes: u64) -> Option<String> {
    let file = path.is_file().then(|| File::open(path).ok())??;
    let mut start = Vec::new();
    let (content, _) = unpacked(file).ok()?;
    content.take(bytes).read_to_end(&mut start).ok()?;
    decode_whole(start).ok()
}

/// The file's content, and whether it is gzipped.
fn unpacked(mut file: File) -> io::Result<(Box<dyn Read>, bool)> {
    let mut mark = Vec::new();
    file.by_ref()
        .take(GZIP.len() as u64)
        .read_to_end(&mut mark)?;
    let is_packed = mark == GZIP;
    let whole = io::Cursor::new(mark).chain(file);
    Ok(if is_packed {
        (Box::new(MultiGzDecoder::new(whole)), true)
    } else {
        (Box::new(whole), false)
    })
}

pub(crate) fn open(path: &Path) -> Result<File, TextFault> {
    if path.is_dir() {
        return Err(TextFault::Directory);
    }
    Ok(File::open(path)?)
}

fn read_bytes(path: &Path, limit: u64, control: &Control) -> Result<Vec<u8>, TextFault> {
    let file = open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        return Err(TextFault::TooLarge { limit });
    }
    let (file, is_packed) = unpacked(file)?;
    let fault = |error| {
        if is_packed && Halt::behind(&error).is_none() {
            TextFault::Gzip(error)
        } else {
            error.into()
        }
    };
    let mut file = control.checked(file).take(limit.saturating_add(1));
    let mut bytes = Vec::new();
    // Most binary data shows at once, which spares reading gigabytes of it.
    file.by_ref()
        .take(HEAD as u64)
        .read_to_end(&mut bytes)
        .map_err(fault)?;
    if sniff(&bytes)?.0.is_none() && bytes.contains(&0) {
        return Err(TextFault::Binary);
    }
    bytes
        .try_reserve_exact((length as usize).saturating_sub(bytes.len()))
        .map_err(io::Error::from)?;
    file.read_to_end(&mut bytes).map_err(fault)?;
    if bytes.len() as u64 > limit {
        return Err(TextFault::TooLarge { limit });
    }
    // Decoding makes a second copy of any text but UTF-8.
    let limit = control.spare() / 2;
    if bytes.len() as u64 > limit
        && (sniff(&bytes)?.0.is_some_and(|it| it != UTF_8) || str::from_utf8(&bytes).is_err())
    {
        return Err(TextFault::TooLarge { limit });
    }
    Ok(bytes)
}
