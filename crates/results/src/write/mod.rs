//! Makes, resumes, replaces and merges folders.

pub(crate) mod folder;
pub(crate) mod merge;
pub(crate) mod numbered;
mod plots;
mod tables;
