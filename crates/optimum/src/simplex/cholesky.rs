//! The Cholesky factor of a dense matrix, a panel of rows at a time so that the work stays in registers.
#![allow(
    clippy::inline_always,
    reason = "only inlined loops use the processor's widest vectors"
)]

use icfr_control::Control;
use pulp::{Arch, Simd, WithSimd};

use super::field::Field;
use crate::give_up::Attempt;

/// A tile has so many rows of so many vectors. A strip has so many columns, and a panel so many rows.
const ROWS: usize = 4;
const VECTORS: usize = 3;
const COLUMNS: usize = 24;
const PANEL: usize = 2 * COLUMNS;
/// A pivot that has shrunk to this share of itself is only rounding, and its variable is left at 0.
const LEAST_PIVOT: f64 = 1e-15;

/// The upper triangle of a symmetric matrix, and then that of its factor U with the inverses on its diagonal.
pub(super) struct Cholesky {
    /// A multiple of [`PANEL`].
    size: usize,
    entries: Vec<f64>,
}

/// Takes from the `rows` of a strip what the `panel`, strip by strip from that one on, gives them.
struct Update<'a> {
    panel: &'a [[[f64; COLUMNS]; PANEL]],
    rows: &'a mut [f64],
}

impl WithSimd for Update<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (size, lanes) = (
            self.rows.len() / COLUMNS,
            size_of::<S::f64s>() / size_of::<f64>(),
        );
        let starts = (size - COLUMNS * self.panel.len()..).step_by(COLUMNS);
        for (strip, start) in self.panel.iter().zip(starts) {
            for column in (0..COLUMNS).step_by(VECTORS * lanes) {
                for first in (0..COLUMNS).step_by(ROWS) {
                    let mut tile = [[simd.splat_f64s(0.0); VECTORS]; ROWS];
                    for (factors, terms) in self.panel[0].iter().zip(strip) {
                        let terms = &S::as_simd_f64s(&terms[column..]).0[..VECTORS];
                        for (sums, &factor) in tile.iter_mut().zip(&factors[first..first + ROWS]) {
                            for at in 0..VECTORS {
                                sums[at] = simd.add_f64s(
                                    sums[at],
                                    simd.mul_f64s(simd.splat_f64s(factor), terms[at]),
                                );
                            }
                        }
                    }
                    for (row, sums) in tile.into_iter().enumerate() {
                        let entries = &mut self.rows[(first + row) * size + start + column..];
                        let entries = &mut S::as_mut_simd_f64s(entries).0[..VECTORS];
                        for at in 0..VECTORS {
                            entries[at] = simd.sub_f64s(entries[at], sums[at]);
                        }
                    }
                }
            }
        }
    }
}

impl Cholesky {
    pub fn new(size: usize) -> Self {
        let size = size.next_multiple_of(PANEL);
        Self {
            size,
            entries: vec![0.0; size * size],
        }
    }

    /// Starts again from a `diagonal`.
    pub fn reset(&mut self, diagonal: &[f64]) {
        for (at, row) in self.entries.chunks_exact_mut(self.size).enumerate() {
            row[at / COLUMNS * COLUMNS..].fill(0.0);
            row[at] = diagonal.get(at).copied().unwrap_or(1.0);
        }
    }

    /// Adds `weight` times the outer product of a sparse vector, whose `indices` rise.
    pub fn add_square(&mut self, indices: &[u32], values: &[f64], weight: f64) {
        for (at, (&index, value)) in indices.iter().zip(values).enumerate() {
            let (row, factor) = (
                &mut self.entries[index as usize * self.size..][..self.size],
                weight * value,
            );
            (indices[at..].iter().zip(&values[at..]))
                .for_each(|(&index, value)| row[index as usize] += factor * value);
        }
    }

    pub fn factor(&mut self, control: &Control) -> Attempt {
        let (size, mut packed) = (self.size, Vec::new());
        let before: Vec<_> = self.entries.iter().step_by(size + 1).copied().collect();
        for start in (0..size).step_by(PANEL) {
            control.check()?;
            let (panel, rest) = self.entries[start * size..].split_at_mut(PANEL * size);
            for at in start..start + PANEL {
                let (above, row) =
                    panel[..(at - start + 1) * size].split_at_mut((at - start) * size);
                for earlier in above.chunks_exact(size).filter(|it| it[at] != 0.0) {
                    (-earlier[at]).add_multiples(&earlier[at..], &mut row[at..]);
                }
                let inverse = if row[at] > LEAST_PIVOT * before[at] {
                    row[at].sqrt().recip()
                } else {
                    0.0
                };
                // Numbers too small to matter would be slow.
                row[at..].iter_mut().for_each(|it| {
                    *it = if it.abs() > 1e-100 {
                        *it * inverse
                    } else {
                        0.0
                    }
                });
                row[at] = inverse;
            }
            let strip = |column: usize| {
                std::array::from_fn(|row| std::array::from_fn(|at| panel[row * size + column + at]))
            };
            packed.clear();
            packed.extend((start + PANEL..size).step_by(COLUMNS).map(strip));
            for (strip, rows) in rest.chunks_exact_mut(COLUMNS * size).enumerate() {
                Arch::new().dispatch(Update {
                    panel: &packed[strip..],
                    rows,
                });
            }
        }
        Ok(())
    }

    /// Multiplies `vector` by the inverse of the matrix.
    pub fn solve(&self, vector: &mut [f64]) {
        let length = vector.len();
        let rows = || {
            self.entries
                .chunks_exact(self.size)
                .take(length)
                .enumerate()
        };
        for (at, row) in rows() {
            vector[at] *= row[at];
            (-vector[at]).add_multiples(&row[at + 1..], &mut vector[at + 1..]);
        }
        for (at, row) in rows().rev() {
            vector[at] = (vector[at] - f64::dot(&row[at + 1..length], &vector[at + 1..])) * row[at];
        }
    }
}
