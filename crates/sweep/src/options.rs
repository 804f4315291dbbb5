//! Where and how a sweep runs.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use icfr_play::Digest;
use icfr_results::{Claim, Existing};

use crate::Shard;

/// Where and how a sweep runs. None of this changes a seed's results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The result folder.
    pub out: PathBuf,
    /// What to do with results that it already holds.
    pub existing: Existing,
    /// How many threads; by default, one for each core.
    pub threads: Option<usize>,
    /// The part of the sweep to run; by default, all.
    pub shard: Option<Shard>,
    /// How often a seed in progress is saved.
    pub checkpoint_every: Duration,
    /// The vector instructions by name; by default, the widest that the processor has.
    pub vectors: Option<String>,
    /// Whether to play each seed again through the evaluator alone, and fail with
    /// [`SweepError::Audit`](crate::SweepError::Audit) if a gap differs by more than rounding.
    pub audit: bool,
    /// Where to leave the digest of the first job's first seed, if this call plays all of its rounds.
    /// Gathering it slows them, but spares playing them again.
    #[doc(hidden)]
    pub digest: Option<Arc<OnceLock<Digest>>>,
    _claim: Arc<Claim>,
}

impl Options {
    /// The default options, with results in `out`.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self {
            out: out.into(),
            existing: Existing::default(),
            threads: None,
            shard: None,
            checkpoint_every: Duration::from_secs(30),
            vectors: None,
            audit: false,
            digest: None,
            _claim: Arc::default(),
        }
    }

    /// The default options, with results in `parent/name`, or in `name-2`, `name-3` and so on if that
    /// is taken. To resume or overwrite, the last of those that exists.
    ///
    /// A new folder is made at once, so that runs which start together never share one. If it is still
    /// empty when these options are dropped, it is removed.
    pub fn numbered(parent: &Path, name: &str, existing: Existing) -> Self {
        let (out, claim) = icfr_results::numbered(parent, name, existing);
        Self {
            existing,
            _claim: Arc::new(claim),
            ..Self::new(out)
        }
    }
}
