//! `state/journal`: the finished seeds, in the order they finished.
//!
//! Each line is a checksum, a space and a [`Record`] in JSON. Lines are only ever appended, so a
//! kill or a full disk can leave at most one without its newline, which is dropped. Any other flaw
//! is damage. The checksum is keyed by the manifest's identity.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use icfr_control::Control;
use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::STATE;
use super::record::Record;
use crate::ending::Ending;
use crate::error::{FolderError, InFile};
use crate::files::open_to_extend;
use crate::manifest::Manifest;

#[derive(Default)]
pub(crate) struct Journal {
    pub path: PathBuf,
    identity: u64,
    /// Where the line of each job and seed starts.
    offsets: HashMap<(usize, u64), u64>,
    /// The limit in seconds that stopped a seed, for those that one did.
    pub timed_out: HashMap<(usize, u64), f64>,
    /// The length of the whole lines.
    len: u64,
    writer: Option<File>,
}

#[derive(Deserialize)]
struct Key {
    job: usize,
    seed: u64,
    ending: Option<Ending>,
}

impl Journal {
    /// Checks and indexes the journal, without changing it. A missing one is empty.
    pub fn open(dir: &Path, manifest: &Manifest, control: &Control) -> Result<Self, FolderError> {
        let mut journal = Self {
            path: dir.join(STATE).join("journal"),
            identity: manifest.identity(),
            ..Self::default()
        };
        let mut reader = match File::open(&journal.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(journal),
            opened => BufReader::new(control.checked(opened.reading(&journal.path)?)),
        };
        let mut line = Vec::new();
        for number in 1_u64.. {
            line.clear();
            reader.read_until(b'\n', &mut line).reading(&journal.path)?;
            if !line.ends_with(b"\n") {
                break;
            }
            let damaged =
                || FolderError::damaged(&journal.path, format!("line {number} fails its checksum"));
            let key: Key = journal.parse(&line).ok_or_else(damaged)?;
            journal.index((key.job, key.seed), key.ending, line.len());
        }
        Ok(journal)
    }

    /// A seed's later line replaces its earlier one.
    fn index(&mut self, key: (usize, u64), ending: Option<Ending>, length: usize) {
        self.offsets.insert(key, self.len);
        self.len += length as u64;
        match ending {
            Some(Ending::TimeLimit(seconds)) => self.timed_out.insert(key, seconds),
            _ => self.timed_out.remove(&key),
        };
    }

    pub fn holds(&self, job: usize, seed: u64) -> bool {
        self.offsets.contains_key(&(job, seed))
    }

    pub fn append(&mut self, record: &Record) -> Result<(), FolderError> {
        let json = serde_json::to_string(record).expect("a record is plain data");
        let line = format!("{:016x} {json}\n", self.checksum(&json));
        // After a failed write the file is opened anew, which cuts off what that write left.
        let mut file = match self.writer.take() {
            Some(file) => file,
            None => self.open_for_appending().writing(&self.path)?,
        };
        file.write_all(line.as_bytes()).writing(&self.path)?;
        self.writer = Some(file);
        self.index((record.job, record.seed), record.ending, line.len());
        Ok(())
    }

    pub fn sync(&self) -> Result<(), FolderError> {
        self.writer
            .as_ref()
            .map_or(Ok(()), File::sync_data)
            .writing(&self.path)
    }

    pub fn read(&self, job: usize, seed: u64) -> Result<Record, FolderError> {
        let missing =
            || FolderError::damaged(&self.path, format!("it no longer holds seed {seed}"));
        let offset = *self.offsets.get(&(job, seed)).ok_or_else(missing)?;
        let mut line = Vec::new();
        let read = File::open(&self.path).and_then(|mut file| {
            file.seek(SeekFrom::Start(offset))?;
            BufReader::new(file).read_until(b'\n', &mut line)
        });
        read.reading(&self.path)?;
        self.parse(&line).ok_or_else(missing)
    }

    fn open_for_appending(&self) -> std::io::Result<File> {
        let mut file = open_to_extend(&self.path)?;
        file.set_len(self.len)?;
        file.seek(SeekFrom::End(0))?;
        Ok(file)
    }

    fn checksum(&self, json: &str) -> u64 {
        xxh3_64_with_seed(json.as_bytes(), self.identity)
    }

    fn parse<'a, T: Deserialize<'a>>(&self, line: &'a [u8]) -> Option<T> {
        let (checksum, json) = std::str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        let intact = u64::from_str_radix(checksum, 16) == Ok(self.checksum(json));
        serde_json::from_str(json).ok().filter(|_| intact)
    }
}
