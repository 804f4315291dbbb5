//! The optimum in whole numbers of any size.
//!
//! Floats only suggest a basis. Its solution is accepted on checks that trust nothing of the simplex method:
//! profiles of positive weight are made from it, no constraint of the program gains under their mean, and no
//! profile makes the Lagrangian of its multipliers exceed their objective.

use icfr_game::numbers::nearest;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::play::decompose;
use super::restricted::{Restricted, Selection, Whole};
use super::rows::Table;
use crate::give_up::{Attempt, GiveUp, refuse_if};
use crate::methods::method::Task;
use crate::model::choices::Plans;
use crate::model::graph::Graph;
use crate::model::number::{bytes_of, sum};
use crate::model::objective::Problem;
use crate::model::primal::Primal;
use crate::simplex::lifting::vertex;

/// What solving a basis may take once the search has converged: a few tenths of a second.
pub(super) const EXACT_WORK: usize = 200_000_000;
/// A pass over the program is not interrupted, and may multiply so many pairs of words.
const MOST_PASS_WORK: usize = 300_000_000;

/// Offers the solution of the basis of `selection` if it is the optimum, and fails as unstable if not.
/// Solving it may take `most_work`. Where the edges of `whole` are a `pool` of profiles, they come with the true graph.
pub(super) fn confirm(
    whole: Whole<'_>,
    pool: Option<(&Graph, &[Plans])>,
    (problem, table): (&Problem<'_, BigInt>, &Table<BigInt>),
    selection: &mut Selection,
    most_work: usize,
    task: &Task<'_>,
) -> Attempt {
    let (Whole { graph, rows }, control, program) = (whole, task.control, problem.program);
    let restricted = Restricted::new(whole, selection, control)?;
    let linear = restricted.program(table, None, control)?;
    let [primal, dual] = vertex(&linear, &selection.last_basis, most_work, control)?;

    let most_bits = |numbers: &[BigInt]| numbers.iter().map(BigInt::bits).max().unwrap_or(0);
    let bits = [
        most_bits(&table.values),
        most_bits(&primal.numerators).max(most_bits(&dual.numerators)),
    ];
    let all = pool.map_or(graph, |it| it.0);
    let words = bits.map(|it| 1 + it as usize / 64);
    refuse_if((rows.entries.values.len() * words[0] + all.size()) * words[1] > MOST_PASS_WORK)?;
    let _room = control
        .reserve(((2 * all.places() + graph.edges()) * bytes_of(bits[0] + bits[1])) as u64)?;

    let multipliers = restricted.multipliers(&dual.numerators);
    let is_a_deviation = (rows.groups[1..].iter())
        .all(|it| sum(&multipliers[it.rows.range()]) == multipliers[it.parent as usize]);
    let shares = &multipliers[rows.groups[0].rows.range()];
    let most = all.maximum(&mut rows.reduced_costs(&table.values, &multipliers, graph.products));
    let (bound, total) = (most + problem.constant(shares), &primal.denominator);

    let (flows, _) = restricted.flows(&primal.numerators);
    let mut profiles = decompose(graph, &flows, total, |left, _| left.is_zero(), control)?;
    if let Some((_, pool)) = pool {
        profiles
            .iter_mut()
            .for_each(|(plans, _)| plans.clone_from(&pool[plans[0] as usize]));
    }
    let mut xi = vec![BigInt::ZERO; program.len()];
    for (plans, weight) in &profiles {
        control.check()?;
        program
            .products_of(plans)
            .for_each(|product| xi[product as usize] += weight);
    }
    let point = Primal::new(problem, &xi);
    let least = point.values(total).min().expect("a form");
    if !(is_a_deviation && sum(shares).is_positive() && &least * sum(shares) == bound * total)
        || point.violations(control)?.iter().any(Signed::is_positive)
    {
        return Err(GiveUp::Unstable);
    }

    let mean = |sum: &BigInt| BigRational::new_raw(sum.clone(), total.clone());
    let mut utilities = Vec::new();
    for player in 0..program.players() {
        control.check()?;
        let earned = mean(&point.earned(player)) * &problem.payoffs.units[player];
        utilities.push(earned + &problem.payoffs.origins[player]);
    }
    let profiles = profiles.iter().map(|it| (&it.0[..], nearest(&mean(&it.1))));
    let objective = problem.in_game_units(&mean(&least));
    (task.incumbent).offer_exact(profiles.collect(), &objective, &utilities, control)
}
