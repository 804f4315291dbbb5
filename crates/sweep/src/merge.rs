//! Joins the shards of a sweep.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::plan::jobs;
use crate::store::atomic::write_whole;
use crate::store::folder::{Folder, OPTIMA};
use crate::store::journal::Journal;
use crate::store::manifest::Manifest;
use crate::{Existing, Results, SweepError};

/// Joins the finished shards in `dirs` into the result folder that one process would have written.
/// Missing, repeated and mismatched shards are refused by name.
pub fn merge(dirs: &[PathBuf], out: &Path, existing: Existing) -> Result<Results, SweepError> {
    let manifests = dirs
        .iter()
        .map(|dir| Manifest::read_finished(dir))
        .collect::<Result<Vec<_>, _>>()?;
    check_shards(dirs, &manifests).map_err(SweepError::Merge)?;
    if let Ok(target) = out.canonicalize()
        && let Some(dir) = dirs
            .iter()
            .find(|dir| dir.canonicalize().is_ok_and(|dir| dir == target))
    {
        return Err(SweepError::Merge(format!(
            "{} is one of the shards; choose another --out",
            dir.display()
        )));
    }
    let mut shards = Vec::new();
    for (dir, manifest) in dirs.iter().zip(&manifests) {
        let (journal, jobs) = (Journal::open(dir, manifest)?, jobs(manifest)?);
        if jobs.iter().any(|job| {
            job.seeds
                .iter()
                .any(|&seed| !journal.holds(job.index, seed))
        }) {
            return Err(SweepError::Unfinished(dir.clone()));
        }
        let lost = jobs
            .iter()
            .flat_map(|job| job.seeds.iter().filter_map(|&seed| job.play_file(seed)))
            .map(|play| dir.join(play))
            .find(|play| !play.exists());
        if let Some(play) = lost {
            return Err(SweepError::Merge(format!(
                "{} is missing; run its shard again with --resume",
                play.display()
            )));
        }
        shards.push((dir, journal, jobs));
    }

    let whole = Manifest {
        shard: None,
        complete: false,
        ..manifests[0].clone()
    };
    let all_jobs = jobs(&whole)?;
    let mut folder = Folder::open(out, whole, existing).map_err(|error| match error {
        SweepError::Occupied(_) => SweepError::Merge(format!(
            "{} already holds results. Add --overwrite to replace them, or choose another --out",
            out.display()
        )),
        other => other,
    })?;
    folder.begin()?;
    for (dir, journal, jobs) in &mut shards {
        for job in jobs.iter() {
            for &seed in &job.seeds {
                if let Some(play) = job.play_file(seed) {
                    copy(&dir.join(&play), &out.join(&play))?;
                }
                folder.add(&journal.read(job.index, seed)?)?;
            }
        }
        if dir.join(OPTIMA).exists() {
            copy(&dir.join(OPTIMA), &out.join(OPTIMA))?;
        }
    }
    folder.finish(&all_jobs)?;
    Results::open(out)
}

fn copy(from: &Path, to: &Path) -> Result<(), SweepError> {
    let mut source = File::open(from).map_err(|error| SweepError::file(from, None, error))?;
    write_whole(to, |out| std::io::copy(&mut source, out).map(drop))
}

fn check_shards(dirs: &[PathBuf], manifests: &[Manifest]) -> Result<(), String> {
    let (mut found, mut count) = (BTreeMap::new(), 0);
    for (dir, manifest) in dirs.iter().map(|dir| dir.display()).zip(manifests) {
        let Some(shard) = manifest.shard else {
            return Err(format!("{dir} is a whole sweep, not a shard"));
        };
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
        if count != 0 && shard.count != count {
            return Err(format!(
                "{dir} is shard {shard}, but {} is one of {count}",
                dirs[0].display()
            ));
        }
        count = shard.count;
        if let Some(first) = found.insert(shard.index, dir.to_string()) {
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
