//! One seed of a result folder.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::equilibrium::{Equilibrium, Plans, moves};
use crate::error::{self, in_keywords};
use crate::game::Game;
use crate::learner::{Entry, Raised};
use crate::wait::Limits;

#[pyclass(frozen, module = "icfr._native")]
pub struct Seed {
    game: Game,
    seed: icfr::seed::Seed,
}

#[pymethods]
impl Seed {
    /// `name` is the game's in the rows.
    #[new]
    fn new(
        py: Python<'_>,
        dir: PathBuf,
        game: Game,
        name: String,
        algorithm: String,
        number: u64,
    ) -> PyResult<Self> {
        crate::results::read(py, dir, move |results, control| {
            let seed = icfr::seed::Seed::find(
                &results,
                game.named.clone(),
                &name,
                &algorithm,
                number,
                control,
            )?;
            Ok(Self { game, seed })
        })
    }

    #[getter]
    fn rounds(&self) -> u64 {
        self.seed.rounds
    }

    #[getter]
    fn play_file(&self) -> Option<PathBuf> {
        self.seed.play_file.clone()
    }

    #[getter]
    fn weight_power(&self) -> Option<u8> {
        self.seed.weight_power()
    }

    /// With any warning. `own` is the user's algorithm that played it, if that is at hand.
    fn equilibrium(
        &self,
        py: Python<'_>,
        own: Option<Entry>,
        limits: Limits,
    ) -> PyResult<(Equilibrium, Option<String>)> {
        let (mut seed, raised) = (self.seed.clone(), Raised::default());
        let games = vec![self.game.named.game.clone()];
        seed.own = own.map(|it| it.entrant(games, &raised)).transpose()?;
        raised.or(self.game.work(py, &limits, move |game, control| {
            let play = seed.equilibrium(control).map_err(error::seed)?;
            let warning = seed.warning.as_deref().map(in_keywords);
            Ok((Equilibrium::new(game.clone(), play), warning))
        }))
    }

    /// One draw for each of `keys`, with any warning. Unless there is a play file, `rounds` has one for each.
    fn draw(
        &self,
        py: Python<'_>,
        keys: Vec<u64>,
        rounds: Vec<u64>,
        limits: Limits,
    ) -> PyResult<(Vec<Plans>, Option<String>)> {
        let mut seed = self.seed.clone();
        self.game.work(py, &limits, move |_, control| {
            let plans = seed.draw(&keys, &rounds, control).map_err(error::seed)?;
            Ok((moves(plans), seed.warning.as_deref().map(in_keywords)))
        })
    }
}
