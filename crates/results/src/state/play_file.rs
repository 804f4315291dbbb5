//! A play file that streams to `state/`, and moves to its place when it is whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::PathBuf;

use icfr_game::{Game, Profile};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::atomic::create_parent;
use crate::error::{FolderError, Writing};

const BUFFER: usize = 1 << 18;

/// The start of a play file that a checkpoint vouches for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Written {
    bytes: u64,
    checksum: u64,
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
    ) -> Result<Option<Self>, FolderError> {
        // A kill may have come after the file was moved, and before its seed reached the journal.
        if written.is_some() && !partial.exists() && target.exists() {
            fs::rename(&target, &partial).writing(&partial)?;
        }
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&partial)
            .writing(&partial)?;
        let mut play = Self {
            partial,
            target,
            file,
            buffer: Vec::new(),
            bytes: 0,
            hasher: Box::default(),
        };
        match written {
            Some(written) if play.skip(written.bytes).writing(&play.partial)? != written => {
                return Ok(None);
            }
            Some(_) => {}
            None => play.buffer.extend(icfr_play::HEADER.as_bytes()),
        }
        play.file.set_len(play.bytes).writing(&play.partial)?;
        Ok(Some(play))
    }

    fn skip(&mut self, bytes: u64) -> io::Result<Written> {
        let (mut start, mut chunk) = ((&self.file).take(bytes), vec![0; BUFFER]);
        while let read @ 1.. = start.read(&mut chunk)? {
            self.hasher.update(&chunk[..read]);
            self.bytes += read as u64;
        }
        Ok(Written {
            bytes: self.bytes,
            checksum: self.hasher.digest(),
        })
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
            self.flush()
        } else {
            Ok(())
        }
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
    pub fn finish(mut self) -> Result<(), FolderError> {
        self.sync()?;
        drop(self.file);
        create_parent(&self.target)
            .and_then(|()| fs::rename(&self.partial, &self.target))
            .writing(&self.target)
    }
}
