//! Bounds the memory that reading takes beside the game itself.

use icfr_game::numbers::Sources;
use icfr_game::{Fault, Limits};

use crate::error::Refusal;

pub(crate) const READING: &str = "reading the file";

/// The bytes taken by a file's text and the reader's tables.
pub(crate) struct Budget {
    needed: u64,
    pub limit: u64,
}

impl Budget {
    pub fn new(text_bytes: u64, limits: Limits) -> Self {
        Self {
            needed: text_bytes,
            limit: limits.memory,
        }
    }

    /// The bytes taken with `count` more entries of a table.
    pub fn with<Entry>(&self, count: usize) -> u64 {
        // A growing table has up to twice the room that it uses.
        let bytes = (count as u64).saturating_mul(2 * size_of::<Entry>() as u64);
        self.needed.saturating_add(bytes)
    }

    /// Checks that the exact numbers in `sources` fit as well, while the builder has yet to count them.
    #[inline]
    pub fn check(&self, sources: &Sources, line: u64) -> Result<(), Refusal> {
        match self.needed.saturating_add(sources.bytes()) {
            needed if needed > self.limit => Err(Refusal::at(line, too_large(needed, self.limit))),
            _ => Ok(()),
        }
    }

    /// Accounts for `count` more entries of a table, before it grows.
    pub fn reserve<Entry>(&mut self, count: usize, line: u64) -> Result<(), Refusal> {
        self.needed = self.with::<Entry>(count);
        if self.needed > self.limit {
            return Err(Refusal::at(line, too_large(self.needed, self.limit)));
        }
        Ok(())
    }
}

pub(crate) fn too_large(needed: u64, limit: u64) -> Fault {
    Fault::Memory {
        what: READING,
        needed,
        limit,
    }
}
