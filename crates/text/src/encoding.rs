//! Tells a text's encoding from its bytes, and decodes it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::memchr;

use crate::{TextError, TextFault};

/// How many of a file's first bytes [`sniff`] looks at.
pub(crate) const HEAD: usize = 4096;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
///
/// CRLF and a lone CR become LF. UTF-8 keeps its buffer. Binary data and UTF-32 are refused.
///
/// ```
/// assert_eq!(icfr_text::decode(b"M\xfcller\r\n".to_vec())?, "Müller\n");
/// # Ok::<(), icfr_text::TextError>(())
/// ```
pub fn decode(bytes: Vec<u8>) -> Result<String, TextError> {
    decode_whole(bytes).map_err(|fault| fault.at(None, None))
}

pub(crate) fn decode_whole(mut bytes: Vec<u8>) -> Result<String, TextFault> {
    let (encoding, mark) = sniff(&bytes)?;
    bytes.drain(..mark);
    if let Some(encoding) = encoding.filter(|&encoding| encoding != UTF_8) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        bytes = text.ok_or(malformed(encoding))?.into_owned().into_bytes();
    }
    unify_line_ends(&mut bytes);
    into_text(bytes, encoding)
}

/// The encoding that the start of a text shows, if any, and the length of its byte-order mark.
pub(crate) fn sniff(bytes: &[u8]) -> Result<(Option<&'static Encoding>, usize), TextFault> {
    if let [0xFF, 0xFE, 0, 0, ..]
    | [0, 0, 0xFE, 0xFF, ..]
    | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..]
    | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] = bytes
    {
        return Err(TextFault::Utf32);
    }
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return Ok((Some(encoding), mark));
    }
    // The syntax of every format we read is ASCII, which UTF-16 pads with a zero byte on one side.
    let units = bytes[..bytes.len().min(HEAD)].as_chunks::<2>().0;
    let padded = |side: usize| units.iter().filter(|unit| unit[side] == 0).count();
    let evident = |side: usize| 4 * padded(side) > units.len().max(16 * padded(1 - side));
    let encoding = [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(side, encoding)| evident(side).then_some(encoding));
    Ok((encoding, 0))
}

/// Takes `bytes` as UTF-8, or as Windows-1252 if they are not and no encoding was `shown`.
pub(crate) fn into_text(
    bytes: Vec<u8>,
    shown: Option<&'static Encoding>,
) -> Result<String, TextFault> {
    if memchr(0, &bytes).is_some() {
        return Err(TextFault::Binary);
    }
    String::from_utf8(bytes).or_else(|error| {
        let bytes = error.as_bytes();
        if let Some(encoding) = shown {
            return Err(malformed(encoding));
        }
        // Any bytes are valid Windows-1252, so only control codes give binary data away.
        if bytes.iter().any(|byte| matches!(byte, 1..=8 | 14..=25)) {
            return Err(TextFault::Binary);
        }
        let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
        Ok(text.into_owned())
    })
}

pub(crate) fn malformed(encoding: &'static Encoding) -> TextFault {
    let encoding = encoding.name();
    TextFault::Malformed { encoding }
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    let Some(first) = memchr(b'\r', bytes) else {
        return;
    };
    let (mut from, mut to) = (first, first);
    while from < bytes.len() {
        from += 1 + usize::from(bytes.get(from + 1) == Some(&b'\n'));
        let length = memchr(b'\r', &bytes[from..]).unwrap_or(bytes.len() - from);
        bytes[to] = b'\n';
        bytes.copy_within(from..from + length, to + 1);
        from += length;
        to += length + 1;
    }
    bytes.truncate(to);
}
