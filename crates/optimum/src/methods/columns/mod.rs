//! Column generation: the simplex method over the few profiles and deviations that matter, in floats and
//! then exactly. It gives plays with few profiles and gaps near 0.

mod column;
mod cut;
mod exact;
mod floats;
mod local_search;
mod master;
mod tableau;

use std::time::Duration;

use icfr_game::Game;

use super::method::{Method, SMALL_LEAVES, TINY_LEAVES, Task};
use crate::give_up::{Attempt, GiveUp, if_it_fits, refuse_if};
use floats::{FIRST_PENALTY, Generator};
use master::{Basis, Master};

/// Beside a penalty, floats can go round in circles. In a tiny game, exact arithmetic takes over after so
/// many rounds.
const TINY_ROUNDS: usize = 2_000;
/// Unless a game is tiny, exact arithmetic takes too long on more profiles than this.
const EXACT_PROFILES: usize = 128;
/// Unless a game is small, more constraints than this are left to the first-order method.
const MOST_CONSTRAINTS: usize = 6_000;

#[derive(Default)]
pub(super) struct ColumnGeneration {
    /// Where the last search ended.
    basis: Option<Basis>,
}

impl Method for ColumnGeneration {
    fn run(&mut self, task: &Task<'_>) -> Attempt {
        let (model, control) = (task.incumbent.model, task.control);
        let graph = if_it_fits(model.graph(control))?.filter(|graph| !graph.relaxed);
        let problem = model.problem(task.incumbent.goal, control)?;
        let (program, leaves) = (problem.program, model.game.leaves().len());
        let is_large = leaves > SMALL_LEAVES && program.constraints.len() > MOST_CONSTRAINTS;
        refuse_if(is_large && graph.is_some())?;
        let start = self.basis.clone().unwrap_or_else(|| Basis::first(program));
        let master = Master::new(&problem, start, FIRST_PENALTY, control)?;
        let mut generator = Generator::new(master, graph, task);
        let is_tiny = task.exact && leaves <= TINY_LEAVES && graph.is_some();
        let outcome = generator.run(if is_tiny { TINY_ROUNDS } else { usize::MAX });
        let basis = generator.master.basis().ok_or(GiveUp::Halted)?;
        drop(generator);
        self.basis = Some(basis.clone());
        let is_cheap = is_tiny || task.exact && basis.len() <= EXACT_PROFILES;
        match (outcome, graph) {
            (Ok(()) | Err(GiveUp::Unstable), Some(graph)) if is_cheap => {
                exact::confirm(program, graph, basis, task)
            }
            _ => outcome,
        }
    }

    fn time_to_confirm(&self, game: &Game) -> Duration {
        match game.leaves().len() {
            leaves if leaves <= TINY_LEAVES => Duration::MAX,
            leaves if leaves <= SMALL_LEAVES => Duration::from_secs(3),
            _ => Duration::ZERO,
        }
    }
}
