//! A result folder that this process is writing.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::STATE;
use super::atomic::{PARTIAL, remove, write_whole};
use super::checkpoint::{self, Checkpoints};
use super::journal::Journal;
use super::manifest::{MANIFEST, Manifest};
use super::plots::remove_plots;
use super::record::Record;
use super::tables;
use crate::error::Writing;
use crate::plan::{Job, jobs};
use crate::{Existing, SweepError};

pub(crate) const OPTIMA: &str = "optima.json";
const LOCK: &str = "lock";

pub(crate) struct Folder {
    dir: PathBuf,
    manifest: Manifest,
    /// The manifest on disk of a resumed folder, until there proves to be work to do.
    untouched: Option<Manifest>,
    journal: Journal,
    /// The system lets go of the lock when the process ends, however it ends.
    _lock: File,
}

impl Folder {
    /// A folder that is resumed stays as it is until [`Self::begin`] or [`Self::finish`].
    pub fn open(dir: &Path, manifest: Manifest, existing: Existing) -> Result<Self, SweepError> {
        // Locking makes a file, so the folder has to be known as ours first.
        if !is_unused(dir) {
            if !dir.join(MANIFEST).exists() {
                return Err(SweepError::Foreign(dir.to_owned()));
            }
            Manifest::read(dir)?;
        }
        let (lock, mut untouched) = (lock(dir)?, None);
        if dir.join(MANIFEST).exists() {
            match existing {
                Existing::Refuse => return Err(SweepError::Occupied(dir.to_owned())),
                Existing::Overwrite => clear(dir)?,
                Existing::Resume => {
                    let made = untouched.insert(Manifest::read(dir)?);
                    if let Some(difference) = made.difference(&manifest, true) {
                        return Err(SweepError::Mismatch {
                            dir: dir.to_owned(),
                            difference,
                        });
                    }
                }
            }
        }
        let journal = Journal::open(dir, &manifest)?;
        if untouched.is_none() {
            manifest.write(dir)?;
        }
        Ok(Self {
            dir: dir.to_owned(),
            manifest,
            untouched,
            journal,
            _lock: lock,
        })
    }

    /// Marks a resumed folder as unfinished, before seeds are added to it.
    pub fn begin(&mut self) -> Result<(), SweepError> {
        if self.untouched.take().is_some() {
            self.manifest.write(&self.dir)?;
            remove_plots(&self.dir)?;
        }
        Ok(())
    }

    pub fn dir(&self) -> &Path {
        &self.dir
    }

    pub fn checkpoints(&self) -> Checkpoints {
        Checkpoints::new(&self.dir, self.manifest.identity())
    }

    /// Whether the seed is finished, with its play file if it has one.
    pub fn holds(&self, job: &Job, seed: u64) -> bool {
        self.journal.holds(job.index, seed)
            && job
                .play_file(seed)
                .is_none_or(|play| self.dir.join(play).exists())
    }

    pub fn add(&mut self, record: &Record) -> Result<(), SweepError> {
        self.journal.append(record)?;
        let checkpoint = checkpoint::path(&self.dir, record.job, record.seed);
        if checkpoint.exists() {
            self.journal.sync()?;
            remove(&checkpoint)?;
        }
        Ok(())
    }

    pub fn sync(&self) -> Result<(), SweepError> {
        self.journal.sync()
    }

    /// Of a sharded sweep, the first shard has the optima.
    pub fn lacks_optima(&self) -> bool {
        self.manifest.shard.is_none_or(|shard| shard.index == 1) && !self.dir.join(OPTIMA).exists()
    }

    pub fn write_optima(&self, text: &str) -> Result<(), SweepError> {
        write_whole(&self.dir.join(OPTIMA), |out| out.write_all(text.as_bytes()))
    }

    /// Writes the CSV files, and then says in the manifest that they are complete.
    pub fn finish(self, jobs: &[Job]) -> Result<(), SweepError> {
        self.sync()?;
        tables::write(&self.dir, jobs, &self.journal)?;
        remove_state(&self.dir, &[LOCK, "journal"])?;
        // If no seed was run here, the machine that the manifest names is still the one that was timed.
        Manifest {
            complete: true,
            settings: self.manifest.settings.clone(),
            ..self.untouched.unwrap_or(self.manifest)
        }
        .write(&self.dir)
    }
}

/// Whether the folder is missing, empty, or has only what a run makes before its manifest.
pub(crate) fn is_unused(dir: &Path) -> bool {
    let only = |dir: &Path, allowed: &dyn Fn(&str) -> bool| {
        let entries = fs::read_dir(dir).into_iter().flatten().flatten();
        !dir.is_file()
            && entries
                .map(|entry| entry.file_name())
                .all(|name| allowed(&name.to_string_lossy()))
    };
    only(dir, &|name| name == STATE || name.ends_with(PARTIAL))
        && only(&dir.join(STATE), &|name| name == LOCK)
}

fn lock(dir: &Path) -> Result<File, SweepError> {
    let path = dir.join(STATE).join(LOCK);
    let file = fs::create_dir_all(dir.join(STATE))
        .and_then(|()| File::create(&path))
        .writing(dir)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(SweepError::Locked(dir.to_owned())),
        // Some network file systems have no locks, and refusing those would refuse the cluster.
        Err(TryLockError::Error(error)) if error.kind() != std::io::ErrorKind::Unsupported => {
            Err(error).writing(&path)
        }
        _ => Ok(file),
    }
}

/// Deletes the files that icfr wrote, and no others. The manifest stays, marked as unfinished, until
/// the new one replaces it, so that a kill leaves a folder that is still known as ours.
fn clear(dir: &Path) -> Result<(), SweepError> {
    let mut old = Manifest::read(dir)?;
    old.complete = false;
    old.write(dir)?;
    for job in jobs(&old)? {
        for play in job.seeds.iter().filter_map(|&seed| job.play_file(seed)) {
            remove(&dir.join(&play))?;
            // A folder that still holds something is left alone.
            play.ancestors()
                .skip(1)
                .filter(|above| !above.as_os_str().is_empty())
                .for_each(|above| drop(fs::remove_dir(dir.join(above))));
        }
    }
    remove_plots(dir)?;
    tables::FILES
        .iter()
        .chain(&[OPTIMA])
        .try_for_each(|name| remove(&dir.join(name)))?;
    remove_state(dir, &[LOCK])
}

fn remove_state(dir: &Path, kept: &[&str]) -> Result<(), SweepError> {
    let state = dir.join(STATE);
    for entry in fs::read_dir(&state).writing(&state)? {
        let entry = entry.writing(&state)?;
        if kept.iter().all(|&name| entry.file_name() != name) {
            remove(&entry.path())?;
        }
    }
    Ok(())
}
