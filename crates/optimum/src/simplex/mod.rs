//! The simplex method for a sparse linear program, in floats of any width, and the exact solution of its
//! basis. Nothing here knows of games.
//!
//! It starts from any basis, whether feasible or not, which is what a growing program needs.

mod basis;

mod cholesky;
pub mod field;
pub mod interior;
pub mod lifting;
mod lu;
pub mod matrix;
mod pivoting;
mod scaling;
pub mod wide;

use field::Real;
use matrix::Matrix;
pub(crate) use pivoting::solve;

/// What a variable may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Range {
    AtLeastZero,
    Zero,
    Any,
}

/// Maximize `costs`·x subject to `rows`·x + slacks = `constants`. The variables are x, and then the slacks.
pub(crate) struct LinearProgram<N> {
    pub rows: Matrix<N>,
    pub constants: Vec<N>,
    pub costs: Vec<N>,
    pub ranges: Vec<Range>,
}

impl<R: Real> LinearProgram<R> {
    pub fn in_f64(&self) -> LinearProgram<f64> {
        let floats = |all: &[R]| all.iter().map(R::to_f64).collect();
        LinearProgram {
            rows: Matrix::of(
                self.rows.lines(),
                self.rows.entries().map(|it| (it.0, it.1, it.2.to_f64())),
            ),
            constants: floats(&self.constants),
            costs: floats(&self.costs),
            ranges: self.ranges.clone(),
        }
    }
}

/// An optimal vertex.
pub(crate) struct Solution<N> {
    /// x, and each row's multiplier.
    pub primal: Vec<N>,
    pub dual: Vec<N>,
    /// How many operations on numbers it took, roughly.
    pub work: usize,
}
