//! The best and worst equilibria of the games where they are cheap to find, for the report.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_control::Control;
use icfr_gap::PerConcept;
use icfr_optimum::{Search, welfare_range};
use icfr_results::{BestWelfare, Optima, WelfareRange};

use crate::{NamedGame, Sweep};

/// A game with more leaves than the first number gets no optima, unless it has up to the second and
/// each of them is found in the time beside it. Only the second kind is confirmed exactly.
const SMALL: (usize, Duration) = (1_000, Duration::from_secs(2));
const TINY: (usize, Duration) = (200, Duration::from_secs(20));
/// How near to its bound a welfare must be, as a share of it if it is above 1.
const PRECISION: f64 = 1e-6;

/// The contents of `optima.json`, unless `control` halts first.
pub(crate) fn optima(sweep: &Sweep, control: &Control) -> Option<Optima> {
    let payoffs = sweep.payoffs.as_ref().map(|payoffs| &payoffs.game);
    let others = sweep
        .games
        .iter()
        .filter(|named| payoffs.is_none_or(|it| it.name != named.name));
    let mut optima = Optima::default();
    for (index, named) in payoffs.into_iter().chain(others).enumerate() {
        let with_region = index == 0 && payoffs.is_some();
        if with_region || sweep.settings.optima {
            optima.games.extend(entry(named, with_region, control));
        }
        let range = welfare_range(&named.game, control);
        optima.ranges.extend(range.map(|range| WelfareRange {
            name: named.name.clone(),
            worst: range.worst,
            best: range.best,
            narrow: range.narrow,
        }));
        control.check().ok()?;
    }
    Some(optima)
}

fn entry(named: &NamedGame, with_region: bool, control: &Control) -> Option<BestWelfare> {
    let (game, leaves) = (&named.game, named.game.leaves().len());
    let (_, time) = [TINY, SMALL].into_iter().find(|it| leaves <= it.0)?;
    let (mut search, quiet) = (Search::default(), |_| ControlFlow::Continue(()));
    (search.time_limit, search.exact) = (Some(time), leaves <= TINY.0);
    search.limits.memory = control.memory_limit();
    let best = PerConcept::try_new(|concept| {
        let mut search = search.clone();
        search.concept = concept;
        let best = search.run_with(game, control, quiet).map_err(drop)?;
        // The file has no room for a tolerance that a penalty has coarsened.
        let is_precise = best.bound - best.welfare <= PRECISION * best.welfare.abs().max(1.0);
        (best.met && is_precise).then_some(best.welfare).ok_or(())
    });
    let best = best.ok()?;
    search.time_limit = Some(TINY.1);
    let region = with_region.then(|| search.region_with(game, [0, 1], control, quiet).ok());
    let corners = region.flatten().filter(|it| it.met).map(|it| it.corners);
    Some(BestWelfare::new(&named.name, best, corners))
}
