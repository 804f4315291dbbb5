//! Joins the shards of a sweep.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use icfr_control::Control;

use super::folder::{Existing, FolderWriter};
use crate::error::{Fault, FolderError, InFile};
use crate::files::write_whole;
use crate::manifest::{MANIFEST, Manifest};
use crate::optima::OPTIMA;
use crate::plan::jobs;
use crate::read::run::seed_bytes;
use crate::state::open_folder::OpenFolder;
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
    let manifests = dirs.iter().map(|dir| Manifest::read_finished(dir));
    let manifests = manifests.collect::<Result<Vec<_>, _>>()?;
    check_shards(dirs, &manifests).map_err(refuse)?;
    let target = out.canonicalize().ok();
    let is_target = |dir: &&PathBuf| dir.canonicalize().is_ok_and(|it| Some(it) == target);
    if let Some(dir) = dirs.iter().find(is_target).map(|it| it.display()) {
        return Err(refuse(format!(
            "{dir} is one of the shards; choose another --out"
        )));
    }
    let all_jobs = manifests.iter().flat_map(jobs);
    let seeds: usize = all_jobs.map(|it| it.seeds.len()).sum();
    let indexes = control.reserve(seeds as u64 * seed_bytes(0));
    let _indexes = indexes.map_err(|over| Fault::Memory(over).at(out, None))?;
    let mut shards = Vec::new();
    for (dir, manifest) in dirs.iter().zip(manifests) {
        let shard = OpenFolder::new(dir, manifest, control)?;
        if !(shard.seeds()).all(|(job, seed)| shard.journal.holds(job.index, seed)) {
            return Err(Fault::Incomplete.at(&dir.join(MANIFEST), None));
        }
        if let Some(play) = shard.missing_play() {
            return Err(refuse(format!(
                "{} is missing; run its shard again with --resume",
                play.display()
            )));
        }
        saved_play::check(&shard, |_, _| true, |_| None)?;
        shards.push(shard);
    }

    let whole = Manifest {
        shard: None,
        complete: false,
        endings: Vec::new(),
        ..shards[0].manifest.clone()
    };
    let mut folder = FolderWriter::open(out, whole, existing, control).map_err(|error| match error.fault {
        Fault::Occupied => refuse(format!(
            "{} already holds results. Add --overwrite to replace them, or choose another --out",
            out.display()
        )),
        _ => error,
    })?;
    folder.begin()?;
    for shard in &shards {
        let copy = |file: &Path| copy(&shard.dir.join(file), &out.join(file), control);
        for (job, seed) in shard.seeds() {
            (control.check()).map_err(|halt| Fault::Halted(halt).at(out, None))?;
            if let Some(play) = job.play_file(seed) {
                copy(&play)?;
            }
            folder.add(&shard.journal.read(job.index, seed)?)?;
        }
        if shard.dir.join(OPTIMA).exists() {
            copy(Path::new(OPTIMA))?;
        }
    }
    folder.finish()
}

fn copy(from: &Path, to: &Path, control: &Control) -> Result<(), FolderError> {
    let source = File::open(from).reading(from)?;
    let mut source = BufReader::with_capacity(1 << 20, control.checked(source));
    write_whole(to, |out| std::io::copy(&mut source, out).map(drop))
}

fn check_shards(dirs: &[PathBuf], manifests: &[Manifest]) -> Result<(), String> {
    let (mut found, mut count) = (BTreeMap::new(), 0);
    for (dir, manifest) in dirs.iter().map(|dir| dir.display()).zip(manifests) {
        let Some([index, of]) = manifest.shard else {
            return Err(format!("{dir} is a whole sweep, not a shard"));
        };
        let (shard, first) = (format!("{index}/{of}"), dirs[0].display());
        let same_shard = Manifest {
            shard: manifest.shard,
            ..manifests[0].clone()
        };
        if let Some(difference) = manifest.difference(&same_shard, false) {
            return Err(format!(
                "{dir} does not match {first}: it was made {difference}"
            ));
        }
        if count != 0 && of != count {
            return Err(format!(
                "{dir} is shard {shard}, but {first} is one of {count}"
            ));
        }
        count = of;
        if let Some(one) = found.insert(index, dir.to_string()) {
            return Err(format!("shard {shard} is repeated: in {one} and in {dir}"));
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
