//! The optimum in whole numbers of any size.
//!
//! Floats only suggest where to start. The answer is accepted on two checks that trust nothing of the
//! simplex method: no constraint gains under the weights found, and no profile makes the Lagrangian of the
//! multipliers found exceed their objective.

use icfr_game::numbers::nearest;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::column::Column;
use super::master::{Basis, Master};
use crate::give_up::{Attempt, GiveUp, refuse_if};
use crate::methods::method::Task;
use crate::model::graph::Graph;
use crate::model::number::{MOST_BITS, bytes_of};
use crate::model::objective::Problem;
use crate::model::payoffs::Payoffs;
use crate::model::primal::Primal;
use crate::model::program::Program;

/// The first penalty on a gain is 2 to this power. It is squared whenever a gain still pays.
const PENALTY_BITS: u32 = 128;
/// How many deviations join the program at a time.
const CUTS: usize = 8;
/// A pass over the program or the table is not interrupted, and may multiply so many pairs of words.
const MOST_PASS_WORK: usize = 200_000_000;

/// Offers the exact optimum. `graph` must not be relaxed.
pub(super) fn confirm(program: &Program, graph: &Graph, start: Basis, task: &Task<'_>) -> Attempt {
    let (incumbent, control) = (task.incumbent, task.control);
    let model = incumbent.model;
    let [mut terms_room, mut room] = [10; 2].map(|percent| model.allowance(percent, control));
    let payoffs = Payoffs::whole(model.game, model.meant(control)?, program, &mut terms_room)?;
    let problem = Problem::whole(program, &payoffs, incumbent.goal, control)?;
    let term_bits = payoffs.terms.iter().map(BigInt::bits).max().unwrap_or(0);
    let mut afford = |rows: usize, columns: usize, bits: u64| {
        let [term, entry] = [term_bits, bits].map(|bits| 1 + bits as usize / 64);
        let work = (rows * columns + program.size()) * term + 3 * (rows + columns) * entry;
        refuse_if(bits > MOST_BITS || work * entry > MOST_PASS_WORK)?;
        room.resize((rows * columns + 2 * graph.places()) * bytes_of(2 * bits.max(term_bits)))
    };
    afford(start.len(), start.len(), 0)?;
    let mut master = Master::new(&problem, start, BigInt::one() << PENALTY_BITS, control)?;
    loop {
        master.solve()?;
        let bits = (master.tableau.denominator.bits()).max(master.tableau.penalty.bits());
        afford(master.rows(), master.columns.len(), bits)?;
        let weights = master.tableau.weights();
        let xi = master.mix(&weights);
        let point = Primal::new(&problem, &xi);
        let (added, gains) = master.separate(&point, CUTS)?;
        if added > 0 {
            continue;
        }
        let (mut lagrangian, convexity_dual) = master.lagrangian()?;
        let most = graph.maximum(&mut lagrangian.reduced_costs);
        if most > convexity_dual {
            let plans = graph.best_plans(&lagrangian.reduced_costs);
            master.add(Column::new(program, plans));
            continue;
        }
        if gains.iter().any(Signed::is_positive) {
            master.tableau.penalty = master.tableau.penalty.pow(2);
            continue;
        }

        let total: BigInt = weights.iter().map(|it| &it.1).sum();
        let mean = |sum: &BigInt| BigRational::new_raw(sum.clone(), total.clone());
        let least = point.values(&total).min().expect("a form");
        let reached = BigRational::new(least, total.clone());
        let bound = most + problem.constant(&lagrangian.shares);
        if reached != BigRational::new(bound, lagrangian.shares.iter().sum()) {
            return Err(GiveUp::Unstable);
        }
        let mut utilities = Vec::new();
        for player in 0..program.players() {
            control.check()?;
            let earned = mean(&point.earned(player)) * &payoffs.units[player];
            utilities.push(earned + &payoffs.origins[player]);
        }
        let plans = |column: usize| &master.columns[column].plans[..];
        let profiles = weights
            .iter()
            .map(|it| (plans(it.0), nearest(&mean(&it.1))));
        let objective = problem.in_game_units(&reached);
        return incumbent.offer_exact(profiles.collect(), &objective, &utilities, control);
    }
}
