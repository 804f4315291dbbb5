//! The simplex method for a sparse linear program, in floats of any width, and the exact solution of its
//! basis. Nothing here knows of games.
//!
//! It starts from any basis, whether feasible or not, which is what a growing program needs.

mod basis;

pub mod field;
pub mod lifting;
mod lu;
pub mod matrix;
mod pivoting;
mod scaling;
pub mod wide;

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

/// An optimal vertex.
pub(crate) struct Solution<N> {
    /// x, and each row's multiplier.
    pub primal: Vec<N>,
    pub dual: Vec<N>,
    /// How many operations on numbers it took, roughly.
    pub work: usize,
}
