//! Hands a solution in floats to the incumbent, which takes its word for nothing.

use std::ops::Range;
use std::time::Instant;

use super::play::decompose;
use super::restricted::Whole;
use super::rows::{Rows, Table};
use crate::give_up::Attempt;
use crate::methods::method::Task;
use crate::model::bound::Lagrangian;
use crate::model::choices::Plans;
use crate::model::number::sum;
use crate::model::objective::Problem;
use crate::simplex::field::{Field, Real};

/// Flows are spent in whole numbers, so that no errors add up over the profiles. This is a flow of 1.
const WHOLE: i128 = 1 << 120;
/// What is left of a flow is only rounding if it has so many bits fewer.
const DUST_BITS: u32 = 44;

/// Proves bounds from multipliers on some rows.
pub(super) struct Prover<'a> {
    problem: &'a Problem<'a, f64>,
    table: &'a Table<f64>,
    /// The most entries that a product has, when there were so many rows.
    most_uses: (usize, usize),
}

impl<'a> Prover<'a> {
    pub fn new(problem: &'a Problem<'a, f64>, table: &'a Table<f64>) -> Self {
        Self {
            problem,
            table,
            most_uses: (0, 0),
        }
    }

    /// The bound that any `multipliers` of at least 0 prove. Within a group only their ratios count.
    pub fn bound(&mut self, Whole { graph, rows }: Whole<'_>, mut multipliers: Vec<f64>) -> f64 {
        if !sum(&multipliers).is_finite() {
            return f64::INFINITY;
        }
        for group in &rows.groups[1..] {
            let above = multipliers[group.parent as usize];
            let own = &mut multipliers[group.rows.range()];
            match above / sum(own) {
                factor if factor.is_normal() => own.iter_mut().for_each(|it| *it *= factor),
                _ => own.fill(above / own.len() as f64),
            }
        }
        // A root that is no constraint has entries of size 1, and the bound allows 4 for each.
        let size = |root: usize| match self.table.part_of(rows, root) {
            Some(part) => f64::from(self.table.parts[part].1).exp2(),
            None => rows.entries.span(root).len() as f64,
        };
        let roots = rows
            .roots
            .iter()
            .map(|&it| it as usize)
            .filter(|&it| multipliers.get(it) > Some(&0.0));
        let of_forms = f64::from(self.table.parts.last().expect("the forms").1).exp2();
        let mut lagrangian = Lagrangian {
            total: roots.map(|root| multipliers[root] * size(root)).sum(),
            shares: multipliers[rows.groups[0].rows.range()]
                .iter()
                .map(|it| it * of_forms)
                .collect(),
            reduced_costs: rows.reduced_costs(&self.table.values, &multipliers, graph.products),
        };
        (self.problem).bound(graph, &mut lagrangian, self.most_uses(rows, graph.products))
    }

    /// The `multipliers` of `rows` with the numbers of `other`, as those that do the same with this table.
    pub fn converted<R: Real>(&self, rows: &Rows, other: &Table<R>, multipliers: &[R]) -> Vec<f64> {
        let ratio = |(part, _): &(Range<usize>, _)| {
            let own = &self.table.values;
            let largest = part
                .clone()
                .max_by_key(|&at| own[at].exponent())
                .filter(|&at| own[at] != 0.0);
            largest.map_or(1.0, |at| other.values[at].to_f64() / own[at])
        };
        let ratios: Vec<_> = self.table.parts.iter().map(ratio).collect();
        let mut floats: Vec<_> = multipliers.iter().map(R::to_f64).collect();
        for root in rows.roots.iter().map(|&it| it as usize) {
            floats[root] *= self
                .table
                .part_of(rows, root)
                .map_or(1.0, |part| ratios[part]);
        }
        floats[rows.groups[0].rows.range()]
            .iter_mut()
            .for_each(|it| *it *= ratios[ratios.len() - 1]);
        floats
    }

    fn most_uses(&mut self, rows: &Rows, products: usize) -> usize {
        if self.most_uses.1 != rows.len() {
            let mut uses = vec![0_u32; products];
            rows.entries
                .indices
                .iter()
                .for_each(|&it| uses[it as usize] += 1);
            self.most_uses = (uses.into_iter().max().unwrap_or(0) as usize, rows.len());
        }
        self.most_uses.0
    }
}

/// Offers the play with these `flows`.
pub(super) fn offer_flows(whole: Whole<'_>, flows: &[f64], task: &Task<'_>) -> Attempt {
    let (start, one) = (Instant::now(), WHOLE as f64);
    let _room = task.control.reserve(16 * flows.len() as u64)?;
    let flows: Vec<_> = flows.iter().map(|it| (it.min(1.0) * one) as i128).collect();
    let profiles = decompose(
        whole.graph,
        &flows,
        &WHOLE,
        |&left, flow| left <= flow >> DUST_BITS,
        task.control,
    )?;
    offer_profiles(
        profiles.iter().map(|it| (&it.0, it.1 as f64 / one)),
        start,
        task,
    )
}

/// Offers a play whose making began at `start`.
pub(super) fn offer_profiles<'a>(
    profiles: impl Iterator<Item = (&'a Plans, f64)>,
    start: Instant,
    task: &Task<'_>,
) -> Attempt {
    let profiles = profiles.map(|it| (&it.0[..], it.1)).collect();
    (task.incumbent.offer_profiles(profiles, start, task.control)).map(drop)
}
