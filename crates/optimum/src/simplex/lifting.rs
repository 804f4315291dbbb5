//! The exact solution of a basis, one digit at a time in the base of a large prime (Dixon, 1982).

use std::ops::{Add, Neg};

use icfr_control::Control;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::LinearProgram;
use super::field::{Field, Ring};
use super::lu::{Lu, WORK_PACE, basic_part};
use super::matrix::Matrix;
use crate::give_up::{Attempt, GiveUp, refuse_if};

const PRIME: u64 = (1 << 61) - 1;
/// One operation on big numbers cannot be interrupted. Up to this size a greatest common divisor, which
/// is the slowest, takes a few hundredths of a second.
pub(crate) const MOST_BITS: u64 = 1 << 16;

/// A whole number modulo [`PRIME`].
#[derive(Clone, Copy)]
struct Residue(u64);

impl Residue {
    fn of(number: &BigInt) -> Self {
        // 2⁶⁴ is 8 modulo the prime.
        let digits = number.iter_u64_digits().rev();
        let size = digits.fold(Self(0), |high, low| {
            high.times(&Self(8)) + Self(low % PRIME)
        });
        if number.is_negative() { -size } else { size }
    }
}

impl Add for Residue {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        Self(sum.min(sum.wrapping_sub(PRIME)))
    }
}

impl Neg for Residue {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(PRIME - self.0) + Self(0)
    }
}

impl Zero for Residue {
    fn zero() -> Self {
        Self(0)
    }

    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl Ring for Residue {
    #[inline]
    fn times(&self, other: &Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self(product as u64 & PRIME) + Self((product >> 61) as u64)
    }

    #[inline]
    fn add_product(&mut self, first: &Self, second: &Self) {
        *self = *self + first.times(second);
    }
}

impl Field for Residue {
    /// By Fermat's little theorem.
    fn inverse(&self) -> Self {
        let step = |power: Self, bit: u32| {
            power.times(&power).times(if (PRIME - 2) >> bit & 1 == 1 {
                self
            } else {
                &Self(1)
            })
        };
        (0..61).rev().fold(Self(1), step)
    }

    fn exponent(&self) -> i32 {
        if self.is_zero() { -1 << 24 } else { 0 }
    }

    #[inline]
    fn is_negligible(&self) -> bool {
        self.is_zero()
    }
}

/// Fractions with one positive denominator.
pub(crate) struct Fractions {
    pub numerators: Vec<BigInt>,
    pub denominator: BigInt,
}

/// The x and the multipliers at which the variables that are not `basic` are 0, and those that are have a
/// reduced cost of 0. Both have been put back into their equations. It gives up beyond `most_work`, in
/// products of two words.
pub(crate) fn vertex(
    program: &LinearProgram<BigInt>,
    basic: &[bool],
    most_work: usize,
    control: &Control,
) -> Attempt<[Fractions; 2]> {
    let (height, width) = (program.constants.len(), program.costs.len());
    let columns = program.rows.transposed(width);
    let (names, part) = basic_part(&columns, basic, Residue::of);
    let lu = Lu::new(part, height, 0, control)?;
    let (size, binding) = (
        lu.pivots.len(),
        basic[width..].iter().filter(|&&it| !it).count(),
    );
    if size < binding.max(names.len()) {
        return Err(GiveUp::Unstable);
    }
    let (rows, own): (Vec<_>, Vec<_>) = lu.pivots.iter().map(|it| (it.0, names[it.1])).unzip();
    let mut steps = vec![None; width];
    (own.iter().enumerate()).for_each(|(step, &column)| steps[column] = Some(step));
    let mut square = Matrix::default();
    for &row in &rows {
        let entries = program
            .rows
            .line(row)
            .filter_map(|it| Some((steps[it.0]?, it.1)));
        entries.for_each(|(step, value)| square.push(step, value.clone()));
        square.end_line();
    }
    let most_digits = most_work / 2 / (1 + 4 * lu.size() + 4 * square.values.len());
    // By Hadamard's bound, which is seldom twice too high, a numerator and its denominator have twice these bits.
    let row_bits = |row| {
        square
            .line(row)
            .map(|it| it.1.bits())
            .max()
            .unwrap_or(0)
            .saturating_sub(1) as usize
    };
    refuse_if((0..size).map(row_bits).sum::<usize>() / 40 > most_digits)?;
    let solve = |matrix: &Matrix<_>,
                 is_transposed,
                 (all, from): (&[BigInt], &[usize]),
                 (length, to): (_, &[usize])| {
        let constants: Vec<_> = from.iter().map(|&it| all[it].clone()).collect();
        let digits = |vector: &mut [_]| lu.solve(vector, is_transposed);
        let mut found = lift(matrix, &constants, digits, most_digits, control)?;
        let mut placed = vec![BigInt::ZERO; length];
        (found.numerators.drain(..).zip(to)).for_each(|(value, &at)| placed[at] = value);
        found.numerators = placed;
        Attempt::Ok(found)
    };
    Ok([
        solve(&square, false, (&program.constants, &rows), (width, &own))?,
        solve(
            &square.transposed(size),
            true,
            (&program.costs, &own),
            (height, &rows),
        )?,
    ])
}

/// Solves `matrix`·x = `constants`. `solve` does that modulo the prime.
fn lift(
    matrix: &Matrix<BigInt>,
    constants: &[BigInt],
    solve: impl Fn(&mut [Residue]),
    most_digits: usize,
    control: &Control,
) -> Attempt<Fractions> {
    // Where the entries are short, a row's sum fits in 128 bits.
    let short: Option<Vec<i32>> = matrix.values.iter().map(|it| it.try_into().ok()).collect();
    let (mut rest, mut sums) = (constants.to_vec(), vec![BigInt::ZERO; constants.len()]);
    let (mut modulus, mut next_try, mut pace) = (BigInt::one(), 2, control.pace(WORK_PACE));
    let mut room = control.reserve_nothing();
    for count in 1..=most_digits {
        refuse_if(modulus.bits() > 2 * MOST_BITS)?;
        room.grow(32 * constants.len() as u64)?;
        let mut digits: Vec<_> = rest.iter().map(Residue::of).collect();
        solve(&mut digits);
        for (row, rest) in rest.iter_mut().enumerate() {
            pace.step(count + matrix.span(row).len())?;
            if let Some(short) = &short {
                let terms = matrix.line(row).zip(&short[matrix.span(row)]);
                *rest -= terms
                    .map(|it| i128::from(digits[it.0.0].0) * i128::from(*it.1))
                    .sum::<i128>();
            } else {
                (matrix.line(row)).for_each(|(at, value)| *rest -= value * digits[at].0);
            }
            *rest /= PRIME;
            sums[row] += &modulus * digits[row].0;
        }
        modulus *= PRIME;
        if count == next_try {
            next_try += 1 + count / 3;
            if let Some(found) = reconstruct(&sums, &modulus, control)? {
                let mut holds = true;
                for (row, constant) in constants.iter().enumerate() {
                    pace.step(count * matrix.span(row).len())?;
                    holds = holds
                        && matrix.dot(row, &found.numerators) == constant * &found.denominator;
                }
                if holds {
                    return Ok(found);
                }
            }
        }
    }
    Err(GiveUp::TooLarge)
}

/// Fractions that are `residues` modulo `modulus`, if there are any with well under half of its bits above
/// and below the line (Wang, 1981).
fn reconstruct(
    residues: &[BigInt],
    modulus: &BigInt,
    control: &Control,
) -> Attempt<Option<Fractions>> {
    let (most, half) = (modulus.bits() / 2 - 16, modulus >> 1);
    let (mut numerators, mut denominator) = (Vec::<BigInt>::new(), BigInt::one());
    for residue in residues {
        control.check()?;
        let mut near = (residue * &denominator) % modulus;
        if near > half {
            near -= modulus;
        }
        let (mut old, mut new) = ((modulus.clone(), BigInt::ZERO), (near, BigInt::one()));
        while new.0.bits() > most {
            let (quotient, remainder) = old.0.div_rem(&new.0);
            let next = (remainder, old.1 - quotient * &new.1);
            old = std::mem::replace(&mut new, next);
            if new.1.bits() + denominator.bits() > most {
                return Ok(None);
            }
        }
        let (numerator, factor) = if new.1.is_negative() {
            (-new.0, -new.1)
        } else {
            new
        };
        if !factor.is_one() {
            numerators.iter_mut().for_each(|it| *it *= &factor);
            denominator *= factor;
        }
        numerators.push(numerator);
    }
    Ok(Some(Fractions {
        numerators,
        denominator,
    }))
}
