//! The sparse kernel's record of a quad, which the walk adds to and the update reads.

use bytemuck::{Pod, Zeroable};

use super::layout::QUAD;
use super::rows::Rows;

/// All that a round needs of a quad besides its rows, in one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Record {
    /// û, which is 0 between rounds.
    pub values: [f64; QUAD],
    /// For each action, which blocking sequence the plan prescribes after it, or `ON_PATH`.
    pub turns: [u32; QUAD],
    /// The value of the sequence that leads here, with the records seen as a table of `f64`.
    pub parent_value: u32,
    /// Its turn, with the records seen as a table of `u32`.
    pub parent_turn: u32,
    /// Where the words for its first blocking sequence start, in its block of [`Rows`].
    pub external: u32,
    pub salt: u32,
}

impl Record {
    /// Where its block of [`Rows`] starts.
    #[inline(always)]
    pub fn block(&self, rows: Rows) -> usize {
        self.external as usize - rows.external(0)
    }
}

/// A record's size in `f64`.
pub(crate) const RECORD_WORDS: usize = size_of::<Record>() / size_of::<f64>();

/// Where the value of `slot` lies, if the records are seen as a table of `f64`.
#[inline(always)]
pub(crate) fn value_index(slot: u32) -> u32 {
    slot + (slot & !(QUAD as u32 - 1))
}

/// Where the turn of `slot` lies, if the records are seen as a table of `u32`.
pub(crate) fn turn_index(slot: u32) -> u32 {
    let (quad, action) = (slot as usize / QUAD, slot as usize % QUAD);
    ((quad * size_of::<Record>() + std::mem::offset_of!(Record, turns)) / size_of::<u32>() + action)
        as u32
}
