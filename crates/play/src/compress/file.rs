//! Compresses one play file into another.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use icfr_game::Game;

use super::{CompressError, Compression, Outcome, Search, Stream, Visit, gap_of};
use crate::{PlayWriter, evaluate, read};

/// A play's size and gap.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// How many profiles it has.
    pub profiles: u64,
    /// The length of its file.
    pub bytes: u64,
    /// The largest EFCE gap among the players, from the evaluator.
    pub gap: f64,
}

/// A file beside the output, which is removed unless it has taken the output's place.
struct Draft(PathBuf);

impl Drop for Draft {
    fn drop(&mut self) {
        drop(fs::remove_file(&self.0));
    }
}

/// Writes to `out` a small play file whose gap is within the bound, and gives the extent of `play`
/// and that of `out`. Memory depends on the game, not on the file, which is read more than once.
///
/// `out` appears only once the evaluator has checked the very bytes, so it may be `play` itself.
/// `watcher` is called often, and may stop the work.
pub fn compress(
    game: &Game,
    play: &Path,
    out: &Path,
    wanted: Compression,
    mut watcher: impl FnMut() -> ControlFlow<()>,
) -> Result<[Extent; 2], CompressError> {
    wanted.check()?;
    let is_special = |path: &&Path| path.exists() && !path.is_file();
    if let Some(path) = [play, out].into_iter().find(is_special) {
        return Err(CompressError::NotAFile(path.to_owned()));
    }
    let failed = |source: io::Error| CompressError::Write {
        path: out.to_owned(),
        source,
    };
    let length = |path: &Path| path.metadata().map_or(0, |it| it.len());
    let own_gap = gap_of(game, &evaluate(game, play, 0, &mut |_| watcher())?)?;
    let (bound, own_bytes) = (wanted.bound(own_gap), length(play));

    let (target, kept) = (
        out.canonicalize().unwrap_or(out.to_owned()),
        Cell::new(None),
    );
    let keep = |candidate: Stream, is_last: bool| {
        let mut name = target.clone().into_os_string();
        name.push(format!(".{}.partial", std::process::id()));
        let draft = Draft(name.into());
        let profiles = write(game, candidate, &draft.0, &failed)?;
        let bytes = length(&draft.0);
        // Merged pure plans can take more room than they did apart.
        if bytes > own_bytes && own_gap <= bound && !is_last {
            return Ok(false);
        }
        let go_on = &mut |_| ControlFlow::Continue(());
        let gap = gap_of(game, &evaluate(game, &draft.0, 0, go_on)?)?;
        if gap <= bound {
            fs::rename(&draft.0, &target).map_err(failed)?;
            kept.set(Some(Extent {
                profiles,
                bytes,
                gap,
            }));
        }
        Ok(gap <= bound)
    };
    let search = Search::new(game, wanted, own_gap, &keep, &mut watcher);
    let before = Extent {
        profiles: search.run(&|visit| stream(game, play, visit))?,
        bytes: own_bytes,
        gap: own_gap,
    };
    Ok([before, kept.get().expect("the search kept a candidate")])
}

fn stream(game: &Game, path: &Path, visit: Visit) -> Outcome {
    let mut outcome = Ok(());
    read(game, path, |profile, weight| {
        outcome = visit(profile, weight);
        match outcome {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    })?;
    outcome
}

/// Puts `play` on disk, and counts its profiles.
fn write(
    game: &Game,
    play: Stream,
    path: &Path,
    failed: &dyn Fn(io::Error) -> CompressError,
) -> Outcome<u64> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    let file = folder.and_then(|()| File::create(path)).map_err(failed)?;
    let mut writer = PlayWriter::new(game, BufWriter::new(&file)).map_err(failed)?;
    let mut profiles = 0;
    play(&mut |profile, weight| {
        profiles += 1;
        writer.push(profile, weight).map_err(failed)
    })?;
    writer
        .finish()
        .and_then(|_| file.sync_data())
        .map_err(failed)?;
    Ok(profiles)
}
