//! Finds the rows that a restricted program's solution violates, and the edges that would improve it.

use super::restricted::{Selection, Status, Whole};
use super::rows::Table;
use crate::model::number::sum_at;
use crate::simplex::field::{Real, largest_exponent};

pub(super) struct Pricing<'a, R> {
    pub selection: &'a mut Selection,
    pub table: &'a Table<R>,
    pub bits: i32,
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
pub(super) fn choose(
    statuses: &mut [Status],
    members: std::ops::Range<usize>,
    member: usize,
) -> bool {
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

impl<R: Real> Pricing<'_, R> {
    /// What rounding may do to a sum of the size of the largest of `values`.
    pub fn noise(&self, values: &[R]) -> R {
        R::power(
            largest_exponent(values).max(0) - self.bits * 5 / 6,
            self.bits,
        )
    }

    /// Chooses the rows of up to `most` deviations that gain more than the `excess` at `xi`, and says
    /// whether there were any.
    pub fn separate(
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
    pub fn price(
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
}
