//! Where the sparse kernel keeps an infoset's regrets and evaluator sums.
//!
//! A round changes one row of each, so the two lie side by side and share a cache line. An infoset
//! with n actions has a block of 8-byte words: the sums of its own n rows; the regrets of its
//! internal minimizer, then its recommendation; and for each blocking sequence, a row of sums and
//! then a row of regrets. Two regrets fill a word.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

#[derive(Clone, Copy)]
pub(crate) struct Rows {
    pub actions: usize,
    pub planes: usize,
}

impl Rows {
    /// The words of the internal minimizer.
    #[inline(always)]
    pub fn internal(self) -> Range<usize> {
        let n = self.actions;
        n * n..n * n + (n * n * self.planes + n).div_ceil(2)
    }

    /// The number of words for a blocking sequence.
    #[inline(always)]
    pub fn external_len(self) -> usize {
        self.actions + (self.actions * self.planes).div_ceil(2)
    }

    /// The first word for a blocking sequence, or the length of a block with that many.
    #[inline(always)]
    pub fn external(self, blocker: usize) -> usize {
        self.internal().end + blocker * self.external_len()
    }

    /// The regrets and the recommendation in the words of the internal minimizer.
    #[inline(always)]
    pub fn split_internal(self, words: &mut [f64]) -> (&mut [f32], &mut [f32]) {
        let (regrets, mix) =
            cast_slice_mut(words).split_at_mut(self.actions * self.actions * self.planes);
        (regrets, &mut mix[..self.actions])
    }

    /// The sums and the regrets in the words for a blocking sequence.
    #[inline(always)]
    pub fn split_external(self, words: &mut [f64]) -> (&mut [f64], &mut [f32]) {
        let (sums, regrets) = words.split_at_mut(self.actions);
        (
            sums,
            &mut cast_slice_mut(regrets)[..self.actions * self.planes],
        )
    }

    /// Fills a block from an infoset's cells.
    pub fn pack(self, block: &mut [f64], sums: &[f64], regrets: &[f64]) {
        let (own, row) = (self.actions * self.actions, self.actions * self.planes);
        let narrow = |to: &mut [f32], from: &[f64]| {
            to.iter_mut()
                .zip(from)
                .for_each(|(to, &from)| *to = from as f32);
        };
        block[..own].copy_from_slice(&sums[..own]);
        narrow(self.split_internal(&mut block[self.internal()]).0, regrets);
        let saved = sums[own..]
            .chunks_exact(self.actions)
            .zip(regrets[own * self.planes..].chunks_exact(row));
        for (words, (sums, regrets)) in block[self.external(0)..]
            .chunks_exact_mut(self.external_len())
            .zip(saved)
        {
            let row = self.split_external(words);
            row.0.copy_from_slice(sums);
            narrow(row.1, regrets);
        }
    }

    /// Copies a block's sums to an infoset's cells.
    #[inline(always)]
    pub fn unpack_sums(self, block: &[f64], sums: &mut [f64]) {
        let (own, blocking) = sums.split_at_mut(self.actions * self.actions);
        own.copy_from_slice(&block[..own.len()]);
        for (sums, words) in blocking
            .chunks_exact_mut(self.actions)
            .zip(block[self.external(0)..].chunks_exact(self.external_len()))
        {
            sums.copy_from_slice(&words[..self.actions]);
        }
    }

    /// Copies a block's regrets to an infoset's cells.
    pub fn unpack_regrets(self, block: &[f64], regrets: &mut [f64]) {
        let row = self.actions * self.planes;
        let internal = &cast_slice::<_, f32>(&block[self.internal()])[..self.actions * row];
        let external = block[self.external(0)..].chunks_exact(self.external_len());
        let stored = internal
            .iter()
            .chain(external.flat_map(|words| &cast_slice(&words[self.actions..])[..row]));
        regrets
            .iter_mut()
            .zip(stored)
            .for_each(|(to, &from)| *to = from.into());
    }
}
