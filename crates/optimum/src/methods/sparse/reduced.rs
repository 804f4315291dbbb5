//! The program of a game after the presolve and the folding.

use super::fold::Fold;
use super::presolve;
use super::restricted::Whole;
use super::rows::{Rows, Table};
use crate::give_up::{Allowance, Attempt, if_it_fits};
use crate::goal::Goal;
use crate::methods::method::Task;
use crate::model::graph::Graph;
use crate::model::objective::Problem;

/// A program with fewer entries and fewer rows is quick as it is. Without folding, its play has fewer profiles and
/// can be confirmed exactly.
const LEAST_FOLDED_ENTRIES: usize = 100_000;
const LEAST_FOLDED_ROWS: usize = 5_000;

/// It serves a goal with any weights.
pub(super) struct Reduced {
    pub graph: Graph,
    pub rows: Rows,
    pub fold: Option<Fold>,
    _room: [Allowance; 2],
}

impl Reduced {
    pub fn new(problem: &Problem<'_, f64>, graph: &Graph, task: &Task<'_>) -> Attempt<Self> {
        let (model, control) = (task.incumbent.model, task.control);
        let [mut room, mut for_rows] = [20, 40].map(|percent| model.allowance(percent, control));
        let (graph, alive) = presolve::presolve(problem, graph, task)?;
        room.resize(graph.bytes())?;
        let rows = Rows::new(problem, &alive, &mut for_rows)?;
        let mut fold = None;
        if rows.entries.values.len() >= LEAST_FOLDED_ENTRIES || rows.len() >= LEAST_FOLDED_ROWS {
            // With these weights, only what pays each player alike is folded, so it serves any weights.
            let weights = (0..model.game.players()).map(|player| (2.0 + player as f64).ln());
            let goal = if *task.incumbent.goal == Goal::Fair {
                Goal::Fair
            } else {
                Goal::Weights(weights.collect())
            };
            fold = if_it_fits(Fold::new(
                &graph,
                &rows,
                &Table::new(&model.problem(&goal, control)?),
                control,
            ))?
            .flatten();
            room.grow(fold.as_ref().map_or(0, Fold::bytes))?;
        }
        Ok(Self {
            graph,
            rows,
            fold,
            _room: [room, for_rows],
        })
    }

    pub fn whole(&self) -> Whole<'_> {
        Whole {
            graph: &self.graph,
            rows: &self.rows,
        }
    }

    /// The program that is solved.
    pub fn smallest(&self) -> Whole<'_> {
        self.fold
            .as_ref()
            .map_or(self.whole(), |Fold { graph, rows, .. }| Whole {
                graph,
                rows,
            })
    }
}
