//! The sparse linear program itself: flows on the mediator's graph, under a row for each step of a deviation.
//!
//! | file | does |
//! |---|---|
//! | `reduced`: `presolve`, `rows`, `fold` | remove what no equilibrium plays, write the rows, and merge what is symmetric |
//! | `solver`: `growth`, `restricted`, `pricing` | solve the program over a growing set of edges and rows |
//! | `play`, `offer`, `exact` | make profiles and a bound of a solution, and confirm it in whole numbers |
//! | `relaxation`, `bell`, `guide`, `pool`, `local_search` | bounds and plays where private chance makes the graph too large |

mod bell;
mod exact;
mod fold;
mod growth;
mod guide;
mod local_search;
mod offer;
mod play;
mod pool;
mod presolve;
mod pricing;
mod reduced;
mod relaxation;
mod restricted;
mod rows;
mod solver;

use std::sync::atomic::Ordering::Relaxed;

use super::method::{Method, SMALL_LEAVES, Task};
use crate::give_up::{Attempt, GiveUp, if_it_fits, unless_unstable};
pub(super) use guide::Guide;
use reduced::Reduced;
pub(super) use relaxation::Relaxation;
use restricted::Selection;
use rows::Table;
use solver::Solver;

/// A tree is large if its deviations have more infosets than this.
const LARGE_TREE: usize = 2_000;

pub(super) struct Sparse {
    guide: Guide,
    reduced: Option<Reduced>,
    /// Where the last search ended.
    selection: Selection,
}

impl Sparse {
    pub fn new(guide: Guide) -> Self {
        Self {
            guide,
            reduced: None,
            selection: Selection::default(),
        }
    }
}

impl Method for Sparse {
    fn turn_cost(&self) -> u32 {
        1
    }

    fn run(&mut self, task: &Task<'_>) -> Attempt {
        let (model, control) = (task.incumbent.model, task.control);
        let problem = model.problem(task.incumbent.goal, control)?;
        let table = Table::floats(&problem);
        let graph = match if_it_fits(model.small_graph(control))? {
            Some(small) => small,
            None => match unless_unstable(pool::search(&problem, &table, &self.guide, task))? {
                Some(()) => return Ok(()),
                None => Some(model.graph(control)?)
                    .filter(|it| !it.relaxed)
                    .ok_or(GiveUp::Unstable)?,
            },
        };
        task.is_confirming
            .store(model.game.leaves().len() <= SMALL_LEAVES, Relaxed);
        if self.reduced.is_none() {
            self.reduced = Some(Reduced::new(&problem, graph, task)?);
        }
        let reduced = self.reduced.as_ref().expect("it was just made");
        // Where a gap is allowed, the first-order method is mostly sooner on a large tree.
        let is_large_tree = reduced.fold.is_none() && reduced.rows.groups.len() > LARGE_TREE;
        task.is_minor.store(
            is_large_tree && task.incumbent.targets.accepted > 0.0,
            Relaxed,
        );
        let solver = Solver {
            reduced,
            problem: &problem,
            table: &table,
            task,
        };
        solver.solve(&mut self.selection)
    }
}
