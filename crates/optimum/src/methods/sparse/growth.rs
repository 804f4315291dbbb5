//! Solves a program over a growing set of edges and rows.
//!
//! Each round solves the restricted program from its last basis. It then adds the deviations that gain most
//! under the solution, and the edges of the profiles that the multipliers favour most. Once there are neither,
//! the solution is optimal for the whole program.

use icfr_control::Control;

use super::restricted::{EXCESS, Restricted, Selection, Status, Whole};
use super::rows::Table;
use crate::give_up::{Attempt, GiveUp, if_it_fits};
use crate::model::number::sum_at;
use crate::simplex::field::Real;
use crate::simplex::{interior, solve};

/// The exponent of the first penalty on the excess, in `f64`.
const FIRST_PENALTY: i32 = 10;
/// A round adds up to so many rows or edges, and one more for every so many that it has.
const LEAST_ADDED: usize = 20;
const GROWTH: usize = 3;
/// What has not been used for more rounds than this is dropped.
const MOST_IDLE: u32 = 3;
/// Solving a whole program takes some pivots for each variable of its basis. Growing ends once it has taken as
/// long as so many would, for a basis of at least this size.
const PIVOTS_A_VARIABLE: usize = 2;
const LEAST_BASIS: usize = 50;
/// A program is dense if its normal equations have at most so many times its entries. Growing then ends once it
/// has taken one part in so many of what those would.
const MOST_SPARSITY: usize = 64;
const GUESS_PARTS: usize = 40;
/// Any program may grow for this long, which ends a small one.
const LEAST_WORK: usize = 40_000_000;

/// A solution of the restricted program.
pub(super) struct Point<R> {
    /// By edge, by product and by row of the whole program.
    pub flows: Vec<R>,
    pub xi: Vec<R>,
    pub multipliers: Vec<R>,
    /// By product, and then the most that a profile collects from each node on.
    pub reduced_costs: Vec<R>,
    /// A profile that collects more than this would improve the solution.
    pub to_beat: R,
    /// Whether no deviation gains.
    pub is_feasible: bool,
    /// Whether any edges or rows have been added for the next round.
    pub goes_on: bool,
}

pub(super) struct Growth<'a, R> {
    pub selection: &'a mut Selection,
    table: &'a Table<R>,
    bits: i32,
    /// The exponent of the penalty on the excess, if there is an excess.
    pub penalty: Option<i32>,
    /// Whether it may stop growing and take the whole program. That must have a solution.
    pub may_take_all: bool,
    /// Whether the next round starts from the guess of an interior-point method.
    wants_guess: bool,
    /// About how many operations on numbers it has taken.
    pub work: usize,
    /// The simplex method's part of them.
    pivoting: usize,
    control: &'a Control,
}

/// The best of `members` by their `values`, and of those within `noise` of it one that is chosen.
fn best<R: Real>(
    members: std::ops::Range<usize>,
    values: &[R],
    statuses: &[Status],
    noise: &R,
) -> usize {
    let better = |best: usize, next: usize| {
        if values[next] > values[best] {
            next
        } else {
            best
        }
    };
    let best = members.clone().reduce(better).expect("an action");
    let chosen = members.filter(|&it| statuses[it].is_chosen).reduce(better);
    chosen
        .filter(|&it| values[it].clone() + noise >= values[best])
        .unwrap_or(best)
}

/// Chooses one of `members`, and says whether it is new. The first that is chosen is used.
fn choose(statuses: &mut [Status], members: std::ops::Range<usize>, member: usize) -> bool {
    if statuses[member].is_chosen {
        return false;
    }
    let is_used = members.into_iter().all(|it| !statuses[it].is_chosen);
    statuses[member] = Status {
        is_chosen: true,
        is_used,
        idle: 0,
        ..statuses[member]
    };
    true
}

/// The `most` of `candidates` with the largest sizes.
fn largest<T, R: Real>(mut candidates: Vec<(T, R)>, most: usize) -> impl Iterator<Item = T> {
    candidates.sort_by(|a, b| b.1.partial_cmp(&a.1).unwrap_or(std::cmp::Ordering::Equal));
    candidates.into_iter().take(most).map(|it| it.0)
}

/// What an interior-point method would take on the whole program, if that is dense enough for it.
fn work_of_guess(Whole { graph, rows }: Whole<'_>) -> Option<usize> {
    // Half of the entries are those of obeying, and fall together with others.
    let (height, width, entries) = (
        rows.len() + graph.nodes(),
        graph.edges() + rows.groups.len(),
        rows.entries.values.len() / 2,
    );
    (height.min(width).pow(2) <= MOST_SPARSITY * entries)
        .then(|| interior::work(height, width, entries) as usize)
}

impl<'a, R: Real> Growth<'a, R> {
    /// It starts from `selection`, which may be empty.
    pub fn new(
        selection: &'a mut Selection,
        table: &'a Table<R>,
        bits: i32,
        control: &'a Control,
    ) -> Self {
        Self {
            table,
            bits,
            may_take_all: !selection.is_whole,
            penalty: (!selection.is_whole).then_some(FIRST_PENALTY + (bits - 53) * 2 / 5),
            selection,
            wants_guess: false,
            work: 0,
            pivoting: 0,
            control,
        }
    }

    /// What rounding may do to a sum of the size of the largest of `values`.
    fn noise(&self, values: &[R]) -> R {
        R::power(
            values.iter().map(R::exponent).max().unwrap_or(0).max(0) - self.bits * 5 / 6,
            self.bits,
        )
    }

    /// `whole` may have gained roots, and edges at its last node, since the last round.
    pub fn round(&mut self, whole: Whole<'_>) -> Attempt<Point<R>> {
        let (Whole { graph, rows }, control) = (whole, self.control);
        let numbers = 4 * graph.places() + 2 * graph.edges() + 3 * rows.len();
        let each = 8 + size_of::<R>() + (self.bits as usize - 53) / 4;
        let _vectors = control.reserve((numbers * each) as u64)?;
        let is_first = self.selection.rows.is_empty();
        self.selection
            .edges
            .resize(graph.edges(), Status::default());
        self.selection.rows.resize(rows.len(), Status::default());
        if is_first {
            let forms = rows.groups[0].rows.range();
            forms
                .clone()
                .for_each(|form| _ = choose(&mut self.selection.rows, forms.clone(), form));
            let shares = vec![R::power(0, self.bits); forms.len()];
            let mut costs = rows.reduced_costs(&self.table.values, &shares, graph.products);
            self.price(whole, &[], &mut costs, 0);
        }

        let restricted = Restricted::new(whole, self.selection, control)?;
        let program = restricted.program(
            self.table,
            self.penalty.map(|it| R::power(it, self.bits)),
            control,
        )?;

        let _matrices = control.reserve((3 * program.rows.values.len() * each) as u64)?;
        let mut basic = restricted.basis(self.selection);
        if std::mem::take(&mut self.wants_guess)
            && let Some(odds) = if_it_fits(interior::guess_basis(program.in_f64(), control))?
        {
            basic = restricted.likely_basis(&odds);
        }
        let solution = solve(program, &mut basic, self.bits, control)?;
        restricted.record(&basic, self.selection);
        self.pivoting += solution.work;
        self.work += solution.work + rows.entries.values.len() + 3 * graph.size();

        let ((flows, xi), multipliers) = (
            restricted.flows(&solution.primal),
            restricted.multipliers(&solution.dual),
        );
        let (excess, [edges, own_rows]) = (&solution.primal[EXCESS], restricted.size());
        control.check()?;
        let violated = self.separate(whole, &xi, excess, LEAST_ADDED + own_rows / GROWTH);
        control.check()?;
        let mut reduced_costs =
            rows.reduced_costs(&self.table.values, &multipliers, graph.products);
        let (improves, to_beat) = self.price(
            whole,
            &restricted.nodes,
            &mut reduced_costs,
            LEAST_ADDED + edges / GROWTH,
        );

        let has_excess = *excess > self.noise(&[]);
        let goes_on = violated || improves;
        let basis = basic[..solution.primal.len()]
            .iter()
            .filter(|&&it| it)
            .count();
        if goes_on && self.has_grown_enough(whole, basis, each) {
            self.take_all(whole);
            self.wants_guess = work_of_guess(whole).is_some();
        } else if goes_on && self.penalty.is_some() {
            self.drop_idle(whole);
        }
        Ok(Point {
            flows,
            xi,
            multipliers,
            reduced_costs,
            to_beat,
            is_feasible: !(violated || has_excess),

            goes_on,
        })
    }

    /// Gets rid of the excess at a `point` that nothing can be added to, and says whether that takes more rounds.
    /// If not, the point is optimal.
    pub fn tighten(&mut self, point: &Point<R>) -> Attempt<bool> {
        if !point.is_feasible {
            let higher = self
                .penalty
                .map(|it| it + self.bits / 12)
                .filter(|&it| it < self.bits * 2 / 3);
            self.penalty = Some(higher.ok_or(GiveUp::Unstable)?);
        } else if self.selection.uses_excess {
            self.penalty = None;
        }
        Ok(!point.is_feasible || std::mem::take(&mut self.selection.uses_excess))
    }

    /// Chooses the rows of up to `most` deviations that gain more than the `excess` at `xi`, and says
    /// whether there were any.
    fn separate(
        &mut self,
        Whole { rows, .. }: Whole<'_>,
        xi: &[R],
        excess: &R,
        most: usize,
    ) -> bool {
        let (mut values, noise) = (rows.own_values(&self.table.values, xi), self.noise(&[]));
        let (statuses, one) = (&mut self.selection.rows, R::power(0, self.bits));
        // For each row, whether the best play from it on has a row that is not chosen.
        let mut is_new: Vec<_> = statuses.iter().map(|it| !it.is_chosen).collect();
        let mut bests = vec![0; rows.groups.len()];
        for (group, own) in rows.groups.iter().zip(&mut bests).skip(1).rev() {
            for row in group.rows.range().filter(|&it| rows.count(it) > 1) {
                values[row] = values[row].times(&one.times(&rows.count(row).into()).inverse());
            }
            *own = best(
                group.rows.range(),
                &values,
                statuses,
                &noise.times(&R::power(-8, self.bits)),
            );
            let value = values[*own].clone();
            values[group.parent as usize] += &value;
            is_new[group.parent as usize] |= is_new[*own];
        }
        let allowed = noise + excess;
        let roots = rows.roots.iter().map(|&it| it as usize);
        let violated = roots.filter(|&it| is_new[it] && values[it] > allowed);
        let violated: Vec<_> = violated.map(|it| (it, values[it].clone())).collect();
        let (has_any, mut taken) = (!violated.is_empty(), vec![false; rows.len()]);
        for root in largest(violated, most) {
            if choose(statuses, root..root + 1, root) {
                statuses[root].is_used = false;
            }
            taken[root] = true;
        }
        for (group, own) in rows.groups.iter().zip(bests).skip(1) {
            if taken[group.parent as usize] {
                choose(statuses, group.rows.range(), own);
                taken[own] = true;
            }
        }
        has_any
    }

    /// Chooses the edges of the profile with the most reduced `costs`, and up to `most` others that start at the
    /// chosen `nodes`, as far as they would improve the solution. Says whether any would, and what they must beat.
    fn price(
        &mut self,
        Whole { graph, .. }: Whole<'_>,
        nodes: &[usize],
        costs: &mut Vec<R>,
        most: usize,
    ) -> (bool, R) {
        let statuses = &self.selection.edges;
        // The most that a profile collects from each place with the chosen edges, and with all.
        let mut held = costs.clone();
        held.resize(graph.places(), R::zero());
        for &node in nodes.iter().rev() {
            let chosen = graph.edges_of(node).filter(|&it| statuses[it].is_chosen);
            let values = chosen.map(|edge| sum_at(graph.links_of(edge), &held));
            held[graph.products + node] = values
                .reduce(|a, b| if b > a { b } else { a })
                .expect("an edge");
        }
        let noise = self
            .noise(&held[graph.products..])
            .times(&R::power(4, self.bits));
        let mut values = Vec::with_capacity(graph.edges());
        for node in 0..graph.nodes() {
            values.extend(
                graph
                    .edges_of(node)
                    .map(|edge| sum_at(graph.links_of(edge), costs)),
            );
            let own = values[graph.edges_of(node)]
                .iter()
                .reduce(|a, b| if b > a { b } else { a });
            costs.push(own.expect("an edge").clone());
        }
        let to_beat = sum_at(&graph.roots, &held) + &noise;
        let lead = sum_at(&graph.roots, costs) - to_beat.clone();
        if lead <= R::zero() && !nodes.is_empty() {
            return (false, to_beat);
        }

        // By how much the best profile that reaches each node over chosen edges improves the solution.
        let mut leads = vec![R::zero(); graph.nodes()];
        graph
            .nodes_among(&graph.roots)
            .for_each(|it| leads[it] = lead.clone());
        let mut candidates = Vec::new();
        for &node in nodes {
            let (floor, bar) = (
                costs[graph.products + node].clone() - leads[node].clone(),
                held[graph.products + node].clone() + &noise,
            );
            for edge in graph.edges_of(node).filter(|&it| values[it] > floor) {
                let lead = values[edge].clone() - floor.clone();
                if statuses[edge].is_chosen {
                    for below in graph.nodes_among(graph.links_of(edge)) {
                        if lead > leads[below] {
                            leads[below] = lead.clone();
                        }
                    }
                } else if values[edge] > bar {
                    candidates.push(((node, edge), lead));
                }
            }
        }
        let (statuses, mut has_any) = (&mut self.selection.edges, false);
        let mut pending: Vec<_> = graph.nodes_among(&graph.roots).collect();
        for (node, edge) in largest(candidates, most) {
            has_any |= choose(statuses, graph.edges_of(node), edge);
            pending.extend(graph.nodes_among(graph.links_of(edge)));
        }
        let (mut seen, tie) = (
            vec![false; graph.nodes()],
            noise.times(&R::power(-8, self.bits)),
        );
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                let edge = best(graph.edges_of(node), &values, statuses, &tie);
                has_any |= choose(statuses, graph.edges_of(node), edge);
                pending.extend(graph.nodes_among(graph.links_of(edge)));
            }
        }
        (has_any, to_beat)
    }

    /// Whether the whole program is likely to be quicker from here, and fits with so many `bytes` for a number.
    fn has_grown_enough(&self, whole: Whole<'_>, basis: usize, bytes: usize) -> bool {
        let Whole { graph, rows } = whole;
        let (pivot, basis) = (
            rows.entries.values.len() + graph.size(),
            basis.max(LEAST_BASIS) + graph.nodes() + rows.groups.len(),
        );
        self.may_take_all
            && self.pivoting
                > work_of_guess(whole).map_or(PIVOTS_A_VARIABLE * basis * pivot, |it| {
                    it / GUESS_PARTS + LEAST_WORK
                })
            && (16 * pivot * bytes) as u64 <= self.control.spare()
    }

    /// Starts again with every edge and row, from the profile that is best without incentives. The dual simplex
    /// method then only ever lowers the objective, which is quicker where the optimum needs much of the program.
    fn take_all(&mut self, Whole { graph, rows }: Whole<'_>) {
        let shares = [R::power(0, self.bits)];
        let mut costs = rows.reduced_costs(&self.table.values, &shares, graph.products);
        graph.maximum(&mut costs);
        let (selection, chosen) = (
            &mut *self.selection,
            Status {
                is_chosen: true,
                ..Status::default()
            },
        );
        selection.edges.fill(chosen);
        selection.rows.fill(chosen);
        (rows.equations.range().step_by(2))
            .for_each(|row| selection.rows[row + 1].is_chosen = false);
        (0..graph.nodes())
            .for_each(|node| selection.edges[graph.best_edge(node, &costs).0].is_used = true);
        (rows.groups.iter())
            .for_each(|group| selection.rows[group.rows.start as usize].is_used = true);
        (selection.is_whole, selection.uses_excess) = (true, false);
        (self.may_take_all, self.penalty) = (false, None);
    }

    /// Drops what has not been used for some rounds. What comes back stays twice as long, so this ends.
    fn drop_idle(&mut self, Whole { graph, rows }: Whole<'_>) {
        let drop = |statuses: &mut [Status], is_root: bool| {
            if is_root || statuses.iter().any(|it| it.is_chosen && it.idle == 0) {
                for status in statuses
                    .iter_mut()
                    .filter(|it| it.is_chosen && u32::from(it.idle) > MOST_IDLE << it.drops)
                {
                    (status.is_chosen, status.drops) = (false, status.drops + 1);
                }
            }
        };
        let Selection {
            edges,
            rows: statuses,
            ..
        } = self.selection;
        (0..graph.nodes()).for_each(|node| drop(&mut edges[graph.edges_of(node)], false));
        (rows.groups[1..].iter()).for_each(|group| drop(&mut statuses[group.rows.range()], false));
        (rows.roots.iter())
            .for_each(|&root| drop(&mut statuses[root as usize..=root as usize], true));
    }
}
