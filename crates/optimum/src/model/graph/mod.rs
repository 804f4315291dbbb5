//! The mediator's choice of a profile, as a graph on which any linear function of the products has
//! its maximum in one pass (after the correlation DAG of Zhang, Farina, Celli and Sandholm, 2022).
//!
//! ```text
//! node    the mediator fixes the action at one infoset. It has an edge for each action
//! link    what an edge leads to: a product that is now complete, or a node. An edge's nodes share no
//!         infoset, so the mediator goes on to all of them
//! place   an index into a vector that has all the products, then all the nodes, children first
//! ```

mod compile;

use std::ops::Range;

use icfr_control::Control;

use crate::give_up::{Attempt, PACE};
use crate::model::choices::Plans;
use crate::model::number::{Number, sum_at};

/// Which graph to build.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The true one, if it has few edges for each product. That of a game without private chance mostly has.
    Small,
    /// The true one, if a few seconds build it.
    Large,
    Relaxed,
}

#[derive(Clone, Default)]
pub(crate) struct Graph {
    pub products: usize,
    /// For each edge, the sequence that it takes.
    pub sequences: Vec<u32>,
    edge_starts: Vec<u32>,
    link_starts: Vec<u32>,
    /// The place that each link leads to. An edge has its products first.
    links: Vec<u32>,
    /// The nodes of each level, the lowest first. Links lead to lower levels.
    pub levels: Vec<Range<usize>>,
    /// The places that the mediator starts from, products first.
    pub roots: Vec<u32>,
    /// Whether the mediator sees the opening chance moves. It then has more choices than there are
    /// profiles, which still bounds what a profile can reach.
    pub relaxed: bool,
    /// At most how many additions lie between a product and the value of a whole profile.
    pub roundings: usize,
}

impl Graph {
    pub fn empty(products: usize, relaxed: bool) -> Self {
        Self {
            products,
            relaxed,
            edge_starts: vec![0],
            link_starts: vec![0],
            ..Self::default()
        }
    }

    /// Adds an edge to the node that is not yet [ended](Self::end_node). Its `links` have their products first.
    pub fn push_edge(&mut self, sequence: u32, links: impl IntoIterator<Item = u32>) {
        self.links.extend(links);
        self.link_starts.push(self.links.len() as u32);
        self.sequences.push(sequence);
    }

    /// Returns its place.
    pub fn end_node(&mut self) -> u32 {
        self.edge_starts.push(self.edges() as u32);
        self.places() as u32 - 1
    }

    /// Lets the last node take more edges.
    pub fn reopen_node(&mut self) {
        self.edge_starts.pop();
    }

    pub fn bytes(&self) -> usize {
        8 * self.edges() + 4 * self.links.len() + 16 * self.nodes()
    }

    pub fn nodes(&self) -> usize {
        self.edge_starts.len() - 1
    }

    pub fn edges(&self) -> usize {
        self.link_starts.len() - 1
    }

    pub fn places(&self) -> usize {
        self.products + self.nodes()
    }

    /// About the work of one pass.
    pub fn size(&self) -> usize {
        self.edges() + self.links.len()
    }

    #[inline]
    pub fn edges_of(&self, node: usize) -> Range<usize> {
        self.edge_starts[node] as usize..self.edge_starts[node + 1] as usize
    }

    /// The edges of some neighbouring `nodes`.
    #[inline]
    pub fn edges_in(&self, nodes: &Range<usize>) -> Range<usize> {
        self.edge_starts[nodes.start] as usize..self.edge_starts[nodes.end] as usize
    }

    #[inline]
    pub fn links_of(&self, edge: usize) -> &[u32] {
        &self.links[self.link_starts[edge] as usize..self.link_starts[edge + 1] as usize]
    }

    #[inline]
    pub fn best_edge<N: Number>(&self, node: usize, values: &[N]) -> (usize, N) {
        let valued = |edge| (edge, sum_at(self.links_of(edge), values));
        let better = |best: (_, N), next: (_, N)| if next.1 > best.1 { next } else { best };
        (self.edges_of(node).map(valued).reduce(better)).expect("an action")
    }

    /// The most that a profile collects, where `values` starts with each product's reduced cost. It adds
    /// each node's value to them.
    pub fn maximum<N: Number>(&self, values: &mut Vec<N>) -> N {
        values.truncate(self.products);
        values.reserve(self.nodes());
        for node in 0..self.nodes() {
            values.push(self.best_edge(node, values).1);
        }
        sum_at(&self.roots, values)
    }

    /// A profile that collects the most, after [`Self::maximum`].
    pub fn best_plans<N: Number>(&self, values: &[N]) -> Plans {
        self.walk(|node| self.best_edge(node, values).0)
    }

    /// The profile that takes the edge that `choose` names at each node.
    pub fn walk(&self, mut choose: impl FnMut(usize) -> usize) -> Plans {
        let mut pending: Vec<_> = self.nodes_among(&self.roots).collect();
        let mut plans = Plans::new();
        while let Some(node) = pending.pop() {
            let edge = choose(node);
            plans.push(self.sequences[edge]);
            pending.extend(self.nodes_among(self.links_of(edge)));
        }
        plans
    }

    /// `places` has its products first.
    pub fn nodes_among(&self, places: &[u32]) -> impl Iterator<Item = usize> {
        let node = |&place: &u32| (place as usize).checked_sub(self.products);
        places.iter().rev().map_while(node)
    }

    /// The same with the nodes numbered by their `heights`, so that each level's nodes can be worked on at once.
    fn sorted_by_level(&self, heights: &[u16], control: &Control) -> Attempt<Self> {
        let mut order: Vec<_> = (0..self.nodes()).collect();
        order.sort_by_key(|&node| heights[node]);
        let mut places: Vec<_> = (0..self.places() as u32).collect();
        for (new, &old) in order.iter().enumerate() {
            places[self.products + old] = (self.products + new) as u32;
        }
        let moved = |&place: &u32| places[place as usize];
        let mut sorted = Self {
            roots: self.roots.iter().map(moved).collect(),
            links: Vec::with_capacity(self.links.len()),
            roundings: self.roundings,
            ..Self::empty(self.products, self.relaxed)
        };
        let mut pace = control.pace(PACE);
        for &node in &order {
            pace.step(1)?;
            for edge in self.edges_of(node) {
                sorted.push_edge(self.sequences[edge], self.links_of(edge).iter().map(moved));
            }
            sorted.end_node();
        }
        for level in order.chunk_by(|&a, &b| heights[a] == heights[b]) {
            let start = sorted.levels.last().map_or(0, |below| below.end);
            sorted.levels.push(start..start + level.len());
        }
        Ok(sorted)
    }
}
