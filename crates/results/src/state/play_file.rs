//! A play file that streams to `state/`, and moves to its place when it is whole.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use icfr_control::Control;
use icfr_game::{Game, Profile};
use icfr_text::output::replace;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::error::{FolderError, InFile};
use crate::files::open_to_extend;

const BUFFER: usize = 1 << 18;

/// The part of a play file that is vouched for: by a checkpoint its start, and by the journal all of it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Written {
    bytes: u64,
    checksum: u64,
}

impl Written {
    /// Of all that `source` holds.
    pub(crate) fn of(source: impl Read) -> io::Result<Self> {
        Self::hashing(source, &mut Xxh3::new())
    }

    fn hashing(mut source: impl Read, hasher: &mut Xxh3) -> io::Result<Self> {
        let (mut bytes, mut chunk) = (0, vec![0; BUFFER]);
        while let read @ 1.. = source.read(&mut chunk)? {
            hasher.update(&chunk[..read]);
            bytes += read as u64;
        }
        let checksum = hasher.digest();
        Ok(Self { bytes, checksum })
    }

    /// Whether [`PlayFile::open`] can go on after this.
    pub(crate) fn is_on_disk(
        self,
        partial: &Path,
        target: &Path,
        control: &Control,
    ) -> Result<bool, FolderError> {
        let file = File::open(if partial.exists() { partial } else { target });
        let found = file.and_then(|file| Self::of(control.checked(file).take(self.bytes)));
        control.check().map_err(io::Error::from).reading(partial)?;
        Ok(found.is_ok_and(|found| found == self))
    }
}

/// A seed's play file in progress.
pub struct PlayFile {
    partial: PathBuf,
    target: PathBuf,
    file: File,
    buffer: Vec<u8>,
    bytes: u64,
    hasher: Box<Xxh3>,
}

impl PlayFile {
    /// Starts a file, or goes on after what is `written`. Gives `None` if that is not there.
    pub(crate) fn open(
        partial: PathBuf,
        target: PathBuf,
        written: Option<Written>,
        control: &Control,
    ) -> Result<Option<Self>, FolderError> {
        // A kill may have come after the file was moved, and before its seed reached the journal.
        if written.is_some() && !partial.exists() && target.exists() {
            fs::rename(&target, &partial).writing(&partial)?;
        }
        let file = open_to_extend(&partial).writing(&partial)?;
        let mut play = Self {
            partial,
            target,
            file,
            buffer: Vec::new(),
            bytes: 0,
            hasher: Box::default(),
        };
        if let Some(written) = written {
            let start = control.checked(&play.file).take(written.bytes);
            let found = Written::hashing(start, &mut play.hasher);
            if found.writing(&play.partial)? != written {
                return Ok(None);
            }
            play.bytes = written.bytes;
        } else {
            play.buffer.extend(icfr_play::HEADER.as_bytes());
        }
        play.file.set_len(play.bytes).writing(&play.partial)?;
        Ok(Some(play))
    }

    /// Adds a round.
    pub fn append(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
    ) -> Result<(), FolderError> {
        icfr_play::write_line(game, profile, weight, &mut self.buffer);
        if self.buffer.len() >= BUFFER {
            self.flush()?;
        }
        Ok(())
    }

    /// Its length so far.
    pub fn bytes(&self) -> u64 {
        self.bytes + self.buffer.len() as u64
    }

    fn flush(&mut self) -> Result<(), FolderError> {
        self.file.write_all(&self.buffer).writing(&self.target)?;
        self.hasher.update(&self.buffer);
        self.bytes += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    /// Puts all that was appended on disk.
    pub fn sync(&mut self) -> Result<Written, FolderError> {
        self.flush()?;
        self.file.sync_data().writing(&self.target)?;
        Ok(Written {
            bytes: self.bytes,
            checksum: self.hasher.digest(),
        })
    }

    /// Moves the whole file to its place.
    pub fn finish(mut self) -> Result<Written, FolderError> {
        let written = self.sync()?;
        drop(self.file);
        (self.target.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| replace(&self.partial, &self.target))
            .writing(&self.target)?;
        Ok(written)
    }
}
