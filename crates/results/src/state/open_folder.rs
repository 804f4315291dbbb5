//! A folder with its journal indexed.

use std::path::{Path, PathBuf};

use icfr_control::Control;

use super::journal::Journal;
use crate::error::FolderError;
use crate::manifest::Manifest;
use crate::plan::{Job, jobs};

/// What a folder is to hold and which seeds it does hold, with the control of the call that opened it.
pub(crate) struct OpenFolder {
    pub dir: PathBuf,
    pub manifest: Manifest,
    pub jobs: Vec<Job>,
    pub journal: Journal,
    pub control: Control,
}

impl OpenFolder {
    pub fn new(dir: &Path, manifest: Manifest, control: &Control) -> Result<Self, FolderError> {
        Ok(Self {
            dir: dir.to_owned(),
            jobs: jobs(&manifest),
            journal: Journal::open(dir, &manifest, control)?,
            manifest,
            control: control.clone(),
        })
    }

    /// Every seed that it is to hold, with its job.
    pub fn seeds(&self) -> impl Iterator<Item = (&Job, u64)> {
        (self.jobs.iter()).flat_map(|job| job.seeds.iter().map(move |&seed| (job, seed)))
    }

    /// The first play file that it should have, and lacks.
    pub fn missing_play(&self) -> Option<PathBuf> {
        let plays = self.jobs.iter().flat_map(Job::play_files);
        (plays.map(|play| self.dir.join(play))).find(|play| !play.exists())
    }
}
