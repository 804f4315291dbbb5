//! The linear program over some of the edges and rows.
//!
//! ```text
//! maximize  −V(objective) − penalty · excess
//! such that the flow into each node is that of its edges, and 1 flows into the roots
//!           each row, with the values of the groups that it leads to, is at most its group's value V,
//!           or for a root at most the excess
//! ```
//!
//! The excess gives it a solution however few edges there are. A node with one chosen edge needs no variable:
//! that edge is part of the column above it. Likewise a group with one chosen row is part of the row above.

use icfr_control::Control;

use super::rows::{NONE, Rows, Table};
use crate::give_up::{Attempt, PACE};
use crate::model::graph::Graph;
use crate::model::number::Number;
use crate::simplex::matrix::Matrix;
use crate::simplex::{LinearProgram, Range};

/// The first two columns, and the first row.
const START: usize = 0;
pub(super) const EXCESS: usize = 1;

/// A whole program.
#[derive(Clone, Copy)]
pub(super) struct Whole<'a> {
    pub graph: &'a Graph,
    pub rows: &'a Rows,
}

/// What is known of an edge or a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Status {
    pub is_chosen: bool,
    /// Whether the edge is basic, or the row binds.
    pub is_used: bool,
    /// For how many solves it has not been, and how often it was dropped for that.
    pub idle: u8,
    pub drops: u8,
}

/// The chosen edges and rows, with the basis from which to solve their program.
#[derive(Clone, Default)]
pub(super) struct Selection {
    pub edges: Vec<Status>,
    pub rows: Vec<Status>,
    pub uses_excess: bool,
    /// Which variables of the last program were basic.
    pub last_basis: Vec<bool>,
    /// Whether everything has been chosen.
    pub is_whole: bool,
}

/// Which variable and which constraint of the program is what.
pub(super) struct Restricted<'a> {
    whole: Whole<'a>,
    /// If everything is chosen, an equation takes one row.
    is_whole: bool,
    /// The nodes that the chosen edges reach, parents first.
    pub nodes: Vec<usize>,
    /// After the first two columns come those of these edges, and then the values of these groups.
    edges: Vec<usize>,
    groups: Vec<usize>,
    /// After the first row come those of so many nodes, and then these rows, each with its group's column.
    branching: usize,
    rows: Vec<(usize, Option<usize>)>,
    /// For each place, the only chosen edge of a node, or else [`NONE`].
    only: Vec<u32>,
    /// By column: the products and the branching nodes that it leads to.
    places: Matrix<()>,
    /// Each chosen row, with the index among `rows` of the one that it is part of.
    parts: Vec<(usize, usize)>,
}

/// Marks as chosen only what is `reached`, and returns the chosen members.
fn chosen(
    statuses: &mut [Status],
    members: std::ops::Range<usize>,
    reached: bool,
    into: &mut Vec<usize>,
) {
    into.clear();
    for member in members {
        statuses[member].is_chosen &= reached;
        into.extend(statuses[member].is_chosen.then_some(member));
    }
    if let [only] = into[..] {
        (statuses[only].is_used, statuses[only].idle) = (true, 0);
    }
}

impl<'a> Restricted<'a> {
    /// It also drops from `selection` what nothing chosen leads to.
    pub fn new(whole: Whole<'a>, selection: &mut Selection, control: &Control) -> Attempt<Self> {
        let Whole { graph, rows } = whole;
        let mut this = Self {
            whole,
            is_whole: selection.is_whole,
            nodes: Vec::new(),
            edges: Vec::new(),
            groups: Vec::new(),
            branching: 0,
            rows: Vec::new(),
            only: vec![NONE; graph.places()],
            places: Matrix::default(),
            parts: Vec::new(),
        };
        let (mut reached, mut members) = (vec![false; graph.nodes()], Vec::new());
        graph
            .nodes_among(&graph.roots)
            .for_each(|it| reached[it] = true);
        for node in (0..graph.nodes()).rev() {
            chosen(
                &mut selection.edges,
                graph.edges_of(node),
                reached[node],
                &mut members,
            );
            for &edge in &members {
                graph
                    .nodes_among(graph.links_of(edge))
                    .for_each(|it| reached[it] = true);
            }
            this.nodes.extend(reached[node].then_some(node));
            match members[..] {
                [] => {}
                [only] => this.only[graph.products + node] = only as u32,
                _ => {
                    this.edges.extend(&members);
                    this.branching += 1;
                }
            }
        }
        let (mut pending, mut pace) = (Vec::<u32>::new(), control.pace(PACE));
        for links in [&graph.roots[..], &[]]
            .into_iter()
            .chain(this.edges.iter().map(|&it| graph.links_of(it)))
        {
            pending.extend(links);
            while let Some(place) = pending.pop() {
                pace.step(1)?;
                match this.only[place as usize] {
                    NONE => this.places.push(place as usize, ()),
                    edge => pending.extend(graph.links_of(edge as usize)),
                }
            }
            this.places.end_line();
        }

        let mut owners = vec![NONE; rows.len()];
        for root in rows
            .roots
            .iter()
            .map(|&it| it as usize)
            .filter(|&it| selection.rows[it].is_chosen)
        {
            owners[root] = this.rows.len() as u32;
            this.parts.push((root, this.rows.len()));
            this.rows.push((root, None));
        }
        for (index, group) in rows.groups.iter().enumerate() {
            let above = owners.get(group.parent as usize).copied();
            chosen(
                &mut selection.rows,
                group.rows.range(),
                above != Some(NONE),
                &mut members,
            );
            let merged = above.filter(|_| members.len() == 1 && rows.count(members[0]) == 1);
            for &row in &members {
                owners[row] = merged.unwrap_or(this.rows.len() as u32);
                this.parts.push((row, owners[row] as usize));
                this.rows
                    .extend(merged.is_none().then_some((row, Some(this.groups.len()))));
            }
            this.groups
                .extend((merged.is_none() && !members.is_empty()).then_some(index));
        }
        this.parts.sort_by_key(|it| it.1);
        Ok(this)
    }

    fn first_value(&self) -> usize {
        self.places.lines()
    }

    fn width(&self) -> usize {
        self.first_value() + self.groups.len()
    }

    /// How many edges, and how many rows, have a variable or a constraint of their own.
    pub fn size(&self) -> [usize; 2] {
        [self.edges.len(), self.rows.len()]
    }

    /// Without a `penalty` there is no excess.
    pub fn program<N: Number>(
        &self,
        table: &Table<N>,
        penalty: Option<N>,
        control: &Control,
    ) -> Attempt<LinearProgram<N>> {
        let Whole { graph, rows } = self.whole;
        let (one, minus_one) = (&table.values[0], &table.values[1]);
        let (columns, mut line) = (
            self.places.transposed(graph.places()),
            Line::new(self.width()),
        );
        let mut matrix = Matrix::default();
        matrix.push(START, one.clone());
        matrix.end_line();
        let mut own = (2..).zip(&self.edges).peekable();
        for &node in self
            .nodes
            .iter()
            .filter(|&it| self.only[graph.products + it] == NONE)
        {
            while let Some((column, _)) = own.next_if(|it| graph.edges_of(node).contains(it.1)) {
                line.add(column, one);
            }
            columns
                .line(graph.products + node)
                .for_each(|it| line.add(it.0, minus_one));
            line.end(&mut matrix);
        }

        let values = self.groups.iter().zip(self.first_value()..);
        let mut later: Vec<_> = values
            .map(|(&it, column)| (rows.groups[it].parent as usize, column))
            .collect();
        later.sort_unstable();
        let (mut pace, mut room) = (control.pace(PACE), control.reserve_nothing());
        let mut constants = vec![N::zero(); 1 + self.branching + self.rows.len()];
        constants[0] = one.clone();
        for (parts, &(head, group)) in self.parts.chunk_by(|a, b| a.1 == b.1).zip(&self.rows) {
            for &(row, _) in parts {
                pace.step(1 + rows.entries.span(row).len())?;
                for (product, &at) in rows.entries.line(row) {
                    columns
                        .line(product)
                        .for_each(|it| line.add(it.0, &table.values[at as usize]));
                }
                let from = &later[later.partition_point(|it| it.0 < row)..];
                from.iter()
                    .take_while(|it| it.0 == row)
                    .for_each(|it| line.add(it.1, one));
            }
            match group {
                Some(group) => line.add(
                    self.first_value() + group,
                    &minus_one.times(&rows.count(head).into()),
                ),
                None if penalty.is_some() => line.add(EXCESS, minus_one),
                None => {}
            }
            if let Some(constant) = table.constants.get(head) {
                line.add(START, &-constant.clone());
            }
            line.end(&mut matrix);
            room.resize(2 * matrix.bytes() as u64)?;
        }

        let mut costs = vec![N::zero(); self.width()];
        costs[EXCESS] = -penalty.unwrap_or_else(|| one.clone());
        costs[self.first_value()] = minus_one.clone();
        let ranges = [
            (Range::AtLeastZero, self.first_value()),
            (Range::Any, self.groups.len()),
            (Range::Zero, 1 + self.branching),
        ];
        let range = |it: &(usize, _)| {
            if self.is_whole && rows.is_equation(it.0) {
                Range::Zero
            } else {
                Range::AtLeastZero
            }
        };
        Ok(LinearProgram {
            rows: matrix,
            constants,
            costs,
            ranges: ranges
                .into_iter()
                .flat_map(|it| std::iter::repeat_n(it.0, it.1))
                .chain(self.rows.iter().map(range))
                .collect(),
        })
    }

    /// Which variables `selection` has as basic.
    pub fn basis(&self, selection: &Selection) -> Vec<bool> {
        let mut basic = vec![true, selection.uses_excess];
        basic.extend(self.edges.iter().map(|&it| selection.edges[it].is_used));
        basic.resize(self.width(), true);
        basic.resize(self.width() + 1 + self.branching, false);
        basic.extend(self.rows.iter().map(|it| !selection.rows[it.0].is_used));
        basic
    }

    /// The variables whose `odds` of being basic are above 1. Each node also has its likeliest edge, and each group
    /// its likeliest row to bind, though nothing may flow there.
    pub fn likely_basis(&self, odds: &[f64]) -> Vec<bool> {
        let (mut basic, graph): (Vec<_>, _) =
            (odds.iter().map(|&it| it > 1.0).collect(), self.whole.graph);
        let order = |a: &usize, b: &usize| odds[*a].total_cmp(&odds[*b]);
        let mut edges = (2..).zip(&self.edges).peekable();
        for &node in &self.nodes {
            let own =
                std::iter::from_fn(|| edges.next_if(|it| graph.edges_of(node).contains(it.1)));
            own.map(|it| it.0)
                .max_by(order)
                .inspect(|&it| basic[it] = true);
        }
        let mut first = odds.len() - self.rows.len();
        for own in self.rows.chunk_by(|a, b| a.1 == b.1) {
            (own[0].1.and((first..first + own.len()).min_by(order)))
                .inspect(|&it| basic[it] = false);
            first += own.len();
        }
        basic
    }

    /// Keeps a basis in `selection`.
    pub fn record(&self, basic: &[bool], selection: &mut Selection) {
        let mark = |status: &mut Status, is_used| {
            (status.is_used, status.idle) = (
                is_used,
                if is_used {
                    0
                } else {
                    status.idle.saturating_add(1)
                },
            );
        };
        (selection.uses_excess, selection.last_basis) = (basic[EXCESS], basic.to_vec());
        (self.edges.iter().zip(&basic[2..]))
            .for_each(|(&edge, &it)| mark(&mut selection.edges[edge], it));
        let slacks = &basic[basic.len() - self.rows.len()..];
        (self.rows.iter().zip(slacks)).for_each(|(row, &it)| mark(&mut selection.rows[row.0], !it));
    }

    /// The flow of each edge, and ξ, for the program's variables. Noise below 0 is left out.
    pub fn flows<N: Number>(&self, primal: &[N]) -> (Vec<N>, Vec<N>) {
        let graph = self.whole.graph;
        let (mut flows, mut inflows) = (
            vec![N::zero(); graph.edges()],
            vec![N::zero(); graph.places()],
        );
        for (&edge, flow) in self
            .edges
            .iter()
            .zip(&primal[2..])
            .filter(|it| *it.1 > N::zero())
        {
            flows[edge] = flow.clone();
        }
        graph
            .roots
            .iter()
            .for_each(|&root| inflows[root as usize] += &primal[START]);
        for &node in &self.nodes {
            if let Some(only) = flows.get_mut(self.only[graph.products + node] as usize) {
                only.clone_from(&inflows[graph.products + node]);
            }
            for edge in graph.edges_of(node).filter(|&it| !flows[it].is_zero()) {
                (graph.links_of(edge).iter())
                    .for_each(|&place| inflows[place as usize] += &flows[edge]);
            }
        }
        inflows.truncate(graph.products);
        (flows, inflows)
    }

    /// The multiplier of each row of the whole program, for those of this one. Noise below 0 is left out.
    pub fn multipliers<N: Number>(&self, dual: &[N]) -> Vec<N> {
        let (own, mut all) = (
            &dual[1 + self.branching..],
            vec![N::zero(); self.whole.rows.len()],
        );
        for &(row, owner) in &self.parts {
            if own[owner] > N::zero() {
                all[row] = own[owner].clone();
            } else if self.is_whole && self.whole.rows.is_equation(row) {
                all[row + 1] = -own[owner].clone();
            }
        }
        all
    }
}

/// Adds up the entries of a row.
struct Line<N> {
    /// For each column, its place among the sums, counted from 1.
    places: Vec<u32>,
    sums: Vec<(usize, N)>,
}

impl<N: Number> Line<N> {
    fn new(width: usize) -> Self {
        Self {
            places: vec![0; width],
            sums: Vec::new(),
        }
    }

    #[inline]
    fn add(&mut self, column: usize, term: &N) {
        if let Some(at) = self.places[column].checked_sub(1) {
            let sum = &mut self.sums[at as usize].1;
            *sum += term;
            if term.cancels_to(sum) {
                sum.set_zero();
            }
        } else {
            self.sums.push((column, term.clone()));
            self.places[column] = self.sums.len() as u32;
        }
    }

    fn end(&mut self, matrix: &mut Matrix<N>) {
        for (column, sum) in self.sums.drain(..) {
            self.places[column] = 0;
            if !sum.is_zero() {
                matrix.push(column, sum);
            }
        }
        matrix.end_line();
    }
}
