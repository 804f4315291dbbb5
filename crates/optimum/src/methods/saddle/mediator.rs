//! The side that recommends: a regret minimizer at each node of the graph.

use std::ops::Range;

use super::matching::{NEGLIGIBLE, add, learn, uniform};
use super::split::{Split, tail};
use crate::model::graph::Graph;
use crate::model::number::sum_at;

pub(super) struct Mediator<'a> {
    graph: &'a Graph,
    /// For each edge, its probability at its node.
    pub strategy: Vec<f64>,
    regrets: Vec<f64>,
}

impl<'a> Mediator<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            strategy: uniform((0..graph.nodes()).map(|node| graph.edges_of(node).len())),
            regrets: vec![0.0; graph.edges()],
        }
    }

    /// Learns from each product's reduced cost, with which `costs` starts.
    pub fn observe(&mut self, costs: &mut Vec<f64>, split: Split<'_>) {
        let graph = self.graph;
        costs.resize(graph.places(), 0.0);
        for nodes in &graph.levels {
            let (below, mut values) = costs.split_at_mut(graph.products + nodes.start);
            let mut by_edge = [&mut self.regrets[..], &mut self.strategy[..]];
            let cut = |node: usize| {
                let own = (by_edge.each_mut()).map(|it| tail(it, graph.edges_of(node).start));
                (tail(&mut values, node - nodes.start), own)
            };
            let start = |rest: &Range<_>, edges| {
                rest.end - rest.len().div_ceil(1 + graph.edges_in(rest).len() / edges)
            };
            split.each(
                nodes.clone(),
                start,
                cut,
                |part, (values, [regrets, strategy])| {
                    let (first, mut of_edges) = (graph.edges_in(&part).start, Vec::new());
                    for (edges, value) in part.map(|node| graph.edges_of(node)).zip(values) {
                        let own = edges.start - first..edges.end - first;
                        of_edges.clear();
                        of_edges.extend(edges.map(|edge| sum_at(graph.links_of(edge), below)));
                        *value = learn(&of_edges, &mut regrets[own.clone()], &mut strategy[own]);
                    }
                },
            );
        }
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
        graph: &Graph,
        weights: &[f64],
        sums: &mut [f64],
        scale: f64,
        split: Split<'_>,
    ) -> &[f64] {
        let ([one, other], shared) = (&mut self.0, split.part.is_some());
        for (part, is_used) in [(&mut *one, true), (&mut *other, shared)] {
            part.clear();
            part.resize(if is_used { graph.places() } else { 0 }, 0.0);
        }
        let pour = |nodes: Range<usize>, inflows: &[f64], below: &mut [f64], sums: &mut [f64]| {
            let first = graph.edges_in(&nodes).start;
            for (node, &inflow) in nodes.zip(inflows).filter(|it| *it.1 > NEGLIGIBLE) {
                let edges = graph.edges_of(node);
                let share = inflow / weights[edges.clone()].iter().sum::<f64>();
                for edge in edges.filter(|&edge| weights[edge] > 0.0) {
                    let flow = share * weights[edge];
                    sums[edge - first] += scale * flow;
                    for &place in graph.links_of(edge) {
                        below[place as usize] += flow;
                    }
                }
            }
        };
        for &root in &graph.roots {
            one[root as usize] += 1.0;
        }
        for nodes in graph.levels.iter().rev() {
            let places = graph.products + nodes.start..graph.products + nodes.end;
            if shared {
                add(&mut one[places.clone()], &other[places.clone()], 1.0);
            }
            let (below, inflows) = one.split_at_mut(places.start);
            let Range { start: first, end } = graph.edges_in(nodes);
            if split.part.is_some_and(|part| end - first > part) {
                let middle = nodes.start.midpoint(nodes.end);
                let sums = sums[first..].split_at_mut(graph.edges_of(middle).start - first);
                let inflows = inflows.split_at(middle - nodes.start);
                split.control.join(
                    || pour(nodes.start..middle, inflows.0, below, sums.0),
                    || pour(middle..nodes.end, inflows.1, other, sums.1),
                );
            } else {
                pour(nodes.clone(), inflows, below, &mut sums[first..]);
            }
        }
        add(&mut one[..graph.products], other, 1.0);
        &one[..graph.products]
    }
}
