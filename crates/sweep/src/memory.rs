//! What a sweep holds from its start to its end: its games, their tables and its lists of seeds.

use std::sync::Arc;

use icfr_control::{Control, Reservation};

use crate::task::Prepared;
use crate::{NamedGame, SweepError};

/// Counts `games` in the budget of `control`, while the result lives.
pub(crate) fn hold<'a>(
    games: impl IntoIterator<Item = &'a NamedGame>,
    control: &Control,
) -> Result<Vec<Arc<Reservation>>, SweepError> {
    let what = "its tables and those of the sweep's other games";
    let hold = |named: &NamedGame| {
        (named.game.hold(control)).map_err(|over| SweepError::too_large(&named.name, what, over))
    };
    games.into_iter().map(hold).collect()
}

/// Reserves each job's tables and its list of seeds, and refuses a job of which not even one seed
/// then fits.
pub(crate) fn reserve_jobs(
    prepared: &[Prepared],
    control: &Control,
) -> Result<Reservation, SweepError> {
    let mut all = control.reserve_nothing();
    for of in prepared {
        let list = of.job.seeds.len() as u64 * icfr_results::seed_bytes(of.named.game.players());
        (all.grow(of.engine.table_bytes() + list))
            .map_err(|over| of.too_large("its tables and the list of its seeds", over))?;
    }
    for of in prepared {
        (control.reserve(of.engine.seed_bytes()).map(drop))
            .map_err(|over| of.too_large("its tables and one seed", over))?;
    }
    Ok(all)
}
