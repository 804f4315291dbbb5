//! Compresses a play that is held in memory.

use icfr_control::Control;
use icfr_game::Game;

use super::bound::{Bound, Compression};
use super::search::{least_bytes, search};
use super::stream::{self, Sink, Stream};
use crate::{CompressError, Equilibrium};

/// What [`Equilibrium::compress_with`] gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Compressed {
    /// The small play.
    pub play: Equilibrium,
    /// As in an [`Extent`](crate::Extent).
    pub utility_shift: f64,
}

impl Equilibrium {
    /// A play with few profiles and few digits, whose gap and utilities the evaluator has found to be
    /// within the bound. `icfr compress` does the same for a file, without holding it.
    pub fn compress(&self, game: &Game, wanted: Compression) -> Result<Self, CompressError> {
        Ok(self.compress_with(game, wanted, &Control::new())?.play)
    }

    /// [`Self::compress`] under a `control`, whose memory limit also counts this play.
    pub fn compress_with(
        &self,
        game: &Game,
        wanted: Compression,
        control: &Control,
    ) -> Result<Compressed, CompressError> {
        wanted.check()?;
        let _game = game.hold(control)?;
        let _play = control.reserve_shared(self, self.bytes())?;
        drop(control.reserve(least_bytes(game))?);
        let bound = Bound::new(game, &self.evaluate_with(game, control)?, wanted, control)?;
        let keep = |candidate: Stream, _| {
            let (play, _room) = stream::collect(game, candidate, control)?;
            let measure = bound.measure(game, &play.evaluate_with(game, control)?, control)?;
            Ok(bound.admits(measure).then_some(Compressed {
                play,
                utility_shift: measure.utility_shift,
            }))
        };
        let play = |visit: Sink| stream::of_play(game, self, control, visit);
        Ok(search(game, &play, &bound, &keep, control)?.1)
    }
}
