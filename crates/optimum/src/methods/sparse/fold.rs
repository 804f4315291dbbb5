//! Folds a program by its symmetries (Grohe, Kersting, Mladenov and Selman, 2014).
//!
//! Rows, products and edges are split into classes until the members of a class meet each other class alike.
//! Some optimum is then even over each class, and the program needs one variable for the class's total. Classes
//! are told apart by hashes. A clash could spoil a solution but not a claim, since plays and bounds are checked
//! on the whole program.

use foldhash::{HashMap, HashSet};
use icfr_control::Control;

use super::rows::{Group, NONE, Rows, Table};
use crate::give_up::{Attempt, PACE};
use crate::model::choices::Span;
use crate::model::graph::Graph;
use crate::simplex::matrix::Matrix;

/// A folded program gives a play with many more profiles, so it has to be this many times smaller.
const LEAST_SHRINKING: usize = 8;

/// A folded program.
pub(super) struct Fold {
    pub graph: Graph,
    pub rows: Rows,
    /// The class of each edge and row of the whole program, and the size of each class of edges.
    edges: Vec<u32>,
    row_classes: Vec<u32>,
    sizes: Vec<u32>,
}

/// A hash of each thing's class.
struct Colours {
    places: Vec<u64>,
    edges: Vec<u64>,
    rows: Vec<u64>,
    groups: Vec<u64>,
}

#[inline]
fn mix(first: u64, second: u64) -> u64 {
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    fold(
        fold(first ^ 0x243f_6a88_85a3_08d3, 0x9e37_79b9_7f4a_7c15) ^ second,
        0xbf58_476d_1ce4_e5b9,
    )
}

#[inline]
fn add(sum: &mut u64, term: u64) {
    *sum = sum.wrapping_add(term);
}

fn total(colours: impl Iterator<Item = u64>) -> u64 {
    colours.fold(0, u64::wrapping_add)
}

impl Colours {
    /// Splits the rows by their entries and their trees, and then the products by their rows.
    fn refine_rows(&mut self, rows: &Rows, coefficients: &[u64], control: &Control) -> Attempt {
        let mut pace = control.pace(PACE);
        for (row, colour) in self.rows.iter_mut().enumerate() {
            pace.step(1)?;
            let entries = rows.entries.line(row);
            *colour = mix(
                *colour,
                total(
                    entries.map(|it| self.places[it.0].wrapping_mul(coefficients[*it.1 as usize])),
                ),
            );
        }
        for (group, colour) in rows.groups.iter().zip(&mut self.groups).skip(1).rev() {
            *colour = mix(
                1,
                total(self.rows[group.rows.range()].iter().map(|&it| mix(2, it))),
            );
            add(&mut self.rows[group.parent as usize], *colour);
        }
        for (group, colour) in rows.groups.iter().zip(&mut self.groups).skip(1) {
            *colour = mix(*colour, self.rows[group.parent as usize]);
            self.rows[group.rows.range()]
                .iter_mut()
                .for_each(|it| *it = mix(*it, *colour));
        }
        for (row, &colour) in self.rows.iter().enumerate() {
            pace.step(1)?;
            let colour = mix(3, colour);
            (rows.entries.line(row)).for_each(|it| {
                add(
                    &mut self.places[it.0],
                    colour.wrapping_mul(coefficients[*it.1 as usize]),
                );
            });
        }
        Ok(())
    }

    /// Splits the graph by what is below each part, and then by what is above.
    fn refine_graph(&mut self, graph: &Graph, control: &Control) -> Attempt {
        let mut pace = control.pace(PACE);
        self.places.iter_mut().for_each(|it| *it = mix(4, *it));
        for node in 0..graph.nodes() {
            pace.step(1)?;
            for edge in graph.edges_of(node) {
                let below = graph
                    .links_of(edge)
                    .iter()
                    .map(|&it| self.places[it as usize]);
                self.edges[edge] = mix(self.edges[edge], total(below));
            }
            let own = &mut self.places[graph.products + node];
            *own = mix(
                *own,
                total(self.edges[graph.edges_of(node)].iter().copied()),
            );
        }
        graph
            .roots
            .iter()
            .for_each(|&root| add(&mut self.places[root as usize], 1));
        for node in (0..graph.nodes()).rev() {
            pace.step(1)?;
            for edge in graph.edges_of(node) {
                self.edges[edge] = mix(self.edges[edge], self.places[graph.products + node]);
                (graph.links_of(edge).iter())
                    .for_each(|&it| add(&mut self.places[it as usize], self.edges[edge]));
            }
        }
        self.places.iter_mut().for_each(|it| *it = mix(5, *it));
        Ok(())
    }

    /// How many classes of edges and places there are, unless that is more than `most`.
    fn count(&self, most: usize) -> Option<usize> {
        let mut seen = HashSet::default();
        for &colour in self.edges.iter().chain(&self.places) {
            if seen.insert(colour) && seen.len() > most {
                return None;
            }
        }
        Some(seen.len())
    }
}

/// Numbers colours in the order in which they first appear.
#[derive(Default)]
struct Classes(HashMap<u64, u32>);

impl Classes {
    /// The class of `colour`, and whether it is new.
    fn of(&mut self, colour: u64) -> (u32, bool) {
        let next = self.0.len() as u32;
        let class = *self.0.entry(colour).or_insert(next);
        (class, class == next)
    }
}

impl Fold {
    /// There is none if the program has little symmetry. `table` has the weights of any goal that it will serve.
    pub fn new(
        graph: &Graph,
        rows: &Rows,
        table: &Table<f64>,
        control: &Control,
    ) -> Attempt<Option<Self>> {
        let _room = control.reserve(16 * (graph.places() + graph.edges() + rows.len()) as u64)?;
        let coefficients: Vec<_> = table
            .values
            .iter()
            .map(|it| mix(6, it.to_bits()) | 1)
            .collect();
        let mut colours = Colours {
            places: (0..graph.places())
                .map(|it| mix(7, (it < graph.products).into()))
                .collect(),
            edges: vec![0; graph.edges()],
            rows: vec![0; rows.len()],
            groups: vec![0; rows.groups.len()],
        };
        (colours.rows[rows.groups[0].rows.range()]
            .iter_mut()
            .zip(1..))
        .for_each(|it| *it.0 = it.1);
        let mut known = 0;
        loop {
            colours.refine_rows(rows, &coefficients, control)?;
            colours.refine_graph(graph, control)?;
            match colours.count(2 * graph.edges() / LEAST_SHRINKING) {
                None => return Ok(None),
                Some(count) if count == known => break,
                Some(count) => known = count,
            }
        }
        let mut classes = Classes::default();
        let products: Vec<_> = colours.places[..graph.products]
            .iter()
            .map(|&it| classes.of(it))
            .collect();
        let mut fold = Self {
            graph: Graph::empty(classes.0.len(), false),
            rows: Rows::default(),
            edges: Vec::new(),
            row_classes: Vec::new(),
            sizes: Vec::new(),
        };
        fold.fold_graph(graph, &colours, classes);
        control.check()?;
        fold.fold_rows(rows, &colours, &products);
        Ok(Some(fold))
    }

    /// `places` has the classes of the products.
    fn fold_graph(&mut self, graph: &Graph, colours: &Colours, mut places: Classes) {
        let mut edges = Classes::default();
        for node in 0..graph.nodes() {
            for edge in graph.edges_of(node) {
                let (class, is_new) = edges.of(colours.edges[edge]);
                if is_new {
                    let links = graph.links_of(edge).iter();
                    self.graph.push_edge(
                        NONE,
                        links.map(|&it| places.of(colours.places[it as usize]).0),
                    );
                    self.sizes.push(0);
                }
                self.edges.push(class);
                self.sizes[class as usize] += 1;
            }
            if places.of(colours.places[graph.products + node]).1 {
                self.graph.end_node();
            }
        }
        self.graph.roots = graph
            .roots
            .iter()
            .map(|&it| places.of(colours.places[it as usize]).0)
            .collect();
    }

    /// A folded row is the sum of its class, so it has all their entries at one product of each class.
    fn fold_rows(&mut self, rows: &Rows, colours: &Colours, products: &[(u32, bool)]) {
        let (mut classes, mut groups) = (Classes::default(), Classes::default());
        let numbers: Vec<_> = colours.rows.iter().map(|&it| classes.of(it).0).collect();
        self.rows.counts = vec![1; classes.0.len()];
        for (group, &colour) in rows.groups.iter().zip(&colours.groups) {
            if groups.of(colour).1 {
                let own = &numbers[group.rows.range()];
                let end = own.iter().max().expect("an action") + 1;
                self.rows.counts[own[0] as usize..end as usize].fill(0);
                own.iter()
                    .for_each(|&it| self.rows.counts[it as usize] += 1);
                self.rows.groups.push(Group {
                    parent: numbers.get(group.parent as usize).copied().unwrap_or(NONE),
                    rows: Span { start: own[0], end },
                });
            }
        }
        self.rows.roots = rows.roots.iter().map(|&it| numbers[it as usize]).collect();
        self.rows.roots.sort_unstable();
        self.rows.roots.dedup();
        let first = rows.entries.entries().filter(|it| products[it.1].1);
        let entries: Vec<_> = first
            .map(|it| (numbers[it.0] as usize, products[it.1].0 as usize, *it.2))
            .collect();
        self.rows.entries = Matrix::of(classes.0.len(), entries.into_iter());
        self.row_classes = numbers;
    }

    pub fn bytes(&self) -> usize {
        self.graph.bytes() + self.rows.bytes() + 4 * (self.edges.len() + self.row_classes.len())
    }

    /// The flow of each edge of the whole graph, from the `totals` of the classes.
    pub fn flows(&self, totals: &[f64]) -> Vec<f64> {
        let share = |&class: &u32| totals[class as usize] / f64::from(self.sizes[class as usize]);
        self.edges.iter().map(share).collect()
    }

    /// The multiplier of each row of the whole program.
    pub fn multipliers(&self, folded: &[f64]) -> Vec<f64> {
        self.row_classes
            .iter()
            .map(|&class| folded[class as usize])
            .collect()
    }
}
