//! The best equilibrium, and the payoffs of all equilibria.

use std::time::Duration;

use icfr::{Bracket, Goal, OptimumError, Search};
use icfr_report::{Layer, regions_svg};
use pyo3::prelude::*;

use crate::equilibrium::Equilibrium;
use crate::error::invalid;
use crate::game::{Game, limits};
use crate::wait::{Listener, guarded};

type Polygon = Vec<[f64; 2]>;
/// What a search found, and the exception that stopped it, if one did.
type Stopped<T> = PyResult<(T, Option<Py<PyAny>>)>;

/// The keywords that `optimum` and `payoff_region` share.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    concept: String,
    tolerance: Option<f64>,
    max_gap: Option<f64>,
    time_limit: Option<Duration>,
    threads: Option<usize>,
    max_memory: Option<String>,
}

impl Keywords {
    fn search(self) -> PyResult<Search> {
        let mut search = Search::default();
        search.concept = self.concept.parse().map_err(invalid)?;
        (search.tolerance, search.time_limit) = (self.tolerance, self.time_limit);
        search.max_gap = self.max_gap;
        (search.threads, search.limits) = (self.threads, limits(self.max_memory.as_deref())?);
        Ok(search)
    }
}

/// The fields of the package's `Optimum` in order, and then the objective and gap of an approximation.
#[derive(IntoPyObject)]
pub struct Best(
    f64,
    Vec<f64>,
    f64,
    f64,
    f64,
    bool,
    bool,
    Equilibrium,
    bool,
    Option<(f64, f64)>,
);

/// Calls `observe` with the objective, its gap and the bound.
fn searching<T: Send>(
    game: &Game,
    observe: &Bound<'_, PyAny>,
    run: impl FnOnce(&mut dyn FnMut(Bracket) -> std::ops::ControlFlow<()>) -> Result<T, OptimumError>
    + Send,
) -> Stopped<T> {
    let (py, observe, mut listener) = (observe.py(), observe.as_unbound(), Listener::default());
    let found = py.detach(|| {
        let mut watch = |ends: Bracket| {
            listener.tell(|py| {
                observe
                    .call1(py, (ends.objective, ends.gap, ends.bound))
                    .map(drop)
            })
        };
        guarded(|| run(&mut watch).map_err(|error| invalid(format!("{}: {error}", game.0.name))))
    })?;
    Ok((
        found,
        listener.raised.map(|it| it.into_value(py).into_any()),
    ))
}

#[pyfunction]
pub fn optimum(
    game: &Game,
    keywords: Keywords,
    weights: Option<Vec<f64>>,
    fair: bool,
    observe: &Bound<'_, PyAny>,
) -> Stopped<Best> {
    let mut search = keywords.search()?;
    search.goal = weights.map_or(if fair { Goal::Fair } else { Goal::Welfare }, Goal::Weights);
    searching(game, observe, |watch| {
        let it = search.run(&game.0.game, watch)?;
        let play = Equilibrium::new(game.0.clone(), it.equilibrium);
        Ok(Best(
            it.welfare,
            it.utilities,
            it.objective,
            it.bound,
            it.gap,
            it.exact,
            it.met,
            play,
            it.within_rounding,
            it.approximation.map(|near| (near.objective, near.gap)),
        ))
    })
}

/// The fields of the package's `Region`, in order.
#[pyfunction]
pub fn region(
    game: &Game,
    keywords: Keywords,
    players: [usize; 2],
    observe: &Bound<'_, PyAny>,
) -> Stopped<(Polygon, Polygon, bool, bool)> {
    let search = keywords.search()?;
    searching(game, observe, |watch| {
        let it = search.region(&game.0.game, players, watch)?;
        Ok((it.corners, it.outline, it.exact, it.met))
    })
}

/// Draws regions from their names and corners, and the outlines of those that are unfinished.
#[pyfunction]
pub fn region_svg(
    title: &str,
    players: [String; 2],
    regions: Vec<(String, Polygon, Polygon)>,
    notes: Vec<String>,
) -> String {
    let layers = regions.iter().map(|(name, corners, outline)| Layer {
        name: name.clone(),
        corners,
        outline,
    });
    let notes: Vec<_> = notes.iter().map(String::as_str).collect();
    regions_svg(
        title,
        [&players[0], &players[1]],
        &layers.collect::<Vec<_>>(),
        &notes,
    )
}
