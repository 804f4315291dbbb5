//! Whether the play file of a finished seed is still the one that its run wrote.

use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::{Concept, Evaluator, Gaps};
use icfr_play::Outline;

use super::open_folder::OpenFolder;
use super::play_file::Written;
use super::record::{Point, Record};
use crate::algorithm::AlgorithmEntry;
use crate::error::{Fault, FolderError, InFile};
use crate::manifest::Manifest;
use crate::plan::Job;

/// A refusal names this many files at most.
const MOST_NAMED: usize = 20;

enum Condition {
    Whole,
    Changed,
    /// Only its gaps and utilities can tell.
    Unknown,
}

fn condition(
    path: &Path,
    record: &Record,
    algorithm: &AlgorithmEntry,
    game: Option<&Game>,
    control: &Control,
) -> Result<Condition, FolderError> {
    let found = File::open(path).and_then(|file| Written::of(control.checked(file)));
    if record.play_file == Some(found.reading(path)?) {
        return Ok(Condition::Whole);
    }
    let Some(outline) = Outline::of(path, control).reading(path)? else {
        return Ok(Condition::Changed);
    };
    let rounds = record.points.last().map_or(0, |point| point.iteration);
    let profiles = outline.profiles;
    let is_whole = match (outline.compressed_to, record.play_file) {
        (Some(counted), _) => counted == profiles,
        (None, Some(_)) => false,
        // The rest is for older folders, in which nothing says that a file was compressed in place.
        (None, None) if profiles == rounds => true,
        // A user's algorithm may weigh its rounds in any way.
        (None, None) if algorithm.is_own() && (outline.weight - 1.0).abs() > outline.rounding => {
            return Ok(Condition::Unknown);
        }
        // Averaging equally many rounds into each profile can give the same weights as a cut does.
        (None, None) if has_weights_of_first_rounds(outline) => {
            // `compress` may keep one sampled round alone, with 1.5 times the gap. Other first rounds
            // come out of it only where the play has not moved.
            let slack = if algorithm.sampled { 1.5 } else { 1.0 };
            let slack = (profiles == 1).then_some(slack);
            let is_averaged = |game| !starts_with_first_round(game, path, record, slack);
            rounds.is_multiple_of(profiles) && game.map_or(profiles == 1, is_averaged)
        }
        // The weights of a play that was chosen or compressed sum to at least 1.
        (None, None) => outline.weight >= 1.0 - outline.rounding,
    };
    Ok(if is_whole {
        Condition::Whole
    } else {
        Condition::Changed
    })
}

/// Round t has the weight tᵖ, and p was at most 4 in the releases that kept no checksum.
fn has_weights_of_first_rounds(outline: Outline) -> bool {
    (0..=4).any(|power| {
        let total: f64 = (1..=outline.profiles).map(|t| (t as f64).powi(power)).sum();
        (total - outline.weight).abs() <= 1e-12 * total
    })
}

/// Whether the file's first profile may be that of the first round, and its gap is not within
/// `slack` times the last one.
fn starts_with_first_round(game: &Game, path: &Path, record: &Record, slack: Option<f64>) -> bool {
    let mut evaluator = Evaluator::new(game);
    drop(icfr_play::read(game, path, |profile, weight| {
        evaluator.observe(game, profile, weight);
        ControlFlow::Break(())
    }));
    let (Ok(found), Some(first), Some(last)) = (
        evaluator.try_gaps(game),
        record.points.first(),
        record.points.last(),
    ) else {
        return true;
    };
    let recorded = first.players.as_flattened();
    let rounding = 1e-9 * recorded.iter().fold(0.0, |most, it| it.abs().max(most));
    let gap = |players: &[Gaps]| Gaps::largest(players, Concept::Efce);
    if slack.is_some_and(|slack| gap(&found) <= slack * gap(&last.gaps()) + rounding) {
        return false;
    }
    let found = Point::new(1, 0.0, &found).players;
    let mut pairs = found.as_flattened().iter().zip(recorded);
    first.iteration > 1 || pairs.all(|(a, b)| (a - b).abs() <= rounding)
}

/// Refuses the play files that were cut short or changed, among those that exist and are `wanted`.
/// Gives the jobs, by index, and the seeds of those that are left to the evaluator.
pub(crate) fn check<'a>(
    folder: &OpenFolder,
    wanted: impl Fn(&Job, u64) -> bool,
    game: impl Fn(&Job) -> Option<&'a Game>,
) -> Result<Vec<(usize, u64)>, FolderError> {
    let (mut changed, mut unknown) = (Vec::<PathBuf>::new(), Vec::new());
    for (job, seed) in folder.seeds() {
        let path = job.play_file(seed).map(|play| folder.dir.join(play));
        let is_saved = |path: &PathBuf| folder.journal.holds(job.index, seed) && path.exists();
        let Some(path) = path.filter(|path| wanted(job, seed) && is_saved(path)) else {
            continue;
        };
        let record = folder.journal.read(job.index, seed)?;
        let algorithm = folder.manifest.algorithm(&job.algorithm);
        match condition(&path, &record, &algorithm, game(job), &folder.control)? {
            Condition::Whole => {}
            Condition::Changed => changed.push(path),
            Condition::Unknown => unknown.push((job.index, seed)),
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

/// Refuses `play`, a play file of `game` in the result folder `dir`, if its journal shows it to be cut
/// short or changed.
pub fn check_play_file(
    dir: &Path,
    play: &Path,
    game: &Game,
    control: &Control,
) -> Result<(), FolderError> {
    // Reading results has never needed the journal.
    let Ok(folder) = OpenFolder::new(dir, Manifest::read(dir)?, control) else {
        return Ok(());
    };
    let is_it = |job: &Job, seed| job.play_file(seed).is_some_and(|it| dir.join(it) == play);
    check(&folder, is_it, |_| Some(game)).map(drop)
}
