//! Makes, resumes, replaces and merges folders.

pub(crate) mod folder;
pub(crate) mod merge;
pub(crate) mod numbered;
pub(crate) mod own_files;
mod plots;
mod tables;
