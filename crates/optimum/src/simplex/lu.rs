//! LU factors of a sparse matrix: pivots that make little fill (Markowitz, 1957), until the rest is dense.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use icfr_control::{Control, Pace, Reservation};

use super::field::Field;
use super::matrix::Matrix;
use crate::give_up::Attempt;

/// A pivot's exponent is at most this much below the largest of its column.
const THRESHOLD: i32 = 2;
/// How many of the shortest columns are searched for a pivot.
const SEARCHED: usize = 3;
/// The rest is dense once one entry in so many is there.
const DENSE: usize = 6;
/// So many dense columns share each pass over the earlier ones.
const PANEL: usize = 8;
/// Operations on numbers between two checks of the control.
pub(super) const WORK_PACE: usize = 1 << 16;

/// The factors of a largest square part that is not singular. Vectors are in the order of the pivots.
pub(super) struct Lu<F> {
    /// The row and the column of each pivot.
    pub pivots: Vec<(usize, usize)>,
    /// Of the sparse pivots, which come first.
    inverses: Vec<F>,
    /// For each sparse pivot, the opposites of the multipliers below it and beside it; and their transposes.
    later: [Matrix<F>; 2],
    earlier: [Matrix<F>; 2],
    /// Each has its part of U, the inverse of its pivot, and its part of L.
    dense: Vec<Vec<F>>,
    /// About what factoring took, in the time of one sparse operation.
    pub work: usize,
    _room: Reservation,
}

/// What is left to eliminate.
struct Rest<F> {
    columns: Vec<Vec<(u32, F)>>,
    /// For each row, the columns that have or had an entry in it, and how many have.
    rows: Vec<Vec<u32>>,
    counts: Vec<usize>,
    entries: usize,
    open_columns: usize,
    /// Lengths and columns. An item whose length is out of date is skipped.
    shortest: BinaryHeap<Reverse<(usize, usize)>>,
    single_rows: Vec<usize>,
    /// Scratch: for each row, its place in a column, counted from 1.
    places: Vec<u32>,
    least_exponent: i32,
}

impl<F: Field> Rest<F> {
    fn new(columns: Vec<Vec<(u32, F)>>, height: usize, least_exponent: i32) -> Self {
        let mut counts = vec![0; height];
        (columns.iter().flatten()).for_each(|it| counts[it.0 as usize] += 1);
        let mut rows: Vec<_> = counts.iter().map(|&it| Vec::with_capacity(it)).collect();
        for (column, entries) in (0..).zip(&columns) {
            entries
                .iter()
                .for_each(|it| rows[it.0 as usize].push(column));
        }
        Self {
            entries: counts.iter().sum(),
            open_columns: columns.len(),
            shortest: columns.iter().map(Vec::len).zip(0..).map(Reverse).collect(),
            single_rows: (0..height).filter(|&row| counts[row] == 1).collect(),
            places: vec![0; height],
            columns,
            rows,
            counts,
            least_exponent,
        }
    }

    /// The rows in which `column` has an entry that is large enough for a pivot.
    fn stable_rows(&self, column: usize) -> impl Iterator<Item = usize> {
        let entries = &self.columns[column];
        let largest = entries.iter().map(|it| it.1.exponent()).max();
        let least = largest
            .map_or(0, |it| it - THRESHOLD)
            .max(self.least_exponent);
        (entries.iter().filter(move |it| it.1.exponent() >= least)).map(|it| it.0 as usize)
    }

    /// The next sparse pivot.
    fn choose(&mut self) -> Option<(usize, usize)> {
        while let Some(row) = self.single_rows.pop() {
            let mut columns = self.rows[row].iter().map(|&it| it as usize);
            if self.counts[row] == 1
                && let Some(column) = columns.find(|&it| self.stable_rows(it).any(|it| it == row))
            {
                return Some((row, column));
            }
        }
        let mut found = Vec::new();
        while found.len() < SEARCHED
            && let Some(Reverse((length, column))) = self.shortest.pop()
        {
            if length == self.columns[column].len()
                && let Some(row) = self.stable_rows(column).min_by_key(|&it| self.counts[it])
            {
                if length == 1 {
                    return Some((row, column));
                }
                found.push(((length - 1) * (self.counts[row] - 1), row, column));
            }
        }
        let again = found
            .iter()
            .map(|it| Reverse((self.columns[it.2].len(), it.2)));
        self.shortest.extend(again);
        let (fill, row, column) = found.into_iter().min()?;
        let is_dense = fill > self.open_columns && DENSE * self.entries > self.open_columns.pow(2);
        (!is_dense).then_some((row, column))
    }

    fn forget(&mut self, row: u32) {
        self.entries -= 1;
        self.counts[row as usize] -= 1;
        if self.counts[row as usize] == 1 {
            self.single_rows.push(row as usize);
        }
    }

    /// Writes the lines of a pivot to `later`, and returns its inverse and the work.
    fn eliminate(&mut self, row: usize, column: usize, later: &mut [Matrix<F>; 2]) -> (F, usize) {
        let take = |entries: &mut Vec<(u32, F)>| {
            let at = entries.iter().position(|it| it.0 as usize == row)?;
            Some(entries.swap_remove(at).1)
        };
        let mut below = std::mem::take(&mut self.columns[column]);
        below.iter().for_each(|it| self.forget(it.0));
        let inverse = take(&mut below).expect("the pivot").inverse();
        let (against, mut work) = (-inverse.clone(), 0);
        for (row, value) in &mut below {
            *value = value.times(&against);
            later[0].push(*row as usize, value.clone());
        }
        for other in std::mem::take(&mut self.rows[row]) {
            let Some(factor) = take(&mut self.columns[other as usize]) else {
                continue;
            };
            self.forget(row as u32);
            later[1].push(other as usize, factor.times(&against));
            if !below.is_empty() {
                self.add(&below, &factor, other);
            }
            let length = self.columns[other as usize].len();
            self.shortest.push(Reverse((length, other as usize)));
            work += 16 + 2 * length;
        }
        later.iter_mut().for_each(Matrix::end_line);
        self.open_columns -= 1;
        (inverse, work)
    }

    /// Adds `factor` times `terms` to `column`.
    fn add(&mut self, terms: &[(u32, F)], factor: &F, column: u32) {
        let mut entries = std::mem::take(&mut self.columns[column as usize]);
        (entries.iter().zip(1..)).for_each(|(it, place)| self.places[it.0 as usize] = place);
        for &(row, ref term) in terms {
            if let Some(at) = self.places[row as usize].checked_sub(1) {
                entries[at as usize].1.add_product(factor, term);
            } else {
                entries.push((row, factor.times(term)));
                self.rows[row as usize].push(column);
                self.counts[row as usize] += 1;
                self.entries += 1;
            }
        }
        entries.retain(|(row, value)| {
            self.places[*row as usize] = 0;
            !value.is_negligible() || {
                self.forget(*row);
                false
            }
        });
        self.columns[column as usize] = entries;
    }

    /// Factors all that is left, and adds its `pivots`.
    fn factor_densely(
        mut self,
        pivots: &mut Vec<(usize, usize)>,
        pace: &mut Pace<'_>,
    ) -> Attempt<Vec<Vec<F>>> {
        let mut rows: Vec<_> = (0..self.counts.len())
            .filter(|&it| self.counts[it] > 0)
            .collect();
        (rows.iter().zip(0..)).for_each(|(&row, place)| self.places[row] = place);
        let open: Vec<_> = (0..self.columns.len())
            .filter(|&it| !self.columns[it].is_empty())
            .collect();
        let mut done: Vec<Vec<F>> = Vec::new();
        let apply = |step: usize, lower: &[F], column: &mut [F]| {
            if !column[step].is_negligible() {
                (-column[step].clone()).add_multiples(&lower[step + 1..], &mut column[step + 1..]);
            }
        };
        for columns in open.chunks(PANEL) {
            let mut panel = vec![vec![F::zero(); rows.len()]; columns.len()];
            for (full, &column) in panel.iter_mut().zip(columns) {
                for (row, value) in self.columns[column].drain(..) {
                    full[self.places[row as usize] as usize] = value;
                }
            }
            for (step, lower) in done.iter().enumerate() {
                pace.step(PANEL * rows.len())?;
                panel
                    .iter_mut()
                    .for_each(|column| apply(step, lower, column));
            }
            for &column in columns.iter().rev() {
                let (mut full, step) = (panel.pop().expect("a column"), done.len());
                let largest = (step..rows.len()).max_by_key(|&it| full[it].exponent());
                let Some(at) = largest.filter(|&it| full[it].exponent() >= self.least_exponent)
                else {
                    continue;
                };
                (done.iter_mut().chain(&mut panel).chain([&mut full]))
                    .for_each(|it| it.swap(step, at));
                rows.swap(step, at);
                (self.places[rows[step]], self.places[rows[at]]) = (step as u32, at as u32);
                let inverse = full[step].inverse();
                full[step + 1..]
                    .iter_mut()
                    .for_each(|it| *it = it.times(&inverse));
                full[step] = inverse;
                panel
                    .iter_mut()
                    .for_each(|column| apply(step, &full, column));
                pivots.push((rows[step], column));
                done.push(full);
            }
        }
        let rank = done.len();
        done.iter_mut().for_each(|column| column.truncate(rank));
        Ok(done)
    }
}

impl<F: Field> Lu<F> {
    /// `columns` list rows below `height`. No pivot has less than the `least_exponent`.
    pub fn new(
        columns: Vec<Vec<(u32, F)>>,
        height: usize,
        least_exponent: i32,
        control: &Control,
    ) -> Attempt<Self> {
        let (width, mut rest) = (columns.len(), Rest::new(columns, height, least_exponent));
        let (mut pivots, mut inverses, mut later) = (Vec::new(), Vec::new(), Default::default());
        let (mut work, mut pace) = (8 * rest.entries + 50 * width, control.pace(WORK_PACE));
        while let Some((row, column)) = rest.choose() {
            let (inverse, took) = rest.eliminate(row, column, &mut later);
            pivots.push((row, column));
            inverses.push(inverse);
            work += took;
            pace.step(took)?;
        }
        let sparse = 4 * later.iter().map(Matrix::bytes).sum::<usize>() + 32 * rest.entries;
        let room = control.reserve((sparse + size_of::<F>() * rest.open_columns.pow(2)) as u64)?;
        let dense = rest.factor_densely(&mut pivots, &mut pace)?;

        let mut steps = [vec![None; height], vec![None; width]];
        for (step, &(row, column)) in pivots.iter().enumerate() {
            (steps[0][row], steps[1][column]) = (Some(step), Some(step));
        }
        let later = [0, 1].map(|side| {
            let moved = |it: (_, usize, &F)| Some((it.0, steps[side][it.1]?, it.2.clone()));
            Matrix::of(inverses.len(), later[side].entries().filter_map(moved))
        });
        Ok(Self {
            work: work + dense.len().pow(3) / 24,
            earlier: later.each_ref().map(|it| it.transposed(pivots.len())),
            pivots,
            inverses,
            later,
            dense,
            _room: room,
        })
    }

    /// About the work of [`Self::solve`].
    pub fn size(&self) -> usize {
        self.later[0].values.len() + self.later[1].values.len() + self.dense.len().pow(2) / 4
    }

    /// Multiplies `vector` by the inverse, or by its transpose.
    pub fn solve(&self, vector: &mut [F], is_transposed: bool) {
        let side = usize::from(is_transposed);
        for (step, inverse) in self.inverses.iter().enumerate() {
            let value = std::mem::replace(&mut vector[step], F::zero());
            if !value.is_negligible() {
                self.later[side].add_line(step, &value, vector);
                vector[step] = value.times(inverse);
            }
        }
        let rest = &mut vector[self.inverses.len()..];
        if is_transposed {
            self.solve_dense_transposed(rest);
        } else {
            self.solve_dense(rest);
        }
        for step in (0..vector.len()).rev() {
            let value = std::mem::replace(&mut vector[step], F::zero());
            if !value.is_negligible() {
                self.earlier[1 - side].add_line(step, &value, vector);
                vector[step] = value;
            }
        }
    }

    fn solve_dense(&self, vector: &mut [F]) {
        for (step, column) in self.dense.iter().enumerate() {
            if !vector[step].is_negligible() {
                (-vector[step].clone()).add_multiples(&column[step + 1..], &mut vector[step + 1..]);
            }
        }
        for (step, column) in self.dense.iter().enumerate().rev() {
            vector[step] = vector[step].times(&column[step]);
            if !vector[step].is_negligible() {
                (-vector[step].clone()).add_multiples(&column[..step], &mut vector[..step]);
            }
        }
    }

    fn solve_dense_transposed(&self, vector: &mut [F]) {
        for (step, column) in self.dense.iter().enumerate() {
            let known = F::dot(&column[..step], &vector[..step]);
            vector[step] = (vector[step].clone() + -known).times(&column[step]);
        }
        for (step, column) in self.dense.iter().enumerate().rev() {
            let known = F::dot(&column[step + 1..], &vector[step + 1..]);
            vector[step] = vector[step].clone() + -known;
        }
    }
}

/// The columns of the square or oblong part of a matrix that a basis names: those that are `basic`, in the
/// rows whose slacks are not. Each comes with its index.
pub(super) fn basic_part<N: Clone, F>(
    columns: &Matrix<N>,
    basic: &[bool],
    convert: impl Fn(&N) -> F,
) -> (Vec<usize>, Vec<Vec<(u32, F)>>) {
    let (own, slacks) = basic.split_at(columns.lines());
    let part = |column: usize| {
        let binding = columns.line(column).filter(|it| !slacks[it.0]);
        (
            column,
            binding.map(|it| (it.0 as u32, convert(it.1))).collect(),
        )
    };
    (0..own.len()).filter(|&it| own[it]).map(part).unzip()
}
