//! The primal and the dual simplex method, which are one method on two sides.
//!
//! Each variable has a value on the primal side, and a reduced cost on the dual side. It is *active* on
//! the side where that need not be 0: the primal if it is basic, and else the dual. A basis is optimal once
//! both sides are in their ranges. A phase mends one side, and keeps the other feasible. That other side
//! is first shifted into its range, and perturbed so that it has no ties.

use fastrand::Rng;
use icfr_control::Control;

use super::basis::Basis;
use super::field::{Real, largest_exponent};
use super::matrix::Matrix;

use super::scaling::{Scaling, multiply};
use super::{LinearProgram, Range, Solution};
use crate::give_up::{Attempt, GiveUp};

const PRIMAL: usize = 0;
const DUAL: usize = 1;
/// Each phase may undo a little of the one before. After so many, only rounding is left.
const MOST_PHASES: i32 = 12;
/// A phase that takes so many pivots for each variable is going round in circles.
const PATIENCE: usize = 30;

/// How each variable changes along an edge, and which of them do.
struct Ray<R> {
    changes: Vec<R>,
    moving: Vec<u32>,
}

impl<R: Real> Ray<R> {
    fn new(changes: Vec<R>) -> Self {
        let (mut moving, mut count) = (vec![0; changes.len() + 1], 0);
        // Without a branch, which no processor could predict.
        for (change, variable) in changes.iter().zip(0..) {
            moving[count] = variable;
            count += usize::from(!change.is_negligible());
        }
        moving.truncate(count);
        Self { changes, moving }
    }

    fn entries(&self) -> impl Iterator<Item = (usize, &R)> {
        (self.moving.iter()).map(|&it| (it as usize, &self.changes[it as usize]))
    }

    fn add_to(&self, values: &mut [R], step: &R) {
        self.entries()
            .for_each(|(variable, change)| values[variable].add_product(step, change));
    }
}

struct Simplex<'a, R> {
    program: &'a LinearProgram<R>,
    /// By row, and by column.
    matrices: [&'a Matrix<R>; 2],
    basis: Basis<'a, R>,
    /// By side and variable.
    values: [Vec<R>; 2],
    bits: i32,
    rng: Rng,
    work: usize,
    control: &'a Control,
}

/// Solves `program` in floats of so many `bits`. `basic` names the variables to start from, which need not
/// make a basis, and then the last basis.
pub(crate) fn solve<R: Real>(
    mut program: LinearProgram<R>,
    basic: &mut Vec<bool>,
    bits: i32,
    control: &Control,
) -> Attempt<Solution<R>> {
    let (scaling, width) = (Scaling::apply(&mut program, bits), program.costs.len());
    let matrices = [&program.rows, &program.rows.transposed(width)];
    let mut simplex = Simplex {
        program: &program,
        matrices,
        basis: Basis::new(matrices, basic, -bits * 3 / 4, control)?,
        values: [Vec::new(), Vec::new()],
        bits,
        rng: Rng::with_seed(basic.len() as u64),
        work: 0,
        control,
    };
    simplex.optimize()?;
    *basic = simplex.basis.basic;
    let [mut primal, mut dual] = simplex.values;
    primal.truncate(width);
    dual.drain(..width);
    for values in [&mut primal, &mut dual] {
        let noise = largest_exponent(values) + 5 - bits + bits / 16;
        (values.iter_mut().filter(|it| it.exponent() < noise)).for_each(R::set_zero);
    }
    multiply(&mut primal, &scaling.columns, bits);
    multiply(&mut dual, &scaling.rows, bits);
    let work = simplex.work;
    Ok(Solution { primal, dual, work })
}

impl<R: Real> Simplex<'_, R> {
    fn power(&self, exponent: i32) -> R {
        R::power(exponent, self.bits)
    }

    #[inline]
    fn is_active(&self, side: usize, variable: usize) -> bool {
        self.basis.basic[variable] == (side == PRIMAL)
    }

    #[inline]
    fn range(&self, side: usize, variable: usize) -> Range {
        match (side, self.program.ranges[variable]) {
            (DUAL, Range::Zero) => Range::Any,
            (DUAL, Range::Any) => Range::Zero,
            (_, range) => range,
        }
    }

    /// Whether `variable` is out of its range on `side` by more than `tolerance`.
    #[inline]
    fn is_violated(&self, side: usize, variable: usize, tolerance: &R) -> bool {
        let value = &self.values[side][variable];
        match self.range(side, variable) {
            Range::AtLeastZero => *value < R::zero() && value.size() > *tolerance,
            Range::Zero => value.size() > *tolerance,
            Range::Any => false,
        }
    }

    /// The exponent up to which a value of `side` may be a rounding error, in a `phase`.
    fn noise(&self, side: usize, phase: i32) -> i32 {
        largest_exponent(&self.values[side]) - self.bits * 5 / 6 + 2 * (phase - 3).max(0)
    }

    fn optimize(&mut self) -> Attempt {
        for phase in 0..MOST_PHASES {
            self.recompute(PRIMAL);
            self.recompute(DUAL);
            let noise = [PRIMAL, DUAL].map(|side| self.noise(side, phase));
            let is_off = |&side: &usize| {
                let tolerance = self.power(noise[side]);
                (0..self.program.ranges.len()).any(|it| self.is_violated(side, it, &tolerance))
            };
            let first = phase as usize % 2;
            let Some(side) = [first, 1 - first].into_iter().find(is_off) else {
                return Ok(());
            };
            let size = noise[1 - side] + (self.bits / 4 - 2 * phase).max(3);
            self.mend(
                side,
                [noise[side], noise[1 - side], size].map(|it| self.power(it)),
            )?;
        }
        Err(GiveUp::Unstable)
    }

    /// Computes the values of `side` afresh, and then corrects them by their residual.
    fn recompute(&mut self, side: usize) {
        let (program, width) = (self.program, self.program.costs.len());
        let mut values = vec![R::zero(); program.ranges.len()];
        let variables = &self.basis.variables;
        if side == DUAL {
            (values.iter_mut().zip(&program.costs)).for_each(|it| *it.0 = -it.1.clone());
        }
        for _ in 0..2 {
            let mut residual: Vec<_> = if side == PRIMAL {
                let used = |row| program.rows.dot(row, &values) + &values[width + row];
                let constants = program.constants.iter().enumerate();
                constants
                    .map(|(row, constant)| constant.clone() - used(row))
                    .collect()
            } else {
                let multipliers = &values[width..];
                let cost = |&variable: &usize| match program.costs.get(variable) {
                    Some(cost) => cost.clone() - self.matrices[1].dot(variable, multipliers),
                    None => -values[variable].clone(),
                };
                variables.iter().map(cost).collect()
            };
            // The products drop what is negligible beside 1.
            let zoom = (self.bits / 2 - largest_exponent(&residual)).min(2 * self.bits);
            let [up, down] = [zoom, -zoom].map(|it| self.power(it));
            residual.iter_mut().for_each(|it| *it = it.times(&up));
            if side == PRIMAL {
                self.basis.express(&mut residual);
                (variables.iter().zip(&residual))
                    .for_each(|it| values[*it.0].add_product(it.1, &down));
            } else {
                down.add_multiples(&self.basis.combine(residual), &mut values);
            }
        }
        if side == DUAL {
            variables.iter().for_each(|&it| values[it].set_zero());
        }
        self.work += 3 * self.basis.size();
        self.values[side] = values;
    }

    /// Fills in how the active variables of `side` change, if the others change as `ray` says.
    fn follow(&self, side: usize, mut ray: Vec<R>) -> Vec<R> {
        let (variables, width) = (&self.basis.variables, self.program.costs.len());
        if side == DUAL {
            let mut full = self
                .basis
                .combine(variables.iter().map(|&it| ray[it].clone()).collect());
            variables
                .iter()
                .for_each(|&it| std::mem::swap(&mut full[it], &mut ray[it]));
            return full;
        }
        let mut column = ray[width..].to_vec();
        for (variable, change) in ray[..width]
            .iter()
            .enumerate()
            .filter(|it| !it.1.is_negligible())
        {
            self.matrices[1].add_line(variable, change, &mut column);
        }
        self.basis.express(&mut column);
        (variables.iter().zip(column)).for_each(|(&variable, change)| ray[variable] = -change);
        ray
    }

    /// The ray of `side` along which only one inactive `variable` changes, by `change`.
    fn edge(&self, side: usize, variable: usize, change: R) -> Ray<R> {
        let mut ray = vec![R::zero(); self.program.ranges.len()];
        ray[variable] = change;
        Ray::new(self.follow(side, ray))
    }

    /// Shifts the values of `side` into their ranges, and at least about `size` from their ends.
    fn perturb(&mut self, side: usize, size: &R) {
        let step = size.times(&self.power(-20));
        for variable in 0..self.program.ranges.len() {
            let (range, is_active) = (self.range(side, variable), self.is_active(side, variable));
            let value = &mut self.values[side][variable];
            if !is_active || range == Range::Zero {
                value.set_zero();
            } else if range == Range::AtLeastZero && *value < *size {
                *value = step.times(&R::from(self.rng.u32(1 << 20..1 << 21)));
            }
        }
    }

    /// The variable of `side` that first leaves its range along `ray`, give or take a `tolerance`, which
    /// goes to the largest pivot (Harris, 1973).
    fn ratio_test(&self, side: usize, ray: &Ray<R>, tolerance: &R) -> Option<usize> {
        let (least, values) = (-self.bits * 5 / 9, &self.values[side]);
        let mut blocking = Vec::new();
        let mut limit: Option<(R, R)> = None;
        for (variable, change) in ray.entries().filter(|it| it.1.exponent() >= least) {
            let blocks = match self.range(side, variable) {
                Range::AtLeastZero => *change < R::zero(),
                range => range == Range::Zero,
            };
            if !(blocks && self.is_active(side, variable)) {
                continue;
            }
            let (value, speed) = (&values[variable], change.size());
            if (limit.as_ref()).is_none_or(|it| value.times(&it.1) <= it.0.times(&speed)) {
                let room = if *value > R::zero() {
                    value.clone() + tolerance
                } else {
                    tolerance.clone()
                };
                if (limit.as_ref()).is_none_or(|it| room.times(&it.1) < it.0.times(&speed)) {
                    limit = Some((room, speed.clone()));
                }
                blocking.push((variable, speed));
            }
        }
        let (room, speed) = limit?;
        blocking.retain(|it| values[it.0].times(&speed) <= room.times(&it.1));
        let largest = blocking
            .into_iter()
            .reduce(|a, b| if b.1 > a.1 { b } else { a });
        largest.map(|it| it.0)
    }

    fn refactor(&mut self, side: usize, perturbation: &R) -> Attempt {
        let basis = Basis::new(
            self.matrices,
            &self.basis.basic,
            -self.bits * 3 / 4,
            self.control,
        )?;
        let was_singular = basis.basic != self.basis.basic;
        self.basis = basis;
        self.recompute(side);
        if was_singular {
            self.recompute(1 - side);
            self.perturb(1 - side, perturbation);
        }
        Ok(())
    }

    /// One phase. It takes the steepest edge, as measured in the variables that were active at its start
    /// (Forrest and Goldfarb, 1992).
    fn mend(&mut self, side: usize, [tolerance, leeway, perturbation]: [R; 3]) -> Attempt {
        let (other, count, one) = (1 - side, self.program.ranges.len(), self.power(0));
        self.perturb(other, &perturbation);
        let measured: Vec<_> = (0..count).map(|it| self.is_active(side, it)).collect();
        let mut lengths = vec![one.clone(); count];
        // All that are violated, and some that are no longer. One that no pivot can mend stays marked, and off the list.
        let (mut listed, mut is_listed): (Vec<_>, _) = ((0..count).collect(), vec![true; count]);
        for _ in 0..PATIENCE * count + 100 {
            self.control.check()?;
            if self.basis.is_stale() {
                self.refactor(side, &perturbation)?;
            }
            listed.retain(|&it| {
                is_listed[it] = self.is_violated(side, it, &tolerance);
                is_listed[it]
            });
            let values = &self.values[side];
            let squares = listed.iter().map(|&it| (it, values[it].times(&values[it])));
            let steeper = |a: (usize, R), b: (usize, R)| {
                if b.1.times(&lengths[a.0]) > a.1.times(&lengths[b.0]) {
                    b
                } else {
                    a
                }
            };
            let Some((mended, _)) = squares.reduce(steeper) else {
                return Ok(());
            };
            let sign = if values[mended] < R::zero() {
                one.clone()
            } else {
                -one.clone()
            };
            let ray = self.edge(other, mended, sign.clone());
            self.work += 3 * self.basis.size();
            let pivot = self
                .ratio_test(other, &ray, &leeway)
                .map(|it| (it, self.edge(side, it, one.clone())));
            // The two rays give the same pivot, unless rounding has spoilt them.
            let agree = |(blocking, own): &(usize, Ray<R>)| {
                let mismatch = own.changes[mended].times(&sign) + &ray.changes[*blocking];
                mismatch.exponent() <= ray.changes[*blocking].exponent() - self.bits * 3 / 8
            };
            let Some((blocking, own)) = pivot.filter(agree) else {
                if self.basis.is_fresh() {
                    listed.retain(|&it| it != mended);
                } else {
                    self.refactor(side, &perturbation)?;
                }
                continue;
            };

            let inverse = own.changes[mended].inverse();
            let (mut part, mut length) = (vec![R::zero(); count], R::zero());
            for (variable, change) in ray.entries().filter(|it| measured[it.0]) {
                length.add_product(change, change);
                part[variable] = change.times(&sign);
            }
            part[mended].set_zero();
            let (overlaps, least) = (self.follow(side, part), self.power(-self.bits / 4));
            for (variable, change) in own.entries() {
                let share = change.times(&inverse);
                let slope = share.times(&length) + &overlaps[variable] + &overlaps[variable];
                lengths[variable].add_product(&share, &slope);
                let floor = if measured[variable] { &one } else { &least };
                if lengths[variable] < *floor {
                    lengths[variable].clone_from(floor);
                }
            }
            lengths[blocking] = length.times(&inverse).times(&inverse) + &least;

            let step = -self.values[side][mended].times(&inverse);
            own.add_to(&mut self.values[side], &step);
            let step = -self.values[other][blocking].times(&ray.changes[blocking].inverse());
            if step > R::zero() {
                ray.add_to(&mut self.values[other], &step);
            }
            self.values[side][mended].set_zero();
            self.values[other][blocking].set_zero();
            for (variable, _) in own.entries() {
                if self.is_violated(side, variable, &tolerance)
                    && !std::mem::replace(&mut is_listed[variable], true)
                {
                    listed.push(variable);
                }
            }
            if side == PRIMAL {
                self.basis.exchange(blocking, mended, &own.changes);
            } else {
                self.basis.exchange(mended, blocking, &ray.changes);
            }
        }
        Err(GiveUp::Unstable)
    }
}
