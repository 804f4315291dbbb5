//! A file that a flag names for a command to write.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use icfr::NamedGame;

use crate::console::check_output;
use crate::failure::Failure;

pub struct Destination(PathBuf);

impl Destination {
    /// Refuses a folder, and the file of the game named by `source`, before any work is done.
    pub fn new(flag: &str, path: &Path, source: &Path) -> Result<Self, Failure> {
        let shown = path.display();
        if path.is_dir() {
            return Err(Failure::input(format!(
                "{shown} is a folder; {flag} names the file to write"
            )));
        }
        let target = path.canonicalize().ok().filter(|_| path.is_file());
        if target.is_some() && NamedGame::is_file(source) && source.canonicalize().ok() == target {
            return Err(Failure::input(format!(
                "{shown} is the game's own file; choose another {flag}"
            )));
        }
        Ok(Self(target.unwrap_or(path.to_owned())))
    }

    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        // A pipe or a device is written in place: renaming a file onto it would replace it.
        if self.0.exists() && !self.0.is_file() {
            let opened = OpenOptions::new().write(true).open(&self.0);
            return check_output(opened.and_then(|mut file| write(&mut file)));
        }
        Ok(icfr_sweep::write_whole(&self.0, write)?)
    }
}
