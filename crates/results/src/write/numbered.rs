//! Picks a folder for a run that was given none.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::folder::Existing;
use crate::plan::slug;

/// Keeps other runs from picking a folder. Dropping it removes the folders that were made for it and
/// are still empty, so a run that is refused leaves nothing.
#[derive(Debug, Default)]
pub struct Claim(Vec<PathBuf>);

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.iter().for_each(|dir| drop(fs::remove_dir(dir)));
    }
}

/// The first of `parent/name`, `name-2`, `name-3` and so on that is free; or to resume or overwrite,
/// the last that exists.
pub fn numbered(parent: &Path, name: &str, existing: Existing) -> (PathBuf, Claim) {
    let name = Some(slug(name)).filter(|slug| !slug.is_empty());
    let name = name.as_deref().unwrap_or("run");
    let folder = |number: u64| match number {
        1 => parent.join(name),
        _ => parent.join(format!("{name}-{number}")),
    };
    let taken = (1..u64::MAX).take_while(|&it| folder(it).exists()).count() as u64;
    if existing != Existing::Refuse {
        return (folder(taken.max(1)), Claim::default());
    }
    let missing = parent.ancestors().take_while(|dir| !dir.exists());
    let mut made = Claim(missing.map(Path::to_owned).collect());
    let (mut number, mut retries) = (taken + 1, 0..100);
    loop {
        // Of several processes that make one folder, on any machines, only one succeeds.
        drop(fs::create_dir_all(parent));
        match fs::create_dir(folder(number)).map_err(|error| error.kind()) {
            Ok(()) => break made.0.insert(0, folder(number)),
            Err(ErrorKind::AlreadyExists) => number += 1,
            // Another claim has just taken the parent away.
            Err(ErrorKind::NotFound) if retries.next().is_some() => {}
            // The run will meet this failure too, and report it.
            Err(_) => break,
        }
    }
    (folder(number), made)
}
