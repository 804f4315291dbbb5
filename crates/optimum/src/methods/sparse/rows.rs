//! The rows of the sparse program, apart from their numbers.
//!
//! ```text
//! root    a row that must be at most 0: a constraint's gain
//! group   an infoset after a constraint's start. It has a row for each action, and the largest of them is
//!         added to its parent row. The first group is the objective: it has the opposite of each form
//! entry   a product in a row, with the place of its coefficient in a table
//! ```
//!
//! The places are the same in every arithmetic, so one set of rows serves floats and whole numbers.

use std::ops::Range;

use num_bigint::BigInt;

use crate::give_up::{Allowance, Attempt};
use crate::model::choices::Span;
use crate::model::number::{Number, bytes_of};
use crate::model::objective::Problem;
use crate::model::program::{Constraint, Program};
use crate::simplex::field::Real;
use crate::simplex::matrix::Matrix;

/// The parent of the objective, and the class of what has none.
pub(super) const NONE: u32 = u32::MAX;
/// The places of 1 and -1 in a table. Each term and its opposite follow, and then the forms' entries.
pub(super) const ONE: u32 = 0;
pub(super) const MINUS_ONE: u32 = 1;
const FIRST_TERM: u32 = 2;
/// The precision of `f64`. A table in it is scaled by at most 2 to the second of these.
pub(super) const BITS: i32 = 53;
const MOST_SHIFT: i32 = 60;

#[derive(Clone, Copy)]
pub(super) struct Group {
    pub parent: u32,
    pub rows: Span,
}

#[derive(Clone, Default)]
pub(super) struct Rows {
    pub entries: Matrix<u32>,
    /// Parents first.
    pub groups: Vec<Group>,
    pub roots: Vec<u32>,
    /// Roots that come in pairs, of which the second is the opposite of the first.
    pub equations: Span,
    /// In a folded program, how many of its group's actions each row stands for. Otherwise it is empty.
    pub counts: Vec<u32>,
}

/// The place of a term in a table.
fn place(term: usize) -> u32 {
    FIRST_TERM + 2 * term as u32
}

impl Rows {
    /// The rows of `problem`, without the products that are not `alive` and the rows that this empties.
    pub fn new(problem: &Problem<'_, f64>, alive: &[bool], room: &mut Allowance) -> Attempt<Self> {
        let (program, mut rows) = (problem.program, Self::default());
        let mut next = place(program.terms.len());
        for form in &problem.forms {
            for &(player, _) in &form.weights {
                for term in &program.terms[program.terms_of_player(player)] {
                    if alive[term.leaf as usize] {
                        rows.entries.push(term.leaf as usize, next);
                    }
                    next += 1;
                }
            }
            rows.entries.end_line();
        }
        rows.groups.push(Group {
            parent: NONE,
            rows: Span::new(0, problem.forms.len()),
        });
        let mut numbers = vec![NONE; program.choices.sequences()];
        for (index, constraint) in program.constraints.iter().enumerate() {
            if index % 64 == 0 {
                // A list that grows is held twice while it moves.
                room.resize(2 * rows.bytes())?;
            }
            rows.add_constraint(program, constraint, alive, &mut numbers);
        }
        room.resize(rows.bytes())?;
        Ok(rows)
    }

    /// `numbers` is scratch for the row of each sequence.
    fn add_constraint(
        &mut self,
        program: &Program,
        constraint: &Constraint,
        alive: &[bool],
        numbers: &mut [u32],
    ) {
        let (first, products) = (
            program.terms_from(constraint.start).start,
            program.entries(constraint),
        );
        let product = |term: usize| products[term - first as usize] as usize;
        let is_alive = |terms: Span| terms.range().any(|term| alive[product(term)]);
        let add_own = |entries: &mut Matrix<u32>, sequence: u32| {
            let terms = program.terms_from(sequence).range();
            let own = terms.take_while(|&term| program.terms[term].sequence == sequence);
            own.filter(|&term| alive[product(term)])
                .for_each(|term| entries.push(product(term), place(term)));
            entries.end_line();
        };
        let known = self.entries.values.len();
        for term in program.terms_of(constraint.obeyed).range() {
            if alive[program.terms[term].leaf as usize] {
                self.entries
                    .push(program.terms[term].leaf as usize, place(term) + 1);
            }
        }
        if known == self.entries.values.len() && !is_alive(program.terms_from(constraint.start)) {
            return;
        }
        numbers[constraint.start as usize] = self.len() as u32;
        self.roots.push(self.len() as u32);
        add_own(&mut self.entries, constraint.start);
        for infoset in program.choices.infosets_below(constraint.start) {
            if is_alive(program.terms_of(infoset.actions)) {
                self.groups.push(Group {
                    parent: numbers[infoset.parent as usize],
                    rows: Span::new(self.len(), self.len() + infoset.actions.len()),
                });
                for sequence in infoset.actions.start..infoset.actions.end {
                    numbers[sequence as usize] = self.len() as u32;
                    add_own(&mut self.entries, sequence);
                }
            }
        }
    }

    /// Adds a root that every profile meets. Each entry is a product, with [`ONE`] or [`MINUS_ONE`].
    pub fn add_root(&mut self, entries: impl IntoIterator<Item = (u32, u32)>) {
        self.roots.push(self.len() as u32);
        entries
            .into_iter()
            .for_each(|(product, sign)| self.entries.push(product as usize, sign));
        self.entries.end_line();
    }

    /// Whether `row` is the first of a pair.
    pub fn is_equation(&self, row: usize) -> bool {
        self.equations.range().contains(&row)
            && (row - self.equations.start as usize).is_multiple_of(2)
    }

    pub fn len(&self) -> usize {
        self.entries.lines()
    }

    pub fn bytes(&self) -> usize {
        self.entries.bytes() + 12 * self.groups.len() + 4 * (self.roots.len() + self.counts.len())
    }

    #[inline]
    pub fn count(&self, row: usize) -> u32 {
        self.counts.get(row).copied().unwrap_or(1)
    }

    /// What the entries of each row come to at `xi`.
    pub fn own_values<N: Number>(&self, table: &[N], xi: &[N]) -> Vec<N> {
        let value = |row| {
            let mut sum = N::zero();
            (self.entries.line(row))
                .for_each(|(product, &at)| sum.add_product(&table[at as usize], &xi[product]));
            sum
        };
        (0..self.len()).map(value).collect()
    }

    /// The reduced cost of each of so many `products`, under a multiplier for each row.
    pub fn reduced_costs<N: Number>(
        &self,
        table: &[N],
        multipliers: &[N],
        products: usize,
    ) -> Vec<N> {
        let mut costs = vec![N::zero(); products];
        for (row, multiplier) in multipliers.iter().enumerate().filter(|it| !it.1.is_zero()) {
            let against = -multiplier.clone();
            (self.entries.line(row)).for_each(|(product, &at)| {
                costs[product].add_product(&against, &table[at as usize]);
            });
        }
        costs
    }
}

/// The coefficients of some [`Rows`].
pub(super) struct Table<N> {
    pub values: Vec<N>,
    /// The constant of each form.
    pub constants: Vec<N>,
    /// The places of each player's terms, and last those of the forms, with the power of 2 that they have been
    /// multiplied by.
    pub parts: Vec<(Range<usize>, i32)>,
}

impl Table<f64> {
    pub fn floats(problem: &Problem<'_, f64>) -> Self {
        Self::new(problem).balanced(|&it| it, BITS, MOST_SHIFT)
    }
}

impl Table<BigInt> {
    /// About the memory of the table of `problem`.
    pub fn bytes(problem: &Problem<'_, BigInt>) -> usize {
        problem
            .payoffs
            .terms
            .iter()
            .map(|it| 4 * bytes_of(it.bits()))
            .sum()
    }
}

impl<N: Number> Table<N> {
    pub fn new(problem: &Problem<'_, N>) -> Self {
        let (program, terms) = (problem.program, &problem.payoffs.terms);
        let mut values = vec![N::from(1), -N::from(1)];
        values.extend(terms.iter().flat_map(|term| [term.clone(), -term.clone()]));
        for (player, weight) in problem.forms.iter().flat_map(|form| &form.weights) {
            values.extend(
                terms[program.terms_of_player(*player)]
                    .iter()
                    .map(|term| -term.times(weight)),
            );
        }
        let own = |terms: Range<usize>| place(terms.start) as usize..place(terms.end) as usize;
        let players = (0..program.players()).map(|player| own(program.terms_of_player(player)));
        let parts = players.chain(std::iter::once(place(terms.len()) as usize..values.len()));
        Self {
            parts: parts.map(|part| (part, 0)).collect(),
            constants: problem
                .forms
                .iter()
                .map(|form| form.constant.clone())
                .collect(),
            values,
        }
    }

    /// The table in floats of so many `bits`, with the median size of each part near 1, or as near as a factor
    /// of 2 to the `most` takes it.
    pub fn balanced<R: Real>(&self, convert: impl Fn(&N) -> R, bits: i32, most: i32) -> Table<R> {
        let mut values: Vec<_> = self.values.iter().map(&convert).collect();
        let mut parts = self.parts.clone();
        let mut factor = R::zero();
        for (part, shift) in &mut parts {
            let own = &mut values[part.clone()];
            let mut exponents: Vec<_> = own
                .iter()
                .filter(|it| !it.is_zero())
                .map(R::exponent)
                .collect();
            exponents.sort_unstable();
            *shift = exponents
                .get(exponents.len() / 2)
                .map_or(0, |it| most.min(-it));
            factor = R::power(*shift, bits);
            own.iter_mut().for_each(|it| *it = it.times(&factor));
        }
        let constants = self
            .constants
            .iter()
            .map(|it| convert(it).times(&factor))
            .collect();
        Table {
            values,
            constants,
            parts,
        }
    }

    /// Which of the parts a root or a form has its terms in, if it has any.
    pub fn part_of(&self, rows: &Rows, root: usize) -> Option<usize> {
        let at = (rows.entries.values[rows.entries.span(root).start..]).first();
        at.and_then(|&at| {
            self.parts
                .iter()
                .position(|it| it.0.contains(&(at as usize)))
        })
    }
}
