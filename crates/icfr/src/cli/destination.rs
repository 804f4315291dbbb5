//! A file that a flag names for a command to write.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use icfr::{NamedGame, SweepError};
use icfr_text::output::{self, is_special, resolve};

use crate::console::check_output;
use crate::failure::Failure;

/// A path that has passed every check that can be made before the work.
pub struct Destination {
    flag: &'static str,
    path: PathBuf,
}

type Optional = Result<Option<Destination>, Failure>;

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&icfr_text::printable(&self.path.to_string_lossy()))
    }
}

/// Whether two paths lead to one ordinary file, or will once it is written.
fn is_same_file(a: &Path, b: &Path) -> bool {
    let are_files = a.is_file() && b.is_file();
    are_files && same_file::is_same_file(a, b).unwrap_or(false)
        || !is_special(a) && resolve(a) == resolve(b)
}

impl Destination {
    /// Refuses what [`Self::in_place`] does, and a result folder's own file.
    pub fn new(flag: &'static str, path: &Path, game: &Path) -> Result<Self, Failure> {
        let destination = Self::in_place(flag, path, game)?;
        icfr_results::owner(path).map_or(Ok(()), |dir| destination.outside(&dir))?;
        Ok(destination)
    }

    /// For a command that is meant to replace the file. Refuses a folder, the file of the `game`, and
    /// a path that cannot be written.
    pub fn in_place(flag: &'static str, path: &Path, game: &Path) -> Result<Self, Failure> {
        let destination = Self {
            flag,
            path: path.to_owned(),
        };
        let shown = path.display();
        if resolve(path).is_dir() || shown.to_string().ends_with(std::path::is_separator) {
            return Err(Failure::input(format!(
                "{shown} is a folder; {flag} names the file to write"
            )));
        }
        if NamedGame::is_file(game) && is_same_file(path, game) {
            return Err(destination.refusal("is the game's own file"));
        }
        if !is_special(path) {
            output::writable(path).map_err(|source| destination.failure(source))?;
        }
        Ok(destination)
    }

    /// As [`Self::new`], for a flag that may be left out.
    pub fn optional(flag: &'static str, path: Option<&Path>, game: &Path) -> Optional {
        path.map(|path| Self::new(flag, path, game)).transpose()
    }

    /// The same, for a file of SVG.
    pub fn svg(flag: &'static str, path: Option<&Path>, game: &Path) -> Optional {
        let destination = Self::optional(flag, path, game)?;
        (path.into_iter().try_for_each(output::check_svg_name)).map_err(Failure::input)?;
        Ok(destination)
    }

    /// Refuses a path that a result folder at `dir` needs, now or later.
    pub fn outside(&self, dir: &Path) -> Result<(), Failure> {
        if icfr_results::owns(dir, &self.path) {
            let clash = format!("is needed by the result folder {}", dir.display());
            return Err(self.refusal(&clash));
        }
        Ok(())
    }

    /// Refuses two outputs of which one would replace the other, or need it to be a folder.
    pub fn apart_from(&self, other: &Self) -> Result<(), Failure> {
        let (a, b) = (resolve(&self.path), resolve(&other.path));
        let nest = a != b && (a.starts_with(&b) || b.starts_with(&a));
        if nest || is_same_file(&self.path, &other.path) {
            let clash = format!("clashes with {} {other}", other.flag);
            return Err(self.refusal(&clash));
        }
        Ok(())
    }

    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let written = output::write(&self.path, write);
        if is_special(&self.path) {
            return check_output(written);
        }
        written.map_err(|source| self.failure(source))
    }

    fn refusal(&self, clash: &str) -> Failure {
        Failure::input(format!("{self} {clash}; choose another {}", self.flag))
    }

    fn failure(&self, source: io::Error) -> Failure {
        let path = self.path.clone();
        Failure::behind(&source).unwrap_or_else(|| SweepError::Write { path, source }.into())
    }
}
