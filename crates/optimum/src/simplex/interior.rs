//! A guess at the optimal basis of a dense program, by an interior-point method (Mehrotra, 1992).
//!
//! Where the basis has hundreds of dense columns, the simplex method takes thousands of pivots that each pass
//! over all of them. This takes some twenty factorings instead, and the simplex method only mends its guess.

use fastrand::Rng;
use icfr_control::Control;

use super::cholesky::Cholesky;
use super::matrix::Matrix;
use super::scaling::Scaling;
use super::{LinearProgram, Range};
use crate::give_up::Attempt;

/// How far the costs and the constants are moved, so that no two vertices tie.
const COST_SHIFT: f64 = 1e-4;
const CONSTANT_SHIFT: f64 = 1e-6;
/// The first value on each side.
const START: [f64; 2] = [0.1, 10.0];
/// What stands on the diagonal for a free variable or an equation.
const REGULARIZATION: f64 = 1e-8;
/// It ends once fewer variables than this may be on either side, if the mean product is below the first of these.
/// It also ends at the second.
const FEWEST_UNSURE: usize = 3;
const MEAN_PRODUCTS: [f64; 2] = [1e-8, 1e-14];
const MOST_STEPS: usize = 60;
/// A step goes this share of the way to the boundary.
const STEP_SHARE: f64 = 0.99;

/// Each of these is by variable, on the primal and on the dual side.
type Sides = [Vec<f64>; 2];

struct Interior<'a> {
    program: &'a LinearProgram<f64>,
    /// By column and by row, each with rising indices.
    matrices: [Matrix<f64>; 2],
    /// Whether the equations are reduced to those of the columns, 0, or of the rows.
    kept: usize,
    diagonals: Sides,
    factor: Cholesky,
    values: Sides,
}

/// About what a guess takes for a program of so many `rows`, `columns` and `entries`, in the time of one sparse
/// operation.
pub(crate) fn work(rows: usize, columns: usize, entries: usize) -> f64 {
    let [size, other] = [rows.min(columns), rows.max(columns)].map(|it| it as f64);
    25.0 * (size.powi(3) / 100.0 + 2.0 * size * size + (entries as f64).powi(2) / other)
}

/// For each variable, its value over its reduced cost near the optimum. Those above 1 are likely to be basic.
pub(crate) fn guess_basis(mut program: LinearProgram<f64>, control: &Control) -> Attempt<Vec<f64>> {
    Scaling::apply(&mut program, 53);
    let (width, height, rng) = (
        program.costs.len(),
        program.constants.len(),
        &mut Rng::with_seed(0),
    );
    let _room =
        control.reserve((8 * (width.min(height) + 48).pow(2) + 3 * program.rows.bytes()) as u64)?;
    for variable in (0..width + height).filter(|&it| program.ranges[it] == Range::AtLeastZero) {
        match variable.checked_sub(width) {
            None => program.costs[variable] -= COST_SHIFT * (1.0 + rng.f64()),
            Some(row) => program.constants[row] += CONSTANT_SHIFT * (1.0 + rng.f64()),
        }
    }
    let columns = program.rows.transposed(width);
    let start = |size: f64| {
        program
            .ranges
            .iter()
            .map(|&it| if it == Range::AtLeastZero { size } else { 0.0 })
            .collect()
    };
    let mut interior = Interior {
        matrices: [columns.clone(), columns.transposed(height)],
        kept: usize::from(height < width),
        diagonals: Sides::default(),
        factor: Cholesky::new(width.min(height)),
        values: START.map(start),
        program: &program,
    };
    for _ in 0..MOST_STEPS {
        if interior.step(control)? < FEWEST_UNSURE
            || interior.mean_product(&interior.values) < MEAN_PRODUCTS[1]
        {
            break;
        }
    }
    let [primal, dual] = &interior.values;
    let ratio = |variable: usize| match program.ranges[variable] {
        Range::AtLeastZero => primal[variable] / dual[variable],
        Range::Zero => 0.0,
        Range::Any => f64::INFINITY,
    };
    Ok((0..width + height).map(ratio).collect())
}

impl Interior<'_> {
    fn signed(&self) -> impl Iterator<Item = usize> {
        (0..self.program.ranges.len()).filter(|&it| self.program.ranges[it] == Range::AtLeastZero)
    }

    /// μ.
    fn mean_product(&self, [primal, dual]: &Sides) -> f64 {
        self.signed().map(|it| primal[it] * dual[it]).sum::<f64>() / self.signed().count() as f64
    }

    /// A predictor and a corrector. Returns how many variables shrank on both sides alike, and so may be on either.
    fn step(&mut self, control: &Control) -> Attempt<usize> {
        let (width, [primal, dual]) = (self.program.costs.len(), &self.values);
        let diagonal = |variable: usize| match self.program.ranges[variable] {
            Range::AtLeastZero if variable < width => dual[variable] / primal[variable],
            Range::AtLeastZero => primal[variable] / dual[variable],
            _ => REGULARIZATION,
        };

        self.diagonals = [0..width, width..primal.len()].map(|all| all.map(diagonal).collect());
        self.factor.reset(&self.diagonals[self.kept]);
        let lines = &self.matrices[1 - self.kept];
        for (line, diagonal) in self.diagonals[1 - self.kept].iter().enumerate() {
            control.check()?;
            (self.factor).add_square(
                &lines.indices[lines.span(line)],
                &lines.values[lines.span(line)],
                diagonal.recip(),
            );
        }
        self.factor.factor(control)?;

        let mut wanted = vec![0.0; primal.len()];
        let predictor = self.direction(&wanted);
        let mean = self.mean_product(&self.values);
        let aim = mean
            * (self.mean_product(&self.moved(&predictor)) / mean)
                .powi(3)
                .min(1.0);
        self.signed()
            .for_each(|it| wanted[it] = aim - predictor[0][it] * predictor[1][it]);
        let next = self.moved(&self.direction(&wanted));
        let is_unsure = |&it: &usize| {
            (0.33..3.0)
                .contains(&(predictor[0][it] / primal[it] / (predictor[1][it] / dual[it])).abs())
        };
        let unsure = if mean < MEAN_PRODUCTS[0] {
            self.signed().filter(is_unsure).count()
        } else {
            usize::MAX
        };
        if next.iter().flatten().all(|it| it.is_finite()) {
            self.values = next;
            return Ok(unsure);
        }
        Ok(0)
    }

    /// Newton's step towards the equations, and towards the products of the two sides that are `wanted`.
    fn direction(&self, wanted: &[f64]) -> Sides {
        let (program, [primal, dual], width) =
            (self.program, &self.values, self.program.costs.len());
        let is_signed = |variable: usize| program.ranges[variable] == Range::AtLeastZero;
        let pull = |variable: usize, by: f64| {
            if is_signed(variable) {
                wanted[variable] / by
            } else {
                0.0
            }
        };
        let of_column = |it: usize| {
            pull(it, primal[it]) + program.costs[it] - self.matrices[0].dot(it, &dual[width..])
        };
        let of_row = |it: usize| {
            pull(width + it, dual[width + it]) - program.constants[it]
                + self.matrices[1].dot(it, primal)
        };
        let constants: Sides = [
            (0..width).map(of_column).collect(),
            (0..primal.len() - width).map(of_row).collect(),
        ];
        let mut own = self.solve(&constants);
        let rest = [0, 1].map(|side| {
            let missing = |it: usize| {
                constants[side][it]
                    - self.diagonals[side][it] * own[side][it]
                    - self.across(side, it, &own[1 - side])
            };
            (0..own[side].len()).map(missing).collect()
        });
        (own.iter_mut().flatten().zip(self.solve(&rest).concat()))
            .for_each(|(it, more)| *it += more);

        let mut direction = [own[0].clone(), vec![0.0; width]];
        direction[0].resize(primal.len(), 0.0);
        direction[1].extend(&own[1]);
        for variable in self.signed() {
            let side = usize::from(variable >= width);
            let [known, other] = [side, 1 - side].map(|it| self.values[it][variable]);
            direction[1 - side][variable] =
                (wanted[variable] - other * direction[side][variable]) / known - other;
        }
        direction
    }

    /// What the equation of a column, on `side` 0, or of a row has of the other side's `changes`.
    fn across(&self, side: usize, line: usize, changes: &[f64]) -> f64 {
        [1.0, -1.0][side] * self.matrices[side].dot(line, changes)
    }

    /// The changes of x and of the multipliers at which each diagonal term, with what is across, is its constant.
    fn solve(&self, constants: &Sides) -> Sides {
        let (kept, other) = (self.kept, 1 - self.kept);
        let (mut own, diagonal) = (Sides::default(), &self.diagonals[other]);
        let alone: Vec<_> = constants[other]
            .iter()
            .zip(diagonal)
            .map(|it| it.0 / it.1)
            .collect();
        own[kept] = (constants[kept].iter().enumerate())
            .map(|(it, constant)| constant - self.across(kept, it, &alone))
            .collect();
        self.factor.solve(&mut own[kept]);
        own[other] = (0..alone.len())
            .map(|it| alone[it] - self.across(other, it, &own[kept]) / diagonal[it])
            .collect();
        own
    }

    /// The values after as long a step along `direction` as each side allows.
    fn moved(&self, direction: &Sides) -> Sides {
        [0, 1].map(|side| {
            let (values, changes) = (&self.values[side], &direction[side]);
            let rate = self
                .signed()
                .map(|it| -changes[it] / values[it])
                .fold(STEP_SHARE, f64::max);
            values
                .iter()
                .zip(changes)
                .map(|(value, change)| value + STEP_SHARE / rate * change)
                .collect()
        })
    }
}
