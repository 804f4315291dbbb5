//! What the waves so far have found, which the threads of the next only read.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use crate::compile::draft::GameDraft;
use crate::rules::fast::{FAST_PLAYERS, FastRules};
use crate::storage::columns::Columns;

/// An infoset: the player's sequence before it, and what they have observed since.
pub(super) type InfosetKey<R> = (u32, <R as FastRules>::Observation);

pub(super) struct Known<R: FastRules> {
    pub draft: GameDraft,
    /// For each player, in the order of their draft.
    pub keys: Vec<IndexSet<InfosetKey<R>, RandomState>>,
    pub columns: Columns,
    pub rows: Vec<u32>,
    pub nodes: u64,
}

/// The sizes of the tables at the start of a wave. A thread numbers what it finds from these on.
#[derive(Default)]
pub(super) struct Counts {
    pub pieces: u32,
    /// For each player.
    pub infosets: [u32; FAST_PLAYERS],
    pub sequences: [u32; FAST_PLAYERS],
}

impl<R: FastRules> Known<R> {
    pub fn counts(&self) -> Counts {
        let mut counts = Counts {
            pieces: (self.rows.len() / self.columns.width()) as u32,
            ..Counts::default()
        };
        for (player, draft) in self.draft.players.iter().enumerate() {
            counts.infosets[player] = draft.infosets.len() as u32;
            counts.sequences[player] = draft.sequences();
        }
        counts
    }
}
