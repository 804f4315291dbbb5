//! `state/journal`: the finished seeds, in the order they finished.
//!
//! Each line is a checksum, a space and a [`Record`] in JSON. Lines are only ever appended, so a
//! kill or a full disk can leave at most one without its newline, which is dropped. Any other flaw
//! is damage. The checksum is keyed by the manifest's identity.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::STATE;
use super::manifest::Manifest;
use super::record::Record;
use crate::SweepError;
use crate::error::Writing;

pub(crate) struct Journal {
    path: PathBuf,
    identity: u64,
    /// Where the line of each job and seed starts.
    offsets: HashMap<(usize, u64), u64>,
    /// The length of the whole lines.
    len: u64,
    writer: Option<File>,
}

#[derive(Deserialize)]
struct Key {
    job: usize,
    seed: u64,
}

impl Journal {
    /// Checks and indexes the journal, without changing it. A missing one is empty.
    pub fn open(dir: &Path, manifest: &Manifest) -> Result<Self, SweepError> {
        let path = dir.join(STATE).join("journal");
        let mut journal = Self {
            path,
            identity: manifest.identity(),
            offsets: HashMap::new(),
            len: 0,
            writer: None,
        };
        let mut reader = match File::open(&journal.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(journal),
            opened => BufReader::new(opened.map_err(|error| journal.unreadable(&error))?),
        };
        let mut line = Vec::new();
        for number in 1_u64.. {
            line.clear();
            reader
                .read_until(b'\n', &mut line)
                .map_err(|error| journal.unreadable(&error))?;
            if !line.ends_with(b"\n") {
                break;
            }
            let damaged =
                || SweepError::damaged(&journal.path, format!("line {number} fails its checksum"));
            let key: Key = journal.parse(&line).ok_or_else(damaged)?;
            journal.offsets.insert((key.job, key.seed), journal.len);
            journal.len += line.len() as u64;
        }
        Ok(journal)
    }

    pub fn holds(&self, job: usize, seed: u64) -> bool {
        self.offsets.contains_key(&(job, seed))
    }

    pub fn append(&mut self, record: &Record) -> Result<(), SweepError> {
        let json = serde_json::to_string(record).expect("a record is plain data");
        let line = format!(
            "{:016x} {json}\n",
            xxh3_64_with_seed(json.as_bytes(), self.identity)
        );
        // After a failed write the file is opened anew, which cuts off what that write left.
        let mut file = match self.writer.take() {
            Some(file) => file,
            None => self.open_for_appending().writing(&self.path)?,
        };
        file.write_all(line.as_bytes()).writing(&self.path)?;
        self.writer = Some(file);
        self.offsets.insert((record.job, record.seed), self.len);
        self.len += line.len() as u64;
        Ok(())
    }

    pub fn sync(&self) -> Result<(), SweepError> {
        self.writer
            .as_ref()
            .map_or(Ok(()), File::sync_data)
            .writing(&self.path)
    }

    pub fn read(&self, job: usize, seed: u64) -> Result<Record, SweepError> {
        let missing = || SweepError::damaged(&self.path, format!("it no longer holds seed {seed}"));
        let (offset, mut line) = (
            *self.offsets.get(&(job, seed)).ok_or_else(missing)?,
            Vec::new(),
        );
        let read = File::open(&self.path).and_then(|mut file| {
            file.seek(SeekFrom::Start(offset))?;
            BufReader::new(file).read_until(b'\n', &mut line)
        });
        read.map_err(|error| self.unreadable(&error))?;
        self.parse(&line).ok_or_else(missing)
    }

    fn open_for_appending(&self) -> std::io::Result<File> {
        let mut file = OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&self.path)?;
        file.set_len(self.len)?;
        file.seek(SeekFrom::End(0))?;
        Ok(file)
    }

    fn parse<'a, T: Deserialize<'a>>(&self, line: &'a [u8]) -> Option<T> {
        let (checksum, json) = std::str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        let intact = u64::from_str_radix(checksum, 16)
            == Ok(xxh3_64_with_seed(json.as_bytes(), self.identity));
        serde_json::from_str(json).ok().filter(|_| intact)
    }

    fn unreadable(&self, error: &std::io::Error) -> SweepError {
        SweepError::file(&self.path, None, error)
    }
}
