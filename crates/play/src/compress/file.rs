//! Compresses one play file into another.

use std::io::{self, BufWriter};
use std::ops::ControlFlow;
use std::path::Path;

use icfr_control::Control;
use icfr_game::Game;
use icfr_text::output::{Draft, is_special, writable};

use super::bound::{Bound, Compression};
use super::search::{least_bytes, search};
use super::stream::{Result, Sink, Stream};
use crate::format::compressed_header;
use crate::read::{reserve_to_read, try_read};
use crate::{CompressError, HEADER, PlayWriter, evaluate_with};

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
    watcher: impl FnMut() -> ControlFlow<()>,
) -> Result<[Extent; 2], CompressError> {
    let control = Control::new();
    control.supervise(|| compress_with(game, play, out, wanted, &control), watcher)
}

/// [`compress`] under a `control`. With little memory it tries fewer candidates, so `out` may be larger.
pub fn compress_with(
    game: &Game,
    play: &Path,
    out: &Path,
    wanted: Compression,
    control: &Control,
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
    // What cannot fit is refused before the first pass.
    drop(reserve_to_read(game, least_bytes(game), control)?);
    let _game = reserve_to_read(game, 0, control)?;
    let bound = Bound::new(game, &evaluate_with(game, play, control)?, wanted, control)?;
    let own_bytes = length(play);
    let keep = |candidate: Stream, is_last: bool| {
        let mut profiles = 0;
        candidate(&mut |_, weight| {
            profiles += u64::from(weight > 0.0);
            Ok(())
        })?;
        let (draft, header) = (Draft::of_shared(&target), compressed_header(profiles));
        let file = draft.create().map_err(failed)?;
        let writer = PlayWriter::with_header(game, BufWriter::new(&file), &header);
        let mut writer = writer.map_err(failed)?;
        candidate(&mut |profile, weight| writer.push(profile, weight).map_err(failed))?;
        (writer.finish().and_then(|_| file.sync_data())).map_err(failed)?;
        drop(file);

        let bytes = length(draft.path());
        // Merged pure plans can take more room than they did apart.
        let has_grown = bytes > own_bytes + (header.len() - HEADER.len()) as u64;
        if has_grown && bound.admits_original() && !is_last {
            return Ok(None);
        }
        let measure = bound.measure(game, &evaluate_with(game, draft.path(), control)?, control)?;
        if !bound.admits(measure) {
            return Ok(None);
        }
        draft.keep().map_err(failed)?;
        Ok(Some(Extent {
            profiles,
            bytes,
            gap: measure.gap,
            utility_shift: measure.utility_shift,
        }))
    };
    let original = |visit: Sink| {
        try_read(game, play, control, |profile, weight| {
            visit(profile, weight).map(ControlFlow::Continue)
        })
    };
    let (profiles, after) = search(game, &original, &bound, &keep, control)?;
    let before = Extent {
        profiles,
        bytes: own_bytes,
        gap: bound.gap,
        utility_shift: 0.0,
    };
    Ok([before, after])
}
