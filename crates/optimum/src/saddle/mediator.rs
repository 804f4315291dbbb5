//! The side that recommends: a regret minimizer at each node of the graph.

use std::ops::Range;

use super::Split;
use super::matching::{NEGLIGIBLE, learn, uniform};
use crate::dag::Dag;

pub(super) struct Mediator<'a> {
    dag: &'a Dag,
    /// For each edge, its probability at its node.
    pub strategy: Vec<f64>,
    regrets: Vec<f64>,
}

impl<'a> Mediator<'a> {
    pub fn new(dag: &'a Dag) -> Self {
        Self {
            dag,
            strategy: uniform((0..dag.nodes()).map(|node| dag.edges_of(node).len())),
            regrets: vec![0.0; dag.edges()],
        }
    }

    /// Learns from each product's worth, with which `worths` starts.
    pub fn observe(&mut self, worths: &mut Vec<f64>, split: Split) {
        let dag = self.dag;
        worths.resize(dag.places(), 0.0);
        for nodes in &dag.levels {
            let (below, level) = worths.split_at_mut(dag.products + nodes.start);
            let first = dag.first_edge(nodes.start);
            let edges = (&mut self.regrets[first..], &mut self.strategy[first..]);
            observe_nodes(dag, nodes.clone(), below, level, edges, split);
        }
    }
}

/// `worths` starts at the first of `nodes`, and the regrets and strategy at its first edge.
fn observe_nodes(
    dag: &Dag,
    nodes: Range<usize>,
    below: &[f64],
    worths: &mut [f64],
    (regrets, strategy): (&mut [f64], &mut [f64]),
    split: Split,
) {
    let first = dag.first_edge(nodes.start);
    if nodes.len() > 1 && split.pays(dag.first_edge(nodes.end) - first) {
        let middle = nodes.start.midpoint(nodes.end);
        let edges = dag.first_edge(middle) - first;
        let worths = worths.split_at_mut(middle - nodes.start);
        let (regrets, strategy) = (regrets.split_at_mut(edges), strategy.split_at_mut(edges));
        rayon::join(
            || {
                observe_nodes(
                    dag,
                    nodes.start..middle,
                    below,
                    worths.0,
                    (regrets.0, strategy.0),
                    split,
                );
            },
            || {
                observe_nodes(
                    dag,
                    middle..nodes.end,
                    below,
                    worths.1,
                    (regrets.1, strategy.1),
                    split,
                );
            },
        );
        return;
    }
    let mut values = Vec::new();
    for (node, worth) in nodes.zip(worths) {
        let edges = dag.edges_of(node);
        values.clear();
        values.extend(
            edges
                .clone()
                .map(|edge| Dag::total(dag.links_of(edge), below)),
        );
        let own = edges.start - first..edges.end - first;
        *worth = learn(&values, &mut regrets[own.clone()], &mut strategy[own]);
    }
}

/// The probability of each place under a strategy. Two threads each add up a part of their own.
#[derive(Default)]
pub(super) struct Flow([Vec<f64>; 2]);

impl Flow {
    /// ξ when the mediator picks edges in proportion to `weights`. It adds `scale` times each edge's
    /// probability to `sums`.
    pub fn follow(
        &mut self,
        dag: &Dag,
        weights: &[f64],
        (sums, scale): (&mut [f64], f64),
        split: Split,
    ) -> &[f64] {
        let ([one, other], shared) = (&mut self.0, split.pays(dag.edges()));
        for part in [&mut *one, &mut *other]
            .into_iter()
            .take(1 + usize::from(shared))
        {
            part.clear();
            part.resize(dag.places(), 0.0);
        }
        dag.roots.iter().for_each(|&root| one[root as usize] += 1.0);
        for nodes in dag.levels.iter().rev() {
            let places = dag.products + nodes.start..dag.products + nodes.end;
            if shared {
                one[places.clone()]
                    .iter_mut()
                    .zip(&other[places.clone()])
                    .for_each(|(sum, part)| *sum += part);
            }
            let (below, inflows) = one.split_at_mut(places.start);
            let pour =
                |nodes: Range<usize>, inflows: &[f64], below: &mut [f64], sums: &mut [f64]| {
                    let first = dag.first_edge(nodes.start);
                    for (node, &inflow) in nodes.zip(inflows).filter(|it| *it.1 > NEGLIGIBLE) {
                        let edges = dag.edges_of(node);
                        let share = inflow / weights[edges.clone()].iter().sum::<f64>();
                        for edge in edges.filter(|&edge| weights[edge] > 0.0) {
                            let flow = share * weights[edge];
                            sums[edge - first] += scale * flow;
                            dag.links_of(edge)
                                .iter()
                                .for_each(|&place| below[place as usize] += flow);
                        }
                    }
                };
            let first = dag.first_edge(nodes.start);
            if split.pays(dag.first_edge(nodes.end) - first) {
                let middle = nodes.start.midpoint(nodes.end);
                let sums = sums[first..].split_at_mut(dag.first_edge(middle) - first);
                let inflows = inflows.split_at(middle - nodes.start);
                rayon::join(
                    || pour(nodes.start..middle, inflows.0, below, sums.0),
                    || pour(middle..nodes.end, inflows.1, other, sums.1),
                );
            } else {
                pour(nodes.clone(), inflows, below, &mut sums[first..]);
            }
        }
        let xi = &mut one[..dag.products];
        if shared {
            xi.iter_mut()
                .zip(&*other)
                .for_each(|(sum, part)| *sum += part);
        }
        xi
    }
}
