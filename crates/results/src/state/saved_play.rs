//! Whether the play file of a finished seed is still the one that its run wrote.

use std::fs::File;
use std::path::{Path, PathBuf};

use icfr_play::Outline;

use super::journal::Journal;
use super::play_file::Written;
use super::record::Record;
use crate::algorithm::AlgorithmEntry;
use crate::error::{Fault, FolderError, unreadable};
use crate::manifest::Manifest;
use crate::plan::{Job, jobs};

/// A refusal names this many files at most.
const MOST_NAMED: usize = 20;

enum Condition {
    Whole,
    Changed,
    /// Only the evaluator can tell.
    Unknown,
}

fn condition(
    path: &Path,
    record: &Record,
    algorithm: &AlgorithmEntry,
) -> Result<Condition, FolderError> {
    let found = File::open(path).and_then(Written::of);
    if record.play_file == Some(found.map_err(|error| unreadable(path, error))?) {
        return Ok(Condition::Whole);
    }
    let Some(outline) = Outline::of(path) else {
        return Ok(Condition::Changed);
    };
    let rounds = record.points.last().map_or(0, |point| point.iteration);
    // Without a checksum, the file has a profile for each round, or else is a chosen play. A built-in
    // algorithm gives that a weight of 1 in all, and a user's may do anything.
    let is_chosen = !algorithm.sampled && (outline.weight - 1.0).abs() < 1e-12;
    Ok(match (outline.compressed_to, record.play_file) {
        (Some(profiles), _) if profiles == outline.profiles => Condition::Whole,
        (None, None) if outline.profiles == rounds => Condition::Whole,
        (None, None) if is_chosen || algorithm.is_own() => Condition::Unknown,
        _ => Condition::Changed,
    })
}

/// Refuses the play files that were cut short or changed, among those that exist and are `wanted`.
/// Gives the jobs, by index, and the seeds of those that cannot be judged without their game.
pub(crate) fn check(
    dir: &Path,
    manifest: &Manifest,
    journal: &Journal,
    wanted: impl Fn(&Job, u64) -> bool,
) -> Result<Vec<(usize, u64)>, FolderError> {
    let (mut changed, mut unknown) = (Vec::<PathBuf>::new(), Vec::new());
    for job in jobs(manifest) {
        for &seed in &job.seeds {
            let path = job.play_file(seed).map(|play| dir.join(play));
            let is_saved = |path: &PathBuf| journal.holds(job.index, seed) && path.exists();
            let Some(path) = path.filter(|path| wanted(&job, seed) && is_saved(path)) else {
                continue;
            };
            let record = journal.read(job.index, seed)?;
            match condition(&path, &record, &manifest.algorithm(&job.algorithm))? {
                Condition::Whole => {}
                Condition::Changed => changed.push(path),
                Condition::Unknown => unknown.push((job.index, seed)),
            }
        }
    }
    let Some((first, others)) = changed.split_first() else {
        return Ok(unknown);
    };
    let named = others.iter().take(MOST_NAMED - 1);
    let mut named: Vec<_> = named.map(|path| path.display().to_string()).collect();
    if others.len() > named.len() {
        named.push(format!("and {} more", others.len() - named.len()));
    }
    let others = if named.is_empty() {
        String::new()
    } else {
        format!(". The same holds for {}", named.join(", "))
    };
    Err(Fault::ChangedPlay { others }.at(first, None))
}

/// Refuses `play`, a play file of the result folder `dir`, if its journal shows it to be cut short or
/// changed.
pub fn check_play_file(dir: &Path, play: &Path) -> Result<(), FolderError> {
    let manifest = Manifest::read(dir)?;
    // Reading results has never needed the journal.
    let Ok(journal) = Journal::open(dir, &manifest) else {
        return Ok(());
    };
    let is_it = |job: &Job, seed| job.play_file(seed).is_some_and(|it| dir.join(it) == play);
    check(dir, &manifest, &journal, is_it).map(drop)
}
