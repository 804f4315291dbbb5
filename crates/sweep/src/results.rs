//! A finished result folder, as the library's users see it.

use std::path::{Path, PathBuf};

use icfr_control::Control;
use icfr_results::{Existing, Fault, Final, Manifest, Row, jobs};

use crate::SweepError;

/// A finished result folder.
#[derive(Clone, Debug)]
pub struct Results {
    dir: PathBuf,
    manifest: Manifest,
}

impl Results {
    /// Opens a folder that `solve`, `run`, `reproduce` or `merge` has finished.
    pub fn open(dir: &Path) -> Result<Self, SweepError> {
        Ok(Self {
            dir: dir.to_owned(),
            manifest: Manifest::read_finished(dir)?,
        })
    }

    /// The folder.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// Gives each row of `convergence.csv` to `visit`, in order.
    pub fn rows(&self, visit: impl FnMut(Row)) -> Result<(), SweepError> {
        self.rows_with(&Control::new(), visit)
    }

    #[doc(hidden)]
    pub fn rows_with(&self, control: &Control, visit: impl FnMut(Row)) -> Result<(), SweepError> {
        Ok(icfr_results::rows(&self.dir, control, visit)?)
    }

    /// Where each algorithm ended on each game, in the order of the rows.
    pub fn finals(&self) -> Result<Vec<Final>, SweepError> {
        self.finals_with(&Control::new())
    }

    #[doc(hidden)]
    pub fn finals_with(&self, control: &Control) -> Result<Vec<Final>, SweepError> {
        Ok(icfr_results::finals(&self.dir, &self.manifest, control)?)
    }

    /// The saved play files, each with its game, algorithm and seed.
    pub fn play_files(&self) -> Result<Vec<(String, String, u64, PathBuf)>, SweepError> {
        let mut files = Vec::new();
        for job in jobs(&self.manifest) {
            let file = |&seed| {
                let path = self.dir.join(job.play_file(seed)?);
                Some((job.game.clone(), job.algorithm.clone(), seed, path))
            };
            files.extend(job.seeds.iter().filter_map(file));
        }
        Ok(files)
    }
}

/// Joins the finished shards in `dirs` into the result folder that one process would have written.
/// Missing, repeated and mismatched shards are refused by name.
pub fn merge(dirs: &[PathBuf], out: &Path, existing: Existing) -> Result<Results, SweepError> {
    merge_with(dirs, out, existing, &Control::new())
}

/// [`merge`], under the limits of `control`.
pub fn merge_with(
    dirs: &[PathBuf],
    out: &Path,
    existing: Existing,
    control: &Control,
) -> Result<Results, SweepError> {
    icfr_results::merge(dirs, out, existing, control).map_err(|error| match error.fault {
        Fault::Halted(halt) => SweepError::Merge(format!("{halt}; merge again, with --overwrite")),
        _ => error.into(),
    })?;
    Results::open(out)
}
