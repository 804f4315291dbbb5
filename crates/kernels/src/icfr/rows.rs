//! Where the sparse kernel keeps an infoset's regrets and the evaluator's sums.
//!
//! Each infoset has a *block* in one table of 8-byte *words*. A *row* has a number for each action.
//! A round changes one row of sums, and off the plan's path one row of regrets, so the two lie side
//! by side; with two actions and whole units they take 16 bytes.
//!
//! ```text
//! │ internal minimizer │ own actions   │ first blocking sequence │ second …
//! │ n rows, then mix   │ n rows of sums│ sums │ regrets          │ sums │ regrets
//!                                      ↑ the block's address
//! ```

use bytemuck::{Pod, cast_slice_mut};

use super::choices::QUAD;

/// The shape of a block.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub actions: usize,
    /// How many numbers the minimizer keeps for each action.
    pub planes: usize,
    /// The size of a sum.
    pub amount_bytes: usize,
}

/// Room for `count` numbers in whole words.
#[inline(always)]
pub(super) const fn padded(count: usize) -> usize {
    count.next_multiple_of(2)
}

impl Rows {
    /// The words of a row of sums.
    #[inline(always)]
    pub fn sums(self) -> usize {
        padded(self.actions) * self.amount_bytes / 8
    }

    /// The words for a blocking sequence.
    #[inline(always)]
    pub fn external(self) -> usize {
        self.sums() + padded(self.actions * self.planes) / 2
    }

    /// How many regrets the internal minimizer has.
    #[inline(always)]
    pub fn internal_regrets(self) -> usize {
        self.actions * self.actions * self.planes
    }

    /// How many words before the block's address the sums of an own `action` start.
    #[inline(always)]
    pub fn own(self, action: usize) -> usize {
        (self.actions - action) * self.sums()
    }

    /// How many words before the block's address it starts, with the internal minimizer.
    #[inline(always)]
    pub fn internal(self) -> usize {
        self.own(0) + (self.internal_regrets() + self.actions).next_multiple_of(QUAD) / 2
    }

    /// Visits each row of sums in the block at `address`, with its cells in the ledger.
    #[inline(always)]
    pub fn for_each_sum<A: Pod>(
        self,
        words: &mut [u64],
        address: usize,
        cells: &mut [f64],
        visit: impl Fn(&mut A, &mut f64),
    ) {
        let (n, mut at) = (self.actions, address - self.own(0));
        for (row, cells) in cells.chunks_exact_mut(n).enumerate() {
            let sums = cast_slice_mut(&mut words[at..at + self.sums()]);
            for action in 0..n {
                visit(&mut sums[action], &mut cells[action]);
            }
            at += if row < n {
                self.sums()
            } else {
                self.external()
            };
        }
    }

    /// Visits each regret in the block at `address`, with its place in a snapshot.
    pub fn for_each_regret(
        self,
        words: &mut [u64],
        address: usize,
        saved: &mut [f64],
        visit: impl Fn(&mut f32, &mut f64),
    ) {
        let mut row = |at: usize, saved: &mut [f64]| {
            let regrets = cast_slice_mut(&mut words[at..]).iter_mut();
            regrets.zip(saved).for_each(|(it, saved)| visit(it, saved));
        };
        let (internal, external) = saved.split_at_mut(self.internal_regrets());
        row(address - self.internal(), internal);
        let external = external.chunks_exact_mut(self.actions * self.planes);
        for (blocker, saved) in external.enumerate() {
            row(address + blocker * self.external() + self.sums(), saved);
        }
    }
}
