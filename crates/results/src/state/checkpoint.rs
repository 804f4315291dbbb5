//! `state/checkpoint-JOB-SEED`: a seed in progress.
//!
//! The file is a line with the format and its version; a [`Header`] in JSON on a line; the numbers
//! of a [`State`] as little-endian `f64`; and an XXH3 checksum of all that, keyed by the
//! manifest's identity. The numbers are the total weight; for each player, the scale, the utility
//! and the evaluator's cells; and the parts. Version 1 has one part a player, after their cells.

use std::path::{Path, PathBuf};

use icfr_control::Control;
use icfr_gap::{Ledger, PlayerSums};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::STATE;
use super::play_file::{PlayFile, Written};
use super::record::Record;
use crate::atomic::write_whole;
use crate::error::{Fault, FolderError, unreadable};
use crate::plan::Job;

const MAGIC: &[u8] = b"icfr-checkpoint 2\n";
const MAGIC_1: &[u8] = b"icfr-checkpoint 1\n";

/// All that a seed needs to go on.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// How many rounds have been played.
    pub rounds: u64,
    /// The evaluator's sums.
    pub ledger: Ledger,
    /// The dynamics' own numbers, in any number of parts.
    pub parts: Vec<Vec<f64>>,
}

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
    pub(crate) fn new(dir: &Path, identity: u64, control: &Control) -> Self {
        Self {
            dir: dir.to_owned(),
            identity,
            control: control.clone(),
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
        let (saved, state) = self.load(job, seed)?;
        if let Some((written, [partial, target])) = saved.play.zip(self.play_paths(job, seed))
            && !(written.is_on_disk(&partial, &target, &self.control))
                .map_err(|halt| Fault::Halted(halt).at(&partial, None))?
        {
            return Err(self.lost_play(job, seed));
        }
        Ok(state.rounds)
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
    pub fn save(&self, job: &Job, saved: &Saved, state: &State) -> Result<(), FolderError> {
        let players = &state.ledger.players;
        let header = Header {
            rounds: state.rounds,
            cells: players.iter().map(|sums| sums.cells.len()).collect(),
            parts: state.parts.iter().map(Vec::len).collect(),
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
                let encode = |chunk: &[f64]| {
                    chunk
                        .iter()
                        .flat_map(|number| number.to_le_bytes())
                        .collect::<Vec<_>>()
                };
                numbers
                    .chunks(1 << 13)
                    .try_for_each(|chunk| put(&encode(chunk)))
            };
            put_numbers(&[state.ledger.weight])?;
            for sums in players {
                put_numbers(&[sums.scale, sums.utility])?;
                put_numbers(&sums.cells)?;
            }
            state.parts.iter().try_for_each(|part| put_numbers(part))?;
            out.write_all(&hasher.digest().to_le_bytes())
        })
    }

    /// Reads and checks the seed's checkpoint.
    pub fn load(&self, job: &Job, seed: u64) -> Result<(Saved, State), FolderError> {
        let path = self.path(job, seed);
        let bytes = std::fs::read(&path).map_err(|error| unreadable(&path, error))?;
        let intact = bytes.split_last_chunk().filter(|(body, sum)| {
            xxh3_64_with_seed(body, self.identity) == u64::from_le_bytes(**sum)
        });
        let (body, _) =
            intact.ok_or_else(|| FolderError::damaged(&path, "it fails its checksum"))?;
        let (saved, state) = decode(body).ok_or_else(|| {
            FolderError::damaged(&path, "it is not in a format that this icfr reads")
        })?;
        if (saved.record.job, saved.record.seed) != (job.index, seed) {
            return Err(FolderError::damaged(&path, "it belongs to another seed"));
        }
        Ok((saved, state))
    }
}

fn decode(body: &[u8]) -> Option<(Saved, State)> {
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
    let (rounds, ledger) = (header.rounds, Ledger { players, weight });
    Some((
        header.saved,
        State {
            rounds,
            ledger,
            parts,
        },
    ))
}
