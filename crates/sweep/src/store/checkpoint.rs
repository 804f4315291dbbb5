//! `state/checkpoint-JOB-SEED`: a seed in progress.
//!
//! The file is a line with the format and its version; a [`Header`] in JSON on a line; the numbers
//! of a [`Snapshot`] as little-endian `f64`; and an XXH3 checksum of all that, keyed by the
//! manifest's identity. The numbers are the total weight and then, for each player, the scale, the
//! utility, the evaluator's cells and the regrets.

use std::path::{Path, PathBuf};

use icfr_gap::{Ledger, PlayerSums};
use icfr_learn::Snapshot;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::STATE;
use super::atomic::write_whole;
use super::play_file::{PlayFile, Written};
use super::record::Record;
use crate::SweepError;
use crate::plan::Job;

const MAGIC: &[u8] = b"icfr-checkpoint 1\n";

/// What a seed has produced so far.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Saved {
    pub record: Record,
    pub play: Option<Written>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    rounds: u64,
    /// For each player, how many cells and how many regrets.
    lengths: Vec<(usize, usize)>,
    saved: Saved,
}

pub(crate) struct Checkpoints {
    dir: PathBuf,
    identity: u64,
}

pub(crate) fn path(dir: &Path, job: usize, seed: u64) -> PathBuf {
    dir.join(STATE)
        .join(format!("checkpoint-{}-{seed}", job + 1))
}

impl Checkpoints {
    pub fn new(dir: &Path, identity: u64) -> Self {
        Self {
            dir: dir.to_owned(),
            identity,
        }
    }

    pub fn path(&self, job: &Job, seed: u64) -> PathBuf {
        path(&self.dir, job.index, seed)
    }

    /// How many rounds of the seed are saved. This checks the whole file, so that damage is reported
    /// before any work starts.
    pub fn rounds(&self, job: &Job, seed: u64) -> Result<u64, SweepError> {
        Ok(if self.path(job, seed).exists() {
            self.load(job, seed)?.1.rounds
        } else {
            0
        })
    }

    /// Opens the seed's play file, if it has one, after what is `written` of it.
    pub fn play_file(
        &self,
        job: &Job,
        seed: u64,
        written: Option<Written>,
    ) -> Result<Option<PlayFile>, SweepError> {
        let Some(target) = job.play_file(seed) else {
            return Ok(None);
        };
        let partial = self
            .dir
            .join(STATE)
            .join(format!("play-{}-{seed}", job.index + 1));
        let file = PlayFile::open(partial, self.dir.join(target), written)?;
        let cause = "the play file that it goes with is missing or has changed";
        file.map(Some)
            .ok_or_else(|| SweepError::damaged(&self.path(job, seed), cause))
    }

    pub fn save(&self, job: &Job, saved: &Saved, snapshot: &Snapshot) -> Result<(), SweepError> {
        let players = || snapshot.ledger.players.iter().zip(&snapshot.regrets);
        let lengths = players()
            .map(|(sums, regrets)| (sums.cells.len(), regrets.len()))
            .collect();
        let header = Header {
            rounds: snapshot.rounds,
            lengths,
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
            put_numbers(&[snapshot.ledger.weight])?;
            for (sums, regrets) in players() {
                [&[sums.scale, sums.utility][..], &sums.cells, regrets]
                    .into_iter()
                    .try_for_each(&mut put_numbers)?;
            }
            out.write_all(&hasher.digest().to_le_bytes())
        })
    }

    pub fn load(&self, job: &Job, seed: u64) -> Result<(Saved, Snapshot), SweepError> {
        let path = self.path(job, seed);
        let bytes = std::fs::read(&path).map_err(|error| SweepError::file(&path, None, error))?;
        let intact = bytes.split_last_chunk().filter(|(body, sum)| {
            xxh3_64_with_seed(body, self.identity) == u64::from_le_bytes(**sum)
        });
        let (body, _) =
            intact.ok_or_else(|| SweepError::damaged(&path, "it fails its checksum"))?;
        let (saved, snapshot) = decode(body).ok_or_else(|| {
            SweepError::damaged(&path, "it is not in a format that this icfr reads")
        })?;
        if (saved.record.job, saved.record.seed) != (job.index, seed) {
            return Err(SweepError::damaged(&path, "it belongs to another seed"));
        }
        Ok((saved, snapshot))
    }
}

fn decode(body: &[u8]) -> Option<(Saved, Snapshot)> {
    let body = body.strip_prefix(MAGIC)?;
    let (header, numbers) = body.split_at(body.iter().position(|&byte| byte == b'\n')? + 1);
    let Header {
        rounds,
        lengths,
        saved,
    } = serde_json::from_slice(header).ok()?;
    let mut numbers = numbers
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f64::from_le_bytes(bytes));
    let (mut ledger, mut regrets) = (
        Ledger {
            players: Vec::new(),
            weight: numbers.next()?,
        },
        Vec::new(),
    );
    for (cells, rows) in lengths {
        let (scale, utility) = (numbers.next()?, numbers.next()?);
        ledger.players.push(PlayerSums {
            cells: numbers.by_ref().take(cells).collect(),
            utility,
            scale,
        });
        regrets.push(numbers.by_ref().take(rows).collect());
    }
    Some((
        saved,
        Snapshot {
            rounds,
            ledger,
            regrets,
        },
    ))
}
