//! Joins the shards of a sweep.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use icfr_control::Control;

use super::folder::{Existing, FolderWriter, missing_play};
use crate::atomic::write_whole;
use crate::error::{Fault, FolderError, unreadable};
use crate::manifest::{MANIFEST, Manifest};
use crate::optima::OPTIMA;
use crate::plan::jobs;
use crate::read::run::seed_bytes;
use crate::state::journal::Journal;
use crate::state::saved_play;

/// Joins the finished shards in `dirs` into the result folder that one process would have written.
/// Missing, repeated and mismatched shards are refused by name.
pub fn merge(
    dirs: &[PathBuf],
    out: &Path,
    existing: Existing,
    control: &Control,
) -> Result<(), FolderError> {
    let refuse = |cause| Fault::Merge(cause).at(out, None);
    let manifests = dirs
        .iter()
        .map(|dir| Manifest::read_finished(dir))
        .collect::<Result<Vec<_>, _>>()?;
    check_shards(dirs, &manifests).map_err(refuse)?;
    if let Ok(target) = out.canonicalize()
        && let Some(dir) = dirs
            .iter()
            .find(|dir| dir.canonicalize().is_ok_and(|dir| dir == target))
    {
        return Err(refuse(format!(
            "{} is one of the shards; choose another --out",
            dir.display()
        )));
    }
    let seeds: usize = manifests
        .iter()
        .flat_map(jobs)
        .map(|it| it.seeds.len())
        .sum();
    let indexes = control.reserve(seeds as u64 * seed_bytes(0));
    let _indexes = indexes.map_err(|over| Fault::Memory(over).at(out, None))?;
    let mut shards = Vec::new();
    for (dir, manifest) in dirs.iter().zip(&manifests) {
        let (journal, jobs) = (Journal::open(dir, manifest, control)?, jobs(manifest));
        if jobs.iter().any(|job| {
            job.seeds
                .iter()
                .any(|&seed| !journal.holds(job.index, seed))
        }) {
            return Err(Fault::Incomplete.at(&dir.join(MANIFEST), None));
        }
        if let Some(play) = missing_play(dir, manifest) {
            return Err(refuse(format!(
                "{} is missing; run its shard again with --resume",
                play.display()
            )));
        }
        saved_play::check(dir, manifest, &journal, control, |_, _| true, |_| None)?;
        shards.push((dir, journal, jobs));
    }

    let whole = Manifest {
        shard: None,
        complete: false,
        endings: Vec::new(),
        ..manifests[0].clone()
    };
    let mut folder = FolderWriter::open_with(out, whole, existing, control).map_err(|error| match error.fault {
        Fault::Occupied => refuse(format!(
            "{} already holds results. Add --overwrite to replace them, or choose another --out",
            out.display()
        )),
        _ => error,
    })?;
    folder.begin()?;
    for (dir, journal, jobs) in &mut shards {
        for job in jobs.iter() {
            for &seed in &job.seeds {
                control
                    .check()
                    .map_err(|halt| Fault::Halted(halt).at(out, None))?;
                if let Some(play) = job.play_file(seed) {
                    copy(&dir.join(&play), &out.join(&play), control)?;
                }
                folder.add(&journal.read(job.index, seed)?)?;
            }
        }
        if dir.join(OPTIMA).exists() {
            copy(&dir.join(OPTIMA), &out.join(OPTIMA), control)?;
        }
    }
    folder.finish()
}

fn copy(from: &Path, to: &Path, control: &Control) -> Result<(), FolderError> {
    let source = File::open(from).map_err(|error| unreadable(from, error))?;
    let mut source = BufReader::with_capacity(1 << 20, control.checked(source));
    write_whole(to, |out| std::io::copy(&mut source, out).map(drop))
}

fn check_shards(dirs: &[PathBuf], manifests: &[Manifest]) -> Result<(), String> {
    let (mut found, mut count) = (BTreeMap::new(), 0);
    for (dir, manifest) in dirs.iter().map(|dir| dir.display()).zip(manifests) {
        let Some([index, of]) = manifest.shard else {
            return Err(format!("{dir} is a whole sweep, not a shard"));
        };
        let shard = format!("{index}/{of}");
        let same_shard = Manifest {
            shard: manifest.shard,
            ..manifests[0].clone()
        };
        if let Some(difference) = manifest.difference(&same_shard, false) {
            return Err(format!(
                "{dir} does not match {}: it was made {difference}",
                dirs[0].display()
            ));
        }
        if count != 0 && of != count {
            return Err(format!(
                "{dir} is shard {shard}, but {} is one of {count}",
                dirs[0].display()
            ));
        }
        count = of;
        if let Some(first) = found.insert(index, dir.to_string()) {
            return Err(format!(
                "shard {shard} is repeated: in {first} and in {dir}"
            ));
        }
    }
    let missing: Vec<_> = (1..=count)
        .filter(|index| !found.contains_key(index))
        .map(|index| format!("{index}/{count}"))
        .collect();
    match missing.len() {
        0 if count == 0 => Err("no folders were given".to_owned()),
        0 => Ok(()),
        1 => Err(format!("shard {} is missing", missing[0])),
        2..=20 => Err(format!("shards {} are missing", missing.join(", "))),
        all => Err(format!(
            "shards {} and {} more are missing",
            missing[..20].join(", "),
            all - 20
        )),
    }
}
