//! Removes from the graph what no equilibrium can play.
//!
//! Take a deviation that loses against no profile that is left. In an equilibrium its mean gain is not
//! positive, so each profile against which it gains has probability 0. Those are the profiles that
//! somewhere take an edge which gives the deviation more than another edge of that node. Removing them may
//! leave other deviations that never lose, so this repeats. All sums are exact.

use fastrand::Rng;
use foldhash::HashMap;
use icfr_control::Control;
use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;

use crate::give_up::{Attempt, PACE, if_it_fits};
use crate::methods::method::Task;
use crate::model::graph::Graph;
use crate::model::number::Number;
use crate::model::objective::Problem;
use crate::model::program::Constraint;
use crate::simplex::matrix::Matrix;

/// It stops after so many passes' worth of work, and so much more.
const MOST_PASSES: usize = 40;
const LEAST_WORK: usize = 1_000_000;

struct Presolve<'a, N> {
    problem: &'a Problem<'a, f64>,
    /// The terms in an arithmetic that does not round.
    terms: &'a [N],
    graph: &'a Graph,
    /// For each place, the edges that link to it, and how many of them are left; for each edge, its node.
    parents: Matrix<()>,
    uses: Vec<u32>,
    owners: Vec<u32>,
    /// Which edges are left, and how many of each node.
    alive: Vec<bool>,
    choices: Vec<u32>,
    /// Scratch by sequence, for choosing a deviation.
    values: Vec<f64>,
    taken: Vec<bool>,
    /// The deviation's gain from each place, and the places that it touches.
    gains: Vec<Option<N>>,
    touched: Vec<u32>,
    rng: Rng,
    work: usize,
}

/// What is left of `graph`, and which products it has.
pub(super) fn presolve(
    problem: &Problem<'_, f64>,
    graph: &Graph,
    task: &Task<'_>,
) -> Attempt<(Graph, Vec<bool>)> {
    let control = task.control;
    let Some(whole) = if_it_fits(task.incumbent.model.whole_payoffs(control))? else {
        return Ok((graph.clone(), vec![true; graph.products]));
    };
    // Floats add whole numbers exactly while they are small.
    if whole
        .terms
        .iter()
        .map(BigInt::magnitude)
        .sum::<BigUint>()
        .bits()
        < 50
    {
        let floats: Vec<_> = whole.terms.iter().filter_map(ToPrimitive::to_f64).collect();
        force_all(problem, &floats, graph, control)
    } else {
        force_all(problem, &whole.terms, graph, control)
    }
}

fn force_all<N: Number>(
    problem: &Problem<'_, f64>,
    terms: &[N],
    graph: &Graph,
    control: &Control,
) -> Attempt<(Graph, Vec<bool>)> {
    let (program, mut pace) = (problem.program, control.pace(PACE));
    let _room =
        control.reserve((2 * graph.bytes() + (20 + size_of::<N>()) * graph.places()) as u64)?;
    let mut presolve = Presolve::new(problem, terms, graph);
    let most_work = MOST_PASSES * program.size() + LEAST_WORK;
    // A deviation mostly goes on losing while an edge at which it loses is left, so it waits for one to go.
    let mut pending: Vec<_> = (0..program.constraints.len() as u32).collect();
    let (mut waiting, mut has_removed) = (HashMap::<_, Vec<_>>::default(), false);
    while presolve.work < most_work
        && let Some(index) = pending.pop()
    {
        let before = presolve.work;
        presolve.list_gains(&program.constraints[index as usize]);
        let (removed, losing) = presolve.force();
        pace.step(presolve.work - before)?;
        if let Some(edge) = losing {
            waiting.entry(edge).or_default().push(index);
        }
        for edge in presolve.remove(removed) {
            pending.extend(waiting.remove(&edge).into_iter().flatten());
            has_removed = true;
        }
        if pending.is_empty() && std::mem::take(&mut has_removed) {
            pending.extend(0..program.constraints.len() as u32);
            waiting.clear();
        }
    }
    Ok(presolve.finish())
}

impl<'a, N: Number> Presolve<'a, N> {
    fn new(problem: &'a Problem<'a, f64>, terms: &'a [N], graph: &'a Graph) -> Self {
        let links = |edge| {
            graph
                .links_of(edge)
                .iter()
                .map(move |&place| (place as usize, edge, ()))
        };
        let parents = Matrix::of(graph.places(), (0..graph.edges()).flat_map(links));
        let mut uses: Vec<_> = (0..graph.places())
            .map(|it| parents.span(it).len() as u32)
            .collect();
        graph
            .roots
            .iter()
            .for_each(|&root| uses[root as usize] += 1);
        let (nodes, sequences) = (0..graph.nodes(), problem.program.choices.sequences());
        Self {
            owners: (nodes.clone())
                .flat_map(|node| graph.edges_of(node).map(move |_| node as u32))
                .collect(),
            choices: nodes
                .map(|node| graph.edges_of(node).len() as u32)
                .collect(),
            alive: vec![true; graph.edges()],
            values: vec![0.0; sequences],
            taken: vec![false; sequences],
            gains: vec![None; graph.places()],
            touched: Vec::new(),
            rng: Rng::with_seed(0),
            work: 0,
            problem,
            terms,
            graph,
            parents,
            uses,
        }
    }

    fn touch(&mut self, place: u32) -> &mut N {
        self.gains[place as usize].get_or_insert_with(|| {
            self.touched.push(place);
            N::zero()
        })
    }

    /// Lists the gains of the deviation that does best against all the products that are left.
    fn list_gains(&mut self, constraint: &Constraint) {
        let (program, exact) = (self.problem.program, self.terms);
        let (terms, obeyed) = (
            program.terms_from(constraint.start),
            program.terms_of(constraint.obeyed),
        );
        let entries = terms.range().zip(program.entries(constraint));
        self.work += 8 + terms.len() + obeyed.len();
        self.values[constraint.start as usize] = 0.0;
        self.values[program.choices.sequences_below(constraint.start).range()].fill(0.0);
        for (term, _) in entries.clone().filter(|it| self.uses[*it.1 as usize] > 0) {
            self.values[program.terms[term].sequence as usize] += self.problem.payoffs.terms[term];
        }
        program.choices.respond(constraint.start, &mut self.values);
        (program.choices).take_best(constraint.start, &self.values, &mut self.taken);
        for (term, &product) in entries {
            if self.uses[product as usize] > 0 && self.taken[program.terms[term].sequence as usize]
            {
                *self.touch(product) += &exact[term];
            }
        }
        for term in obeyed.range() {
            if self.uses[program.terms[term].leaf as usize] > 0 {
                *self.touch(program.terms[term].leaf) += &-exact[term].clone();
            }
        }
    }

    /// The edges that the listed gains rule out, or else any edge whose products lose.
    fn force(&mut self) -> (Vec<usize>, Option<usize>) {
        let (graph, zero) = (self.graph, Some(N::zero()));
        let (mut removed, mut losing) = (Vec::new(), Vec::new());
        if !self.touched.is_empty() {
            let mut edges = self.edges_above();
            edges.sort_unstable();
            edges.dedup();
            let gain = |gains: &[Option<N>], places: &[u32]| {
                places
                    .iter()
                    .filter_map(|&it| gains[it as usize].as_ref())
                    .fold(N::zero(), |sum, it| sum + it)
            };
            // For each node, its touched edges, and whether the others give more than its least.
            let (mut more, mut nodes) = (Vec::new(), Vec::new());
            for own in edges.chunk_by(|&a, &b| self.owners[a] == self.owners[b]) {
                let node = self.owners[own[0]] as usize;
                more.clear();
                more.extend(
                    own.iter()
                        .map(|&edge| gain(&self.gains, graph.links_of(edge))),
                );
                let others = zero
                    .iter()
                    .filter(|_| own.len() < self.choices[node] as usize);
                let least = more
                    .iter()
                    .chain(others)
                    .reduce(|a, b| if b < a { b } else { a });
                removed.extend(
                    own.iter()
                        .zip(&more)
                        .filter(|it| Some(it.1) > least)
                        .map(|it| *it.0),
                );
                let loses = |it: &(&usize, &N)| {
                    *it.1 < N::zero() && graph.links_of(*it.0)[0] < graph.products as u32
                };
                losing.extend(own.iter().zip(&more).filter(loses).map(|it| *it.0));
                nodes.extend((least < zero.as_ref()).then_some((node, own)));
                self.gains[graph.products + node] = least.cloned();
                self.work += own
                    .iter()
                    .map(|&edge| graph.links_of(edge).len())
                    .sum::<usize>();
            }
            if gain(&self.gains, &graph.roots) < N::zero() {
                removed.clear();
            } else {
                for (node, own) in nodes {
                    removed.extend(
                        graph
                            .edges_of(node)
                            .filter(|it| self.alive[*it] && own.binary_search(it).is_err()),
                    );
                }
            }
        }
        self.touched
            .drain(..)
            .for_each(|it| self.gains[it as usize] = None);
        (removed, self.rng.choice(losing))
    }

    /// Removes some edges and all that only they lead to, and returns what it removed.
    fn remove(&mut self, mut removed: Vec<usize>) -> Vec<usize> {
        let (graph, mut all) = (self.graph, Vec::new());
        while let Some(edge) = removed.pop() {
            if std::mem::take(&mut self.alive[edge]) {
                all.push(edge);
                self.choices[self.owners[edge] as usize] -= 1;
                for &place in graph.links_of(edge) {
                    self.uses[place as usize] -= 1;
                    if self.uses[place as usize] == 0 {
                        removed.extend(
                            graph
                                .nodes_among(&[place])
                                .flat_map(|it| graph.edges_of(it)),
                        );
                    }
                }
            }
        }
        all
    }

    /// Touches the nodes that lead to the touched products, and returns the edges on the way.
    fn edges_above(&mut self) -> Vec<usize> {
        let (mut edges, mut next) = (Vec::new(), 0);
        while let Some(&place) = self.touched.get(next) {
            next += 1;
            for at in self.parents.span(place as usize) {
                let edge = self.parents.indices[at] as usize;
                if self.alive[edge] {
                    edges.push(edge);
                    self.touch(self.graph.products as u32 + self.owners[edge]);
                }
            }
        }
        self.work += edges.len();
        edges
    }

    fn finish(self) -> (Graph, Vec<bool>) {
        let old = self.graph;
        let mut new = Graph::empty(old.products, false);
        let mut places: Vec<_> = (0..old.places() as u32).collect();
        for node in (0..old.nodes()).filter(|&it| self.choices[it] > 0) {
            for edge in old.edges_of(node).filter(|&it| self.alive[it]) {
                new.push_edge(
                    old.sequences[edge],
                    old.links_of(edge).iter().map(|&it| places[it as usize]),
                );
            }
            places[old.products + node] = new.end_node();
        }
        new.roots = old.roots.iter().map(|&it| places[it as usize]).collect();
        new.roundings = old.roundings;
        (
            new,
            self.uses[..old.products].iter().map(|&it| it > 0).collect(),
        )
    }
}
