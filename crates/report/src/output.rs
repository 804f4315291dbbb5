//! Names and writes the output files.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{ReportError, ReportFault};

const LONGEST_STEM: usize = 60;

/// Replaces the file at `path` in one step, making its directory if need be.
pub fn write_whole(path: &Path, text: &str) -> Result<(), ReportError> {
    static WRITES: AtomicU64 = AtomicU64::new(0);
    if let Some(dir) = path.parent() {
        fs::create_dir_all(dir).map_err(|error| ReportFault::Write(error).at(dir, None))?;
    }
    let serial = WRITES.fetch_add(1, Ordering::Relaxed);
    let partial = path.with_file_name(format!(".plot-{}-{serial}.tmp", std::process::id()));
    File::create(&partial)
        .and_then(|mut file| {
            file.write_all(text.as_bytes())
                .and_then(|()| file.sync_data())
        })
        .and_then(|()| fs::rename(&partial, path))
        .map_err(|error| {
            // The first failure is the one to report.
            let _ = fs::remove_file(&partial);
            ReportFault::Write(error).at(path, None)
        })
}

/// Hands out parts of file names that are portable, and distinct even where case is ignored.
#[derive(Default)]
pub struct Stems(HashSet<String>);

impl Stems {
    pub fn claim(&mut self, name: &str) -> String {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
        let words = words
            .map(|word| word.trim_matches('.'))
            .filter(|word| !word.is_empty());
        let mut base = words.collect::<Vec<_>>().join("-");
        base.truncate(LONGEST_STEM);
        let base = if base.is_empty() {
            "game"
        } else {
            base.trim_end_matches(['-', '.'])
        };
        let (mut stem, mut copy) = (base.to_owned(), 1);
        while !self.0.insert(stem.to_ascii_lowercase()) {
            copy += 1;
            stem = format!("{base}-{copy}");
        }
        stem
    }
}
