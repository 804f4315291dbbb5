//! `state/`: what `--resume` and `merge` need.

pub(crate) mod checkpoint;
pub(crate) mod journal;
pub(crate) mod open_folder;
pub(crate) mod play_file;
pub(crate) mod record;
pub(crate) mod saved_play;

pub(crate) const STATE: &str = "state";
