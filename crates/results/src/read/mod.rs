//! Reads a finished folder, which people may have sorted, trimmed or saved from a spreadsheet.

pub(crate) mod finals;
pub(crate) mod folder;
pub(crate) mod run;
