//! A basis, and products with its inverse: LU factors, and one more factor for each pivot since.
//!
//! A basic variable has a *position*. When the factors are made, a slack has that of its row, and another
//! variable that of the row in which it is a pivot.

use icfr_control::Control;

use super::field::Real;
use super::lu::{Lu, basic_part};
use super::matrix::Matrix;
use crate::give_up::Attempt;

/// Rounding errors grow with the pivots between two factorings.
const MOST_UPDATES: usize = 200;

/// The opposite of an entering column in terms of the basis, without its pivot.
enum Entering<R> {
    Dense(Vec<R>),
    Sparse(Matrix<R>),
}

struct Update<R> {
    position: usize,
    inverse: R,
    column: Entering<R>,
}

pub(super) struct Basis<'a, R> {
    rows: &'a Matrix<R>,
    columns: &'a Matrix<R>,
    /// By variable; and the variable at each position.
    pub basic: Vec<bool>,
    pub variables: Vec<usize>,
    lu: Lu<R>,

    /// The rows whose slacks were basic when the factors were made.
    loose: Vec<usize>,
    updates: Vec<Update<R>>,
    /// What the updates add to one product, and have added to all so far.
    update_size: usize,
    update_work: usize,
}

impl<'a, R: Real> Basis<'a, R> {
    /// The variables that are `basic`, as far as they are independent, and slacks for the rest.
    pub fn new(
        [rows, columns]: [&'a Matrix<R>; 2],
        basic: &[bool],
        least_exponent: i32,
        control: &Control,
    ) -> Attempt<Self> {
        let (names, part) = basic_part(columns, basic, R::clone);
        let mut lu = Lu::new(part, rows.lines(), least_exponent, control)?;
        let mut variables: Vec<_> = (columns.lines()..basic.len()).collect();
        for (row, column) in &mut lu.pivots {
            *column = names[*column];
            variables[*row] = *column;
        }
        let mut basic = vec![false; basic.len()];
        variables.iter().for_each(|&it| basic[it] = true);
        Ok(Self {
            loose: (0..rows.lines())
                .filter(|&row| basic[columns.lines() + row])
                .collect(),
            rows,
            columns,
            basic,
            variables,
            lu,
            updates: Vec::new(),
            update_size: 0,
            update_work: 0,
        })
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    /// Whether new factors would pay.
    pub fn is_stale(&self) -> bool {
        self.updates.len() >= MOST_UPDATES
            || self.update_work > self.lu.work + self.columns.values.len()
    }

    /// About the work of one product.
    pub fn size(&self) -> usize {
        self.lu.size() + self.update_size + self.columns.values.len() / 2 + self.basic.len()
    }

    /// Turns a column, by row, into the multiples of the basic variables that make it, by position.
    pub fn express(&self, vector: &mut [R]) {
        let mut own: Vec<_> = self
            .lu
            .pivots
            .iter()
            .map(|it| vector[it.0].clone())
            .collect();
        self.lu.solve(&mut own, false);
        for (value, pivot) in own.iter().zip(&self.lu.pivots).filter(|it| !it.0.is_zero()) {
            self.columns.add_line(pivot.1, &-value.clone(), vector);
        }
        (own.into_iter().zip(&self.lu.pivots)).for_each(|(value, pivot)| vector[pivot.0] = value);
        for update in &self.updates {
            let value = vector[update.position].times(&update.inverse);
            match &update.column {
                _ if value.is_negligible() => {}
                Entering::Dense(column) => value.add_multiples(column, vector),
                Entering::Sparse(column) => column.add_line(0, &value, vector),
            }
            vector[update.position] = value;
        }
    }

    /// The combination of the rows that has `wanted` at the basic variables, by position. It has an entry
    /// for each variable, and those of the slacks are the multipliers.
    pub fn combine(&self, mut wanted: Vec<R>) -> Vec<R> {
        for update in self.updates.iter().rev() {
            let known = match &update.column {
                Entering::Dense(column) => R::dot(column, &wanted),
                Entering::Sparse(column) => column.dot(0, &wanted),
            };
            wanted[update.position] = (known + &wanted[update.position]).times(&update.inverse);
        }
        let mut sums = Vec::with_capacity(self.basic.len());
        sums.resize(self.columns.lines(), R::zero());
        for &row in self.loose.iter().filter(|&&it| !wanted[it].is_negligible()) {
            self.rows.add_line(row, &wanted[row], &mut sums);
        }
        let missing = |it: &(usize, usize)| wanted[it.0].clone() - sums[it.1].clone();
        let mut own: Vec<_> = self.lu.pivots.iter().map(missing).collect();
        self.lu.solve(&mut own, true);
        for (value, &(row, _)) in own.into_iter().zip(&self.lu.pivots) {
            if !value.is_zero() {
                self.rows.add_line(row, &value, &mut sums);
            }
            wanted[row] = value;
        }
        sums.append(&mut wanted);
        sums
    }

    /// `ray` says how each variable changes when the `entering` one does, and the other nonbasic ones do not.
    pub fn exchange(&mut self, entering: usize, leaving: usize, ray: &[R]) {
        let position = self
            .variables
            .iter()
            .position(|&it| it == leaving)
            .expect("it is basic");
        let change = |&variable: &usize| ray[variable].times(&ray[entering]);
        let mut column: Vec<_> = self.variables.iter().map(change).collect();
        let inverse = -std::mem::replace(&mut column[position], R::zero()).inverse();
        let mut size = column.iter().filter(|it| !it.is_negligible()).count();
        let column = if 4 * size > column.len() {
            size = column.len() / 4;
            Entering::Dense(column)
        } else {
            let mut sparse = Matrix::default();
            let entries = column
                .into_iter()
                .enumerate()
                .filter(|it| !it.1.is_negligible());
            entries.for_each(|(position, value)| sparse.push(position, value));
            sparse.end_line();
            Entering::Sparse(sparse)
        };
        self.updates.push(Update {
            position,
            inverse,
            column,
        });
        self.update_size += size + 4;
        self.update_work += 3 * self.update_size;
        (self.basic[entering], self.basic[leaving]) = (true, false);
        self.variables[position] = entering;
    }
}
