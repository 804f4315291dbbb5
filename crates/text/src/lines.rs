//! Reads a file of any size line by line.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use memchr::memchr2;

use crate::encoding::{into_text, malformed, sniff};
use crate::file::open;
use crate::{TextError, TextFault};

const CHUNK: u64 = 1 << 16;

/// The lines of a file without their endings, in memory bounded by `max_line_bytes`.
///
/// Decoding is that of [`decode`](crate::decode), except that each line of an unmarked file is
/// found to be UTF-8 or Windows-1252 by itself. The first error is the last item.
pub fn lines(
    path: &Path,
    max_line_bytes: usize,
) -> Result<impl Iterator<Item = Result<String, TextError>> + use<>, TextError> {
    let lines = Lines::open(path, max_line_bytes).map_err(|fault| fault.at(Some(path), None))?;
    let (mut unfinished, path) = (Some(lines), path.to_owned());
    Ok((1..).map_while(move |number| {
        let line = unfinished.as_mut()?.next_line().transpose();
        if !matches!(line, Some(Ok(_))) {
            unfinished = None;
        }
        Some(line?.map_err(|fault| fault.at(Some(&path), Some(number))))
    }))
}

struct Lines {
    file: File,
    limit: usize,
    encoding: Option<&'static Encoding>,
    utf16: Option<Decoder>,
    /// The current piece of the file, with UTF-16 already turned into UTF-8.
    chunk: Vec<u8>,
    at: usize,
    /// Why no chunk follows this one: the file's end, or damage.
    stop: Option<Result<(), TextFault>>,
    after_cr: bool,
}

impl Lines {
    fn open(path: &Path, limit: usize) -> Result<Self, TextFault> {
        let mut lines = Self {
            file: open(path)?,
            limit,
            encoding: None,
            utf16: None,
            chunk: Vec::new(),
            at: 0,
            stop: None,
            after_cr: false,
        };
        lines.read_chunk()?;
        let (encoding, mark) = sniff(&lines.chunk)?;
        lines.chunk.drain(..mark);
        lines.encoding = encoding;
        lines.utf16 = encoding
            .filter(|&encoding| encoding != UTF_8)
            .map(Encoding::new_decoder_without_bom_handling);
        lines.transcode_chunk();
        Ok(lines)
    }

    fn next_line(&mut self) -> Result<Option<String>, TextFault> {
        let mut line = Vec::new();
        while self.has_more()? {
            let rest = &self.chunk[self.at..];
            if std::mem::take(&mut self.after_cr) && rest[0] == b'\n' {
                self.at += 1;
                continue;
            }
            let length = memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            if length > self.limit - line.len() {
                return Err(TextFault::LineTooLong { limit: self.limit });
            }
            line.extend_from_slice(&rest[..length]);
            self.at += length;
            if let Some(&ending) = rest.get(length) {
                self.at += 1;
                self.after_cr = ending == b'\r';
                return into_text(line, self.encoding).map(Some);
            }
        }
        (!line.is_empty())
            .then(|| into_text(line, self.encoding))
            .transpose()
    }

    fn has_more(&mut self) -> Result<bool, TextFault> {
        while self.at == self.chunk.len() {
            if let Some(stop) = &mut self.stop {
                return std::mem::replace(stop, Ok(())).map(|()| false);
            }
            self.read_chunk()?;
            self.transcode_chunk();
        }
        Ok(true)
    }

    fn read_chunk(&mut self) -> Result<(), TextFault> {
        self.chunk.clear();
        self.at = 0;
        let length = (&self.file).take(CHUNK).read_to_end(&mut self.chunk)?;
        self.stop = ((length as u64) < CHUNK).then_some(Ok(()));
        Ok(())
    }

    fn transcode_chunk(&mut self) {
        let Some(decoder) = &mut self.utf16 else {
            return;
        };
        let room = decoder.max_utf8_buffer_length_without_replacement(self.chunk.len());
        let mut text = String::with_capacity(room.expect("a chunk is small"));
        let last = self.stop.is_some();
        let (result, _) =
            decoder.decode_to_string_without_replacement(&self.chunk, &mut text, last);
        if result != DecoderResult::InputEmpty {
            self.stop = Some(Err(malformed(decoder.encoding())));
        }
        self.chunk = text.into_bytes();
    }
}
