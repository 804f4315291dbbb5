//! Sums in any arithmetic.

pub(crate) use crate::simplex::field::Number;

/// About the memory of a whole number of so many `bits`.
pub(crate) fn bytes_of(bits: u64) -> usize {
    40 + bits as usize / 8
}

#[inline]
pub(crate) fn sum<N: Number>(values: &[N]) -> N {
    values.iter().fold(N::zero(), |sum, value| sum + value)
}

/// The sum of the `values` at some `indices`.
#[inline]
pub(crate) fn sum_at<N: Number>(indices: &[u32], values: &[N]) -> N {
    (indices.iter()).fold(N::zero(), |sum, &index| sum + &values[index as usize])
}

#[inline]
pub(crate) fn add_to_all<N: Number>(values: &mut [N], term: &N) {
    values.iter_mut().for_each(|value| *value += term);
}
