//! Writes files that appear whole or not at all, and checks their paths before any work is done.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::printable;

/// How the name of a [`Draft`] ends.
pub const PARTIAL: &str = ".partial";
/// Linux gives up on a path after following this many links.
const MOST_LINKS: usize = 40;

/// A file beside its target, which is removed unless it has taken the target's place.
#[derive(Debug)]
pub struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// A draft with a fixed name, so that the next one takes over what a kill left.
    pub fn of(target: &Path) -> Self {
        Self::named(target, "")
    }

    /// A draft of a file that other threads or processes may be writing too.
    pub fn of_shared(target: &Path) -> Self {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let serial = DRAFTS.fetch_add(1, Ordering::Relaxed);
        Self::named(target, &format!(".{}-{serial}", std::process::id()))
    }

    fn named(target: &Path, tag: &str) -> Self {
        let mut name = std::ffi::OsString::from(".");
        name.push(target.file_name().unwrap_or_default());
        name.push(format!("{tag}{PARTIAL}"));
        Self {
            path: target.with_file_name(name),
            target: target.to_owned(),
        }
    }

    /// Where it is until it is kept.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes the file and its folders. What is written is never open to more readers than the target.
    pub fn create(&self) -> io::Result<File> {
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        // What a kill left may be read-only, as its target is.
        drop(fs::remove_file(&self.path));
        let file = File::create(&self.path)?;
        copy_mode(&self.target, &self.path);
        Ok(file)
    }

    /// Puts it in the target's place.
    pub fn keep(self) -> io::Result<()> {
        replace(&self.path, &self.target)
    }

    /// Creates it, and keeps it once all that `write` gives is on disk.
    pub fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, self.create()?);
        write(&mut out)?;
        out.into_inner()?.sync_data()?;
        self.keep()
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        drop(fs::remove_file(&self.path));
    }
}

/// Renames `new` to `target`. If that replaces a file, its mode is kept.
pub fn replace(new: &Path, target: &Path) -> io::Result<()> {
    copy_mode(target, new);
    fs::rename(new, target)
}

/// A file system that has no modes may refuse to set one, which is no reason to lose the content.
fn copy_mode(from: &Path, to: &Path) {
    if let Some(old) = from.metadata().ok().filter(fs::Metadata::is_file) {
        drop(fs::set_permissions(to, old.permissions()));
    }
}

/// Whether `path` is a folder, a pipe or a device, which no file may be renamed onto.
pub fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| !it.is_file())
}

/// Where `path` leads, without links, `.` or `..`. Neither the file nor its folders need exist.
pub fn resolve(path: &Path) -> PathBuf {
    fn follow(place: &mut PathBuf, path: &Path, links: &mut usize) {
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir => drop(place.pop()),
                _ => place.push(part),
            }
            if *links < MOST_LINKS
                && let Ok(link) = place.read_link()
            {
                *links += 1;
                place.pop();
                follow(place, &link, links);
            }
        }
    }
    let mut place = std::env::current_dir().unwrap_or_default();
    follow(&mut place, path, &mut 0);
    place
}

/// Gives the [resolved](resolve) `path`, or the error that writing a file there would meet. It leaves
/// nothing behind. A read-only file counts as one that cannot be written.
pub fn writable(path: &Path) -> io::Result<PathBuf> {
    let target = resolve(path);
    match OpenOptions::new().write(true).open(&target) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let folder = target.ancestors().skip(1).find(|it| it.exists());
    let name = target.file_name().unwrap_or_default();
    Draft::of_shared(&folder.unwrap_or(Path::new("")).join(name)).create()?;
    Ok(target)
}

/// Writes the file that a user names, through any links. A pipe or a device is written in place.
pub fn write(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if is_special(path) {
        let mut out = BufWriter::new(OpenOptions::new().write(true).open(path)?);
        return write(&mut out).and_then(|()| out.flush());
    }
    Draft::of(&writable(path)?).write(write)
}

/// Suffixes of pictures, documents and data that no program would read as SVG.
const OTHER_FORMATS: &str = "png jpg jpeg gif bmp tif tiff webp avif heic ico emf wmf pdf eps ps \
    svgz gz zip tex tikz pgf dot gv doc docx ppt pptx xls xlsx csv tsv json jsonl toml efg nfg gbt";

/// Refuses a path for SVG whose suffix names another format.
pub fn check_svg_name(path: &Path) -> Result<(), String> {
    let suffix = path.extension().unwrap_or_default();
    let suffix = suffix.to_string_lossy().to_ascii_lowercase();
    if !OTHER_FORMATS.split(' ').any(|it| it == suffix) {
        return Ok(());
    }
    let shown = |path: &Path| printable(&path.to_string_lossy()).into_owned();
    let (asked, svg) = (shown(path), shown(&path.with_extension("svg")));
    let convert = if ["png", "pdf", "eps", "ps"].contains(&&*suffix) {
        format!(", and convert that, as with `rsvg-convert -f {suffix} -o {asked:?} {svg:?}`")
    } else {
        String::new()
    };
    Err(format!(
        "{asked}: pictures are SVG, not .{suffix}; name the file {svg}{convert}"
    ))
}
