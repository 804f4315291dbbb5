//! `state/checkpoint-JOB-SEED`: a seed in progress.
//!
//! The file is a line with the format and its version; a [`Header`] in JSON on a line; the numbers
//! of a [`Snapshot`] as little-endian `f64`; and an XXH3 checksum of all that, keyed by the
//! manifest's identity. The numbers are the total weight; for each player, the scale, the utility
//! and the evaluator's cells; and the parts. Version 1 has one part a player, after their cells.

use std::path::{Path, PathBuf};

use icfr_control::Control;
use icfr_gap::{Ledger, PlayerSums};
use icfr_learn::Snapshot;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::STATE;
use super::open_folder::OpenFolder;
use super::play_file::{PlayFile, Written};
use super::record::Record;
use crate::error::{FolderError, InFile};
use crate::files::write_whole;
use crate::plan::Job;

const MAGIC: &[u8] = b"icfr-checkpoint 2\n";
const MAGIC_1: &[u8] = b"icfr-checkpoint 1\n";

/// What a seed has produced so far.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Saved {
    /// Its measurements and times.
    pub record: Record,
    /// How much of its play file is on disk, if it has one.
    pub play: Option<Written>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    rounds: u64,
    /// How many cells each player has.
    #[serde(default)]
    cells: Vec<usize>,
    /// The length of each part.
    #[serde(default)]
    parts: Vec<usize>,
    /// In version 1, in place of those two: the same, in pairs.
    #[serde(default, skip_serializing)]
    lengths: Vec<(usize, usize)>,
    saved: Saved,
}

/// A folder's seeds in progress.
pub struct Checkpoints {
    dir: PathBuf,
    identity: u64,
    control: Control,
}

pub(crate) fn path(dir: &Path, job: usize, seed: u64) -> PathBuf {
    dir.join(STATE)
        .join(format!("checkpoint-{}-{seed}", job + 1))
}

impl Checkpoints {
    pub(crate) fn new(folder: &OpenFolder) -> Self {
        Self {
            dir: folder.dir.clone(),
            identity: folder.manifest.identity(),
            control: folder.control.clone(),
        }
    }

    /// The seed's checkpoint.
    pub fn path(&self, job: &Job, seed: u64) -> PathBuf {
        path(&self.dir, job.index, seed)
    }

    /// How many rounds of the seed are saved. This checks the whole file and its play file, so that
    /// damage is reported before any work starts.
    pub fn rounds(&self, job: &Job, seed: u64) -> Result<u64, FolderError> {
        if !self.path(job, seed).exists() {
            return Ok(0);
        }
        let (saved, snapshot) = self.load(job, seed)?;
        if let Some((written, [partial, target])) = saved.play.zip(self.play_paths(job, seed))
            && !written.is_on_disk(&partial, &target, &self.control)?
        {
            return Err(self.lost_play(job, seed));
        }
        Ok(snapshot.rounds)
    }

    /// Where the seed's play file is while it is written, and where when it is whole.
    fn play_paths(&self, job: &Job, seed: u64) -> Option<[PathBuf; 2]> {
        let partial = Path::new(STATE).join(format!("play-{}-{seed}", job.index + 1));
        Some([partial, job.play_file(seed)?].map(|path| self.dir.join(path)))
    }

    fn lost_play(&self, job: &Job, seed: u64) -> FolderError {
        let cause = "the play file that it goes with is missing or has changed";
        FolderError::damaged(&self.path(job, seed), cause)
    }

    /// Opens the seed's play file, if it has one, after what is `written` of it.
    pub fn play_file(
        &self,
        job: &Job,
        seed: u64,
        written: Option<Written>,
    ) -> Result<Option<PlayFile>, FolderError> {
        let Some([partial, target]) = self.play_paths(job, seed) else {
            return Ok(None);
        };
        let file = PlayFile::open(partial, target, written, &self.control)?;
        file.map(Some).ok_or_else(|| self.lost_play(job, seed))
    }

    /// Replaces the seed's checkpoint.
    pub fn save(&self, job: &Job, saved: &Saved, snapshot: &Snapshot) -> Result<(), FolderError> {
        let players = &snapshot.ledger.players;
        let header = Header {
            rounds: snapshot.rounds,
            cells: players.iter().map(|sums| sums.cells.len()).collect(),
            parts: snapshot.state.iter().map(Vec::len).collect(),
            lengths: Vec::new(),
            saved: saved.clone(),
        };
        write_whole(&self.path(job, saved.record.seed), |out| {
            let mut hasher = Xxh3::with_seed(self.identity);
            let mut put = |bytes: &[u8]| {
                hasher.update(bytes);
                out.write_all(bytes)
            };
            put(&[MAGIC, &serde_json::to_vec(&header)?, b"\n"].concat())?;
            let mut put_numbers = |numbers: &[f64]| {
                numbers.chunks(1 << 13).try_for_each(|chunk| {
                    let bytes: Vec<_> = chunk.iter().map(|it| it.to_le_bytes()).collect();
                    put(bytes.as_flattened())
                })
            };
            put_numbers(&[snapshot.ledger.weight])?;
            for sums in players {
                put_numbers(&[sums.scale, sums.utility])?;
                put_numbers(&sums.cells)?;
            }
            snapshot
                .state
                .iter()
                .try_for_each(|part| put_numbers(part))?;
            out.write_all(&hasher.digest().to_le_bytes())
        })
    }

    /// Reads and checks the seed's checkpoint.
    pub fn load(&self, job: &Job, seed: u64) -> Result<(Saved, Snapshot), FolderError> {
        let path = self.path(job, seed);
        let bytes = std::fs::read(&path).reading(&path)?;
        let intact = bytes.split_last_chunk().filter(|(body, sum)| {
            xxh3_64_with_seed(body, self.identity) == u64::from_le_bytes(**sum)
        });
        let damaged = |cause| FolderError::damaged(&path, cause);
        let (body, _) = intact.ok_or_else(|| damaged("it fails its checksum"))?;
        let (saved, snapshot) =
            decode(body).ok_or_else(|| damaged("it is not in a format that this icfr reads"))?;
        if (saved.record.job, saved.record.seed) != (job.index, seed) {
            return Err(damaged("it belongs to another seed"));
        }
        Ok((saved, snapshot))
    }
}

fn decode(body: &[u8]) -> Option<(Saved, Snapshot)> {
    let body = body.strip_prefix(MAGIC).or(body.strip_prefix(MAGIC_1))?;
    let (header, numbers) = body.split_at(body.iter().position(|&byte| byte == b'\n')? + 1);
    let header: Header = serde_json::from_slice(header).ok()?;
    let mut rest = numbers.as_chunks().0;
    let mut take = |count: usize| -> Option<Vec<f64>> {
        let numbers = rest.split_off(..count)?.iter();
        Some(numbers.map(|&bytes| f64::from_le_bytes(bytes)).collect())
    };
    let (weight, mut players, mut parts) = (take(1)?[0], Vec::new(), Vec::new());
    let paired = header
        .lengths
        .iter()
        .map(|&(cells, part)| (cells, Some(part)));
    for (cells, part) in paired.chain(header.cells.iter().map(|&cells| (cells, None))) {
        let (scale, utility, cells) = (take(1)?[0], take(1)?[0], take(cells)?);
        players.push(PlayerSums {
            cells,
            utility,
            scale,
        });
        if let Some(part) = part {
            parts.push(take(part)?);
        }
    }
    for part in header.parts {
        parts.push(take(part)?);
    }
    let snapshot = Snapshot {
        rounds: header.rounds,
        ledger: Ledger { players, weight },
        state: parts,
    };
    Some((header.saved, snapshot))
}
