//! Powers of 2 for the rows and columns of a program, which bring its entries near 1 and round nothing.

use super::LinearProgram;
use super::field::Real;

/// The exponent that each row, and each column, is multiplied by.
pub(super) struct Scaling {
    pub rows: Vec<i32>,
    pub columns: Vec<i32>,
}

impl Scaling {
    /// Scales `program`, whose numbers have so many `bits`.
    pub fn apply<R: Real>(program: &mut LinearProgram<R>, bits: i32) -> Self {
        let (matrix, width) = (&mut program.rows, program.costs.len());
        let (mut rows, mut columns) = (vec![0; matrix.lines()], vec![0; width]);
        let mean = |sum: i64, count: usize| (sum as f64 / count.max(1) as f64).round() as i32;
        let (mut sums, mut counts) = (vec![0; width], vec![0; width]);
        for row in 0..matrix.lines() {
            let exponents = matrix.line(row).map(|it| i64::from(it.1.exponent()));
            let own = mean(exponents.sum(), matrix.span(row).len());
            for (column, value) in matrix.line(row) {
                sums[column] += i64::from(value.exponent() - own);
                counts[column] += 1;
            }
        }
        (0..width).for_each(|it| columns[it] = -mean(sums[it], counts[it]) / 4 * 4);
        for (row, own) in rows.iter_mut().enumerate() {
            let exponents = matrix.line(row).map(|it| it.1.exponent() + columns[it.0]);
            *own = -exponents.max().unwrap_or(0);
            for at in matrix.span(row) {
                let factor = R::power(*own + columns[matrix.indices[at] as usize], bits);
                matrix.values[at] = matrix.values[at].times(&factor);
            }
        }
        multiply(&mut program.constants, &rows, bits);
        multiply(&mut program.costs, &columns, bits);
        Self { rows, columns }
    }
}

pub(super) fn multiply<R: Real>(values: &mut [R], exponents: &[i32], bits: i32) {
    for (value, &exponent) in values.iter_mut().zip(exponents) {
        *value = value.times(&R::power(exponent, bits));
    }
}
