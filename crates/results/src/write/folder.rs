//! Opens a folder for writing, under its lock, and adds to it.

use std::collections::HashSet;
use std::fs::{self, File, Permissions, TryLockError};
use std::path::{Path, PathBuf};

use icfr_control::Control;
use icfr_game::Game;
use icfr_text::output::PARTIAL;

use super::plots::remove_plots;
use super::tables;
use crate::atomic::remove;
use crate::columns::FILES;
use crate::error::{Fault, FolderError, Writing};
use crate::manifest::{MANIFEST, Manifest};
use crate::optima::{self, OPTIMA, Optima};
use crate::plan::{Job, jobs};
use crate::state::STATE;
use crate::state::checkpoint::{self, Checkpoints};
use crate::state::journal::Journal;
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
    dir: PathBuf,
    manifest: Manifest,
    /// The manifest on disk of a resumed folder, until there proves to be work to do.
    untouched: Option<Manifest>,
    journal: Journal,
    control: Control,
    /// Of the files that were deleted to overwrite the folder, for those that take their place.
    modes: Vec<(PathBuf, Permissions)>,
    /// The system lets go of the lock when the process ends, however it ends.
    _lock: File,
}

impl FolderWriter {
    /// SHIM
    pub fn open(dir: &Path, manifest: Manifest, existing: Existing) -> Result<Self, FolderError> {
        Self::open_with(dir, manifest, existing, &Control::new())
    }

    /// A folder that is resumed stays as it is until [`Self::begin`] or [`Self::finish`].
    pub fn open_with(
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
        let journal = Journal::open(dir, &manifest, control)?;
        if untouched.is_none() {
            manifest.write(dir)?;
        }
        Ok(Self {
            dir: dir.to_owned(),
            manifest,
            untouched,
            journal,
            control: control.clone(),
            modes,
            _lock: lock,
        })
    }

    /// Marks a resumed folder as unfinished, before seeds are added to it.
    pub fn begin(&mut self) -> Result<(), FolderError> {
        if self.untouched.take().is_some() {
            self.manifest.write(&self.dir)?;
            remove_plots(&self.dir)?;
        }
        Ok(())
    }

    /// The folder.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// Its seeds in progress, for any thread to read and write.
    pub fn checkpoints(&self) -> Checkpoints {
        Checkpoints::new(&self.dir, self.manifest.identity(), &self.control)
    }

    /// Whether the seed is finished, with its play file if it has one.
    pub fn holds(&self, job: &Job, seed: u64) -> bool {
        let stopped_at = self.journal.timed_out.get(&(job.index, seed));
        self.journal.holds(job.index, seed)
            && stopped_at.is_none_or(|&seconds| seconds >= time_limit(&self.manifest))
            && job
                .play_file(seed)
                .is_none_or(|play| self.dir.join(play).exists())
    }

    /// Refuses the play files of finished seeds that were cut short or changed. Gives the jobs, by
    /// index, and the seeds of those that are left to the evaluator.
    pub fn check_play_files<'a>(
        &self,
        game: impl Fn(&Job) -> &'a Game,
    ) -> Result<Vec<(usize, u64)>, FolderError> {
        let is_finished = |job: &Job, seed| self.holds(job, seed);
        saved_play::check(
            &self.dir,
            &self.manifest,
            &self.journal,
            &self.control,
            is_finished,
            |job| Some(game(job)),
        )
    }

    /// Adds a finished seed to the journal.
    pub fn add(&mut self, record: &Record) -> Result<(), FolderError> {
        self.journal.append(record)?;
        let checkpoint = checkpoint::path(&self.dir, record.job, record.seed);
        let timed_out = self
            .journal
            .timed_out
            .contains_key(&(record.job, record.seed));
        if !timed_out && checkpoint.exists() {
            self.journal.sync()?;
            remove(&checkpoint)?;
        }
        Ok(())
    }

    /// A finished seed's record.
    pub fn record(&self, job: &Job, seed: u64) -> Result<Record, FolderError> {
        self.journal.read(job.index, seed)
    }

    /// Puts the journal on disk.
    pub fn sync(&self) -> Result<(), FolderError> {
        self.journal.sync()
    }

    /// Of a sharded sweep, the first shard has the optima.
    pub fn lacks_optima(&self) -> bool {
        self.manifest.shard.is_none_or(|[index, _]| index == 1) && !self.dir.join(OPTIMA).exists()
    }

    /// Writes `optima.json`.
    pub fn write_optima(&self, optima: &Optima) -> Result<(), FolderError> {
        optima::write(&self.dir, optima)
    }

    /// Writes the CSV files, and then says in the manifest that they are complete.
    pub fn finish(&mut self) -> Result<(), FolderError> {
        self.sync()?;
        let endings = tables::write(
            &self.dir,
            &jobs(&self.manifest),
            &self.journal,
            &self.control,
        )?;
        for (path, mode) in self.modes.drain(..) {
            // The new results may have no such file.
            drop(fs::set_permissions(path, mode));
        }
        let timed_out = self.journal.timed_out.keys();
        let checkpoints = timed_out.map(|&(job, seed)| checkpoint::path(&self.dir, job, seed));
        remove_state(
            &self.dir,
            checkpoints.chain([self.journal.path.clone()]).collect(),
        )?;
        // If no seed was run here, the machine that the manifest names is still the one that was timed.
        Manifest {
            complete: true,
            endings,
            settings: self.manifest.settings.clone(),
            ..self.untouched.take().unwrap_or(self.manifest.clone())
        }
        .write(&self.dir)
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
    if is_finished && made.settings.save_play {
        let journal = Journal::open(dir, &made, control)?;
        saved_play::check(dir, &made, &journal, control, |_, _| true, |_| None)?;
    }
    Ok(is_finished && missing_play(dir, &made).is_none())
}

/// The first play file that the folder should have, and lacks.
pub(super) fn missing_play(dir: &Path, manifest: &Manifest) -> Option<PathBuf> {
    let jobs = jobs(manifest);
    jobs.iter()
        .flat_map(|job| job.seeds.iter().filter_map(|&seed| job.play_file(seed)))
        .map(|play| dir.join(play))
        .find(|play| !play.exists())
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
        let entries = fs::read_dir(dir).into_iter().flatten().flatten();
        !dir.is_file()
            && entries
                .map(|entry| entry.file_name())
                .all(|name| allowed(&name.to_string_lossy()))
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
    for job in jobs(&old) {
        for play in job.seeds.iter().filter_map(|&seed| job.play_file(seed)) {
            take(dir.join(&play))?;
            // A folder that still holds something is left alone.
            play.ancestors()
                .skip(1)
                .filter(|above| !above.as_os_str().is_empty())
                .for_each(|above| drop(fs::remove_dir(dir.join(above))));
        }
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
