//! The first-order method: the Lagrangian as a zero-sum game between the mediator, who picks a
//! profile, and a deviator, who picks the multipliers (Zhang et al., 2023).
//!
//! Both learn by regret minimization, in turn. The deviator's mean proves ever lower bounds, and the
//! mediator's nears an optimal equilibrium. A round is two passes over the program and two over the
//! graph, so it suits games far too large for a simplex table.

mod deviator;
pub mod dynamics;
mod matching;
mod mediator;
mod rounding;
mod split;

use std::sync::atomic::Ordering::Relaxed;

use super::method::{Method, Task};
use crate::give_up::{Attempt, if_it_fits};
use dynamics::Dynamics;
use rounding::Rounding;

/// The means are measured after this many rounds, or after a tenth more than before if that is later.
const LEAST_ROUNDS: usize = 25;

pub(super) struct Saddle;

impl Method for Saddle {
    fn run(&mut self, task: &Task<'_>) -> Attempt {
        let (incumbent, control) = (task.incumbent, task.control);
        let is_small = if_it_fits(incumbent.model.small_graph(control))?.is_some();
        // Two players have a relaxation that needs no large graph, and on one the sparse method is quicker.
        task.is_minor
            .store(!is_small && incumbent.model.game.players() == 2, Relaxed);
        let graph = incumbent.model.graph(control)?;
        task.is_minor.store(!is_small, Relaxed);
        let problem = incumbent.model.problem(incumbent.goal, control)?;
        let mut dynamics = Dynamics::new(&problem, graph, control)?;
        let mut rounding = Rounding::new(task);
        let mut stretch = |dynamics: &mut Dynamics<'_>| -> Attempt {
            dynamics.play(LEAST_ROUNDS.max(dynamics.rounds / 10))?;
            incumbent.offer_bound(dynamics.bound()?);
            if !graph.relaxed {
                if_it_fits(rounding.offer(dynamics))?;
            }
            Ok(())
        };
        while !((task.is_alone)() && dynamics.share_out()) {
            stretch(&mut dynamics)?;
        }
        control.install(|| (0..).try_for_each(|_: u64| stretch(&mut dynamics)))
    }
}
