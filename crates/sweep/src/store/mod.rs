//! The files of a result folder.

pub(crate) mod atomic;
pub(crate) mod checkpoint;
pub(crate) mod folder;
pub(crate) mod journal;
pub(crate) mod manifest;
pub(crate) mod play_file;
pub(crate) mod plots;
pub(crate) mod record;
pub(crate) mod tables;

/// The subfolder with what `--resume` and `merge` need.
pub(crate) const STATE: &str = "state";
