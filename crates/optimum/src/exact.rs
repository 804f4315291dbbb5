//! The optimum in whole numbers of any size.
//!
//! Floats only suggest where to start. The answer is accepted on two checks that trust nothing of the
//! simplex method: no switch gains under the weights found, and no profile makes the Lagrangian of the
//! multipliers found exceed their objective.

use icfr_game::Game;
use icfr_game::numbers::{Fractions, nearest};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::Goal;
use crate::choices::Plans;
use crate::dag::Dag;
use crate::master::{Basis, Column, Master};
use crate::payoffs::{Objective, Payoffs};
use crate::program::{Play, Program};
use crate::watch::{Halt, Watch};

/// The first penalty on a gain is 2 to this power. It is squared whenever a gain still pays.
const PENALTY_BITS: u32 = 128;
/// How many deviations join the program at a time.
const CUTS: usize = 8;

/// An optimal equilibrium, confirmed.
pub(crate) struct Solution {
    pub objective: BigRational,
    pub utilities: Vec<BigRational>,
    pub profiles: Vec<(Plans, f64)>,
}

/// `dag` must not be relaxed.
pub(crate) fn solve(
    (game, fractions): (&Game, &Fractions),
    (program, dag): (&Program, &Dag),
    goal: &Goal,
    start: Basis,
    memory: u64,
    watch: &Watch,
) -> Result<Solution, Halt> {
    let payoffs = Payoffs::whole(game, fractions, program, watch)?;
    let objective = Objective::whole(&payoffs, goal);
    let numbers = (program, &payoffs.terms[..], &objective);
    let mut master = Master::new(numbers, start, BigInt::one() << PENALTY_BITS, watch)?;
    loop {
        master.solve(watch)?;
        let numbers = (master.rows() * master.columns.len() + 2 * dag.places()) as u64;
        if numbers * (40 + master.tableau.denominator.bits() / 4) > memory {
            return Err(Halt::TooLarge);
        }
        let weights = Master::weights(master.tableau.solution());
        let xi = master.mix(&weights);
        let play = Play::new(program, &payoffs.terms, &xi);
        let (added, gains) = master.separate(&play, CUTS);
        if added > 0 {
            continue;
        }
        let (mut lagrangian, hurdle) = master.lagrangian();
        let most = dag.maximum(&mut lagrangian.worths);
        if most > hurdle {
            master.add(Column::new(program, dag.best_plans(&lagrangian.worths)));
            continue;
        }
        if gains.iter().any(Signed::is_positive) {
            master.tableau.penalty = master.tableau.penalty.pow(2);
            continue;
        }

        let total: BigInt = weights.iter().map(|it| &it.1).sum();
        let mean = |sum: &BigInt| BigRational::new(sum.clone(), total.clone());
        let values = objective.values(program, &play.obedience, &total);
        let reached = mean(values.iter().min().expect("a form"));
        let forms = objective.forms.iter().zip(&lagrangian.shares);
        let constant: BigInt = forms.map(|(form, share)| &form.constant * share).sum();
        if reached != BigRational::new(most + constant, lagrangian.shares.iter().sum()) {
            return Err(Halt::Unstable);
        }
        let utility = |(player, &root): (usize, &u32)| {
            payoffs.utility(player, &mean(&play.obedience[root as usize]))
        };
        let profile = |(column, weight): &(usize, _)| {
            (
                master.columns[*column].plans.clone(),
                nearest(&mean(weight)),
            )
        };
        return Ok(Solution {
            objective: objective.in_game_units(&reached),
            utilities: program
                .choices
                .roots
                .iter()
                .enumerate()
                .map(utility)
                .collect(),
            profiles: weights.iter().map(profile).collect(),
        });
    }
}
