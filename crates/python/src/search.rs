//! The best equilibrium, and the payoffs of all equilibria.

use std::ops::ControlFlow;

use icfr::regions::{self, Shape};
use icfr::{Control, Goal, OptimumError, PerConcept, Search, verdict};
use pyo3::prelude::*;

use crate::equilibrium::Equilibrium;
use crate::error::{about, in_keywords, invalid};
use crate::game::Game;
use crate::wait::{Limits, Listener, guarded};

/// What a search found, what to warn of, and the exception that stopped it, if one did.
type Found<T> = PyResult<(T, Option<String>, Option<Py<PyAny>>)>;

/// The fields of the package's `Request`.
#[derive(FromPyObject)]
pub struct Request {
    tolerance: Option<f64>,
    max_gap: Option<f64>,
    limits: Limits,
}

impl Request {
    /// Gives `run` a way to show a status. `observe` gets it with the share of the time that is used.
    fn search<T: Send>(
        &self,
        game: &Game,
        observe: &Bound<'_, PyAny>,
        run: impl Send
        + FnOnce(
            Search,
            &Control,
            &mut dyn FnMut(String) -> ControlFlow<()>,
        ) -> Result<(T, Option<String>), OptimumError>,
    ) -> Found<T> {
        let (py, observe, control) = (observe.py(), observe.as_unbound(), &self.limits.control()?);
        let (mut search, mut listener) = (Search::default(), Listener::new(control));
        (search.tolerance, search.max_gap) = (self.tolerance, self.max_gap);
        search.time_limit = self.limits.time_limit;
        search.limits = icfr::Limits::with_memory(control.memory_limit());
        let mut show = |status: String| {
            let times = control.time_left().zip(self.limits.time_limit);
            let used = times.map_or(0.0, |(left, all)| 1.0 - left.div_duration_f64(all));
            listener.tell(|py| {
                observe
                    .call1(py, (used, py.None(), py.None(), status))
                    .map(drop)
            })
        };
        let run = || run(search, control, &mut show).map_err(about(&game.named.name));
        let (found, warning) = py.detach(|| guarded(run))?;
        let raised = listener.raised.map(|it| it.into_value(py).into_any());
        Ok((found, warning.as_deref().map(in_keywords), raised))
    }
}

/// Its figures as JSON, and its play.
#[pyfunction]
pub fn optimum(
    game: &Game,
    request: Request,
    concept: &str,
    weights: Option<Vec<f64>>,
    fair: bool,
    observe: &Bound<'_, PyAny>,
) -> Found<(String, Equilibrium)> {
    let (named, concept) = (&game.named, concept.parse().map_err(invalid)?);
    request.search(game, observe, |mut search, control, show| {
        search.concept = concept;
        search.goal = weights.map_or(if fair { Goal::Fair } else { Goal::Welfare }, Goal::Weights);
        let best = search.run_with(&named.game, control, |it| show(verdict::status(it)))?;
        let words = || verdict::words(&named.name, &search, &best, control.check().err());
        let warning = (!best.met).then(|| format!("the search has not converged. {}", words()));
        let fields = verdict::json(&search, &best).to_string();
        let play = Equilibrium::new(Game::new(named.clone(), control), best.equilibrium);
        Ok(((fields, play), warning))
    })
}

/// The regions as JSON.
#[pyfunction]
pub fn payoff_regions(
    game: &Game,
    request: Request,
    pair: [usize; 2],
    observe: &Bound<'_, PyAny>,
) -> Found<String> {
    request.search(game, observe, |search, control, show| {
        let observe = |concept, _| show(format!("the {concept} region"));
        let found = regions::find(game, pair, &search, control, observe)?;
        Ok((
            regions::json(&found).to_string(),
            regions::warning(&found, control),
        ))
    })
}

/// The fields of the package's `Region` that are drawn.
#[derive(FromPyObject)]
struct Region {
    corners: Vec<[f64; 2]>,
    outline: Vec<[f64; 2]>,
    met: bool,
}

/// Draws the package's `PayoffRegion`.
#[pyfunction]
pub fn regions_svg(game: &str, players: [String; 2], all: &Bound<'_, PyAny>) -> PyResult<String> {
    let all = PerConcept::try_new(|concept| all.getattr(concept.name())?.extract::<Region>())?;
    let shapes = PerConcept::new(|concept| Shape {
        corners: &all[concept].corners,
        outline: &all[concept].outline,
        met: all[concept].met,
    });
    Ok(regions::figure(game, [&players[0], &players[1]], &shapes))
}
