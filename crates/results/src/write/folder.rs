//! Opens a folder for writing, under its lock, and adds to it.

use std::collections::HashSet;
use std::fs::{self, File, Permissions, TryLockError};
use std::path::{Path, PathBuf};

use icfr_control::Control;
use icfr_game::Game;
use icfr_text::output::PARTIAL;

use super::plots::remove_plots;
use super::tables;
use crate::columns::FILES;
use crate::error::{Fault, FolderError, InFile};
use crate::files::{entries, remove};
use crate::manifest::{MANIFEST, Manifest};
use crate::optima::{self, OPTIMA, Optima};
use crate::plan::{Job, jobs};
use crate::state::STATE;
use crate::state::checkpoint::{self, Checkpoints};
use crate::state::open_folder::OpenFolder;
use crate::state::record::Record;
use crate::state::saved_play;

const LOCK: &str = "lock";

/// What to do with results that the folder already holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Leave them alone, and fail.
    #[default]
    Refuse,
    /// Go on from them.
    Resume,
    /// Delete them.
    Overwrite,
}

/// A result folder that this process is writing.
pub struct FolderWriter {
    open: OpenFolder,
    /// The manifest on disk of a resumed folder, until there proves to be work to do.
    untouched: Option<Manifest>,
    /// Of the files that were deleted to overwrite the folder, for those that take their place.
    modes: Vec<(PathBuf, Permissions)>,
    /// The system lets go of the lock when the process ends, however it ends.
    _lock: File,
}

impl FolderWriter {
    /// A folder that is resumed stays as it is until [`Self::begin`] or [`Self::finish`].
    pub fn open(
        dir: &Path,
        manifest: Manifest,
        existing: Existing,
        control: &Control,
    ) -> Result<Self, FolderError> {
        // Locking makes a file, so the folder has to be known as ours first.
        earlier(dir)?;
        let (lock, mut untouched) = (lock(dir, File::try_lock)?, None);
        let mut modes = Vec::new();
        if let Some(made) = earlier(dir)? {
            check(dir, &made, &manifest, existing)?;
            if existing == Existing::Overwrite {
                modes = clear(dir, made)?;
            } else {
                untouched = Some(made);
            }
        }
        let open = OpenFolder::new(dir, manifest, control)?;
        if untouched.is_none() {
            open.manifest.write(dir)?;
        }
        Ok(Self {
            open,
            untouched,
            modes,
            _lock: lock,
        })
    }

    /// Marks a resumed folder as unfinished, before seeds are added to it.
    pub fn begin(&mut self) -> Result<(), FolderError> {
        if self.untouched.take().is_some() {
            self.open.manifest.write(&self.open.dir)?;
            remove_plots(&self.open.dir)?;
        }
        Ok(())
    }

    /// The folder.
    pub fn dir(&self) -> &Path {
        &self.open.dir
    }

    /// Its seeds in progress, for any thread to read and write.
    pub fn checkpoints(&self) -> Checkpoints {
        Checkpoints::new(&self.open)
    }

    /// Whether the seed is finished, with its play file if it has one.
    pub fn holds(&self, job: &Job, seed: u64) -> bool {
        let stopped_at = self.open.journal.timed_out.get(&(job.index, seed));
        self.open.journal.holds(job.index, seed)
            && stopped_at.is_none_or(|&seconds| seconds >= time_limit(&self.open.manifest))
            && job
                .play_file(seed)
                .is_none_or(|play| self.open.dir.join(play).exists())
    }

    /// Refuses the play files of finished seeds that were cut short or changed. Gives the jobs, by
    /// index, and the seeds of those that are left to the evaluator.
    pub fn check_play_files<'a>(
        &self,
        game: impl Fn(&Job) -> &'a Game,
    ) -> Result<Vec<(usize, u64)>, FolderError> {
        let is_finished = |job: &Job, seed| self.holds(job, seed);
        saved_play::check(&self.open, is_finished, |job| Some(game(job)))
    }

    /// Adds a finished seed to the journal.
    pub fn add(&mut self, record: &Record) -> Result<(), FolderError> {
        let OpenFolder { dir, journal, .. } = &mut self.open;
        journal.append(record)?;
        let checkpoint = checkpoint::path(dir, record.job, record.seed);
        let timed_out = journal.timed_out.contains_key(&(record.job, record.seed));
        if !timed_out && checkpoint.exists() {
            journal.sync()?;
            remove(&checkpoint)?;
        }
        Ok(())
    }

    /// A finished seed's record.
    pub fn record(&self, job: &Job, seed: u64) -> Result<Record, FolderError> {
        self.open.journal.read(job.index, seed)
    }

    /// Puts the journal on disk.
    pub fn sync(&self) -> Result<(), FolderError> {
        self.open.journal.sync()
    }

    /// Of a sharded sweep, the first shard has the optima.
    pub fn lacks_optima(&self) -> bool {
        self.open.manifest.shard.is_none_or(|[index, _]| index == 1)
            && !self.open.dir.join(OPTIMA).exists()
    }

    /// Writes `optima.json`.
    pub fn write_optima(&self, optima: &Optima) -> Result<(), FolderError> {
        optima::write(&self.open.dir, optima)
    }

    /// Writes the CSV files, and then says in the manifest that they are complete.
    pub fn finish(&mut self) -> Result<(), FolderError> {
        self.sync()?;
        let endings = tables::write(&self.open)?;
        for (path, mode) in self.modes.drain(..) {
            // The new results may have no such file.
            drop(fs::set_permissions(path, mode));
        }
        let OpenFolder { dir, journal, .. } = &self.open;
        let timed_out = journal.timed_out.keys();
        let checkpoints = timed_out.map(|&(job, seed)| checkpoint::path(dir, job, seed));
        remove_state(dir, checkpoints.chain([journal.path.clone()]).collect())?;
        // If no seed was run here, the machine that the manifest names is still the one that was timed.
        Manifest {
            complete: true,
            endings,
            settings: self.open.manifest.settings.clone(),
            ..self.untouched.take().unwrap_or(self.open.manifest.clone())
        }
        .write(dir)
    }
}

/// Whether `dir` already holds all that a sweep with the manifest `wanted` would put there. It refuses
/// the folders that [`FolderWriter::open`] refuses, and writes nothing.
pub fn is_done(
    dir: &Path,
    wanted: &Manifest,
    existing: Existing,
    control: &Control,
) -> Result<bool, FolderError> {
    let Some(made) = earlier(dir)? else {
        return Ok(false);
    };
    check(dir, &made, wanted, existing)?;
    let timed_out = made.endings.iter().any(|it| it.time_limit > 0);
    let is_finished = existing == Existing::Resume
        && made.complete
        && made.difference(wanted, false).is_none()
        && !(timed_out && time_limit(&made) < time_limit(wanted));
    if !(is_finished && made.settings.save_play) {
        return Ok(is_finished);
    }
    let folder = OpenFolder::new(dir, made, control)?;
    saved_play::check(&folder, |_, _| true, |_| None)?;
    Ok(folder.missing_play().is_none())
}

fn time_limit(manifest: &Manifest) -> f64 {
    manifest.settings.time_limit.unwrap_or(f64::INFINITY)
}

/// The manifest of the results that `dir` holds, if any. A folder of other files is refused.
fn earlier(dir: &Path) -> Result<Option<Manifest>, FolderError> {
    if is_unused(dir) {
        Ok(None)
    } else if dir.join(MANIFEST).exists() {
        Manifest::read(dir).map(Some)
    } else {
        Err(Fault::Foreign.at(dir, None))
    }
}

/// Whether the results that were `made` may give way to, or grow into, those `wanted`.
fn check(
    dir: &Path,
    made: &Manifest,
    wanted: &Manifest,
    existing: Existing,
) -> Result<(), FolderError> {
    let fault = match existing {
        Existing::Refuse => Some(Fault::Occupied),
        Existing::Resume => made.difference(wanted, true).map(Fault::Mismatch),
        Existing::Overwrite => None,
    };
    fault.map_or(Ok(()), |fault| Err(fault.at(dir, None)))
}

/// Whether the folder is missing, empty, or has only what a run makes before its manifest.
fn is_unused(dir: &Path) -> bool {
    let only = |dir: &Path, allowed: &dyn Fn(&str) -> bool| {
        !dir.is_file() && entries(dir).all(|it| allowed(&it.file_name().to_string_lossy()))
    };
    only(dir, &|name| name == STATE || name.ends_with(PARTIAL))
        && only(&dir.join(STATE), &|name| name == LOCK)
}

fn lock(
    dir: &Path,
    try_lock: impl Fn(&File) -> Result<(), TryLockError>,
) -> Result<File, FolderError> {
    let path = dir.join(STATE).join(LOCK);
    let file = fs::create_dir_all(dir.join(STATE))
        .and_then(|()| File::create(&path))
        .writing(dir)?;
    match try_lock(&file) {
        Err(TryLockError::WouldBlock) => Err(Fault::Locked.at(dir, None)),
        // A network file system without locks says so in many ways: ENOLCK, ENOSYS, EOPNOTSUPP, the
        // kernel's own 524. Refusing those would refuse the cluster, and a failing disk shows at the
        // next write.
        _ => Ok(file),
    }
}

/// Deletes the files that icfr wrote, and no others. The manifest stays, marked as unfinished, until
/// the new one replaces it, so that a kill leaves a folder that is still known as ours. Gives the modes
/// that the results had.
fn clear(dir: &Path, mut old: Manifest) -> Result<Vec<(PathBuf, Permissions)>, FolderError> {
    let mut modes = Vec::new();
    let mut take = |path: PathBuf| {
        let file = path.metadata().ok().filter(fs::Metadata::is_file);
        modes.extend(file.map(|it| (path.clone(), it.permissions())));
        remove(&path)
    };
    old.complete = false;
    old.write(dir)?;
    for play in jobs(&old).iter().flat_map(Job::play_files) {
        take(dir.join(&play))?;
        // A folder that still holds something is left alone.
        play.ancestors()
            .skip(1)
            .filter(|above| !above.as_os_str().is_empty())
            .for_each(|above| drop(fs::remove_dir(dir.join(above))));
    }
    remove_plots(dir)?;
    FILES
        .iter()
        .chain(&[OPTIMA])
        .try_for_each(|name| take(dir.join(name)))?;
    remove_state(dir, HashSet::new())?;
    Ok(modes)
}

/// Empties `state/` but for the lock and what is `kept`.
fn remove_state(dir: &Path, mut kept: HashSet<PathBuf>) -> Result<(), FolderError> {
    let state = dir.join(STATE);
    kept.insert(state.join(LOCK));
    for entry in fs::read_dir(&state).writing(&state)? {
        let entry = entry.writing(&state)?;
        if !kept.contains(&entry.path()) {
            remove(&entry.path())?;
        }
    }
    Ok(())
}

#[test]
fn only_a_lock_that_is_held_stops_a_run() {
    let dir = tempfile::tempdir().unwrap();
    // ENOLCK, ENOSYS, EOPNOTSUPP and ENOTSUPP, as Linux numbers them.
    for code in [37, 38, 95, 524] {
        let failure = |_: &File| Err(TryLockError::Error(std::io::Error::from_raw_os_error(code)));
        assert!(lock(dir.path(), failure).is_ok(), "{code}");
    }
    let _held = lock(dir.path(), File::try_lock).unwrap();
    let refusal = lock(dir.path(), File::try_lock).unwrap_err();
    assert!(matches!(refusal.fault, Fault::Locked));
}
