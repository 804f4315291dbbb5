//! Compresses one play file into another.

use std::cell::Cell;
use std::io::{self, BufWriter};
use std::ops::ControlFlow;
use std::path::Path;

use icfr_game::Game;
use icfr_text::output::{Draft, is_special, writable};

use super::{Bound, CompressError, Compression, Outcome, Search, Stream, Visit};
use crate::format::compressed_header;
use crate::{HEADER, PlayWriter, evaluate, read};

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
    /// The most that a player's utility differs from that in the play that was compressed. It is 0 if
    /// they differ only by rounding.
    pub utility_shift: f64,
}

/// Writes to `out` a small play file that is within the bound, and gives the extent of `play`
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
    if let Some(path) = [play, out].into_iter().find(|path| is_special(path)) {
        return Err(CompressError::NotAFile(path.to_owned()));
    }
    let failed = |source: io::Error| CompressError::Write {
        path: out.to_owned(),
        source,
    };
    let length = |path: &Path| path.metadata().map_or(0, |it| it.len());
    let target = writable(out).map_err(failed)?;
    let bound = Bound::new(game, &evaluate(game, play, 0, &mut |_| watcher())?, wanted)?;
    let (own_bytes, kept) = (length(play), Cell::new(None));
    let keep = |candidate: Stream, is_last: bool| {
        let (draft, profiles) = (Draft::of_shared(&target), count(candidate)?);
        let header = compressed_header(profiles);
        write(game, &header, candidate, &draft, &failed)?;
        let bytes = length(draft.path());
        // Merged pure plans can take more room than they did apart.
        let has_grown = bytes > own_bytes + (header.len() - HEADER.len()) as u64;
        if has_grown && bound.admits(bound.original) && !is_last {
            return Ok(false);
        }
        let go_on = &mut |_| ControlFlow::Continue(());
        let measure = bound.measure(game, &evaluate(game, draft.path(), 0, go_on)?)?;
        if bound.admits(measure) {
            draft.keep().map_err(failed)?;
            kept.set(Some(Extent {
                profiles,
                bytes,
                gap: measure.gap,
                utility_shift: measure.utility_shift,
            }));
        }
        Ok(bound.admits(measure))
    };
    let search = Search::new(game, wanted, &bound, &keep, &mut watcher);
    let before = Extent {
        profiles: search.run(&|visit| stream(game, play, visit))?,
        bytes: own_bytes,
        gap: bound.original.gap,
        utility_shift: 0.0,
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

/// How many profiles the file of `play` will have.
fn count(play: Stream) -> Outcome<u64> {
    let mut profiles = 0;
    play(&mut |_, weight| {
        profiles += u64::from(weight > 0.0);
        Ok(())
    })?;
    Ok(profiles)
}

fn write(
    game: &Game,
    header: &str,
    play: Stream,
    draft: &Draft,
    failed: &dyn Fn(io::Error) -> CompressError,
) -> Outcome {
    let file = draft.create().map_err(failed)?;
    let mut writer =
        PlayWriter::with_header(game, BufWriter::new(&file), header).map_err(failed)?;
    play(&mut |profile, weight| writer.push(profile, weight).map_err(failed))?;
    writer
        .finish()
        .and_then(|_| file.sync_data())
        .map_err(failed)
}
