//! Packs a player's infosets into blocks, an infoset in each vector lane.
//!
//! The order of the infosets does not depend on the number of lanes, so neither does any sum.

use std::cmp::Reverse;

use icfr_game::{InfosetId, PlayerTable};

use crate::view::heights;

/// The infosets with a choice, in groups that share a number of actions and do not follow one
/// another. Parents come first, and within a group those with few blocking sequences.
pub(crate) fn groups(table: &PlayerTable) -> Vec<Vec<InfosetId>> {
    let heights = heights(table);
    let kind = |infoset: &InfosetId| (Reverse(heights[infoset.index()]), table.actions(*infoset));
    let mut choices: Vec<_> = table
        .infosets()
        .filter(|&infoset| table.actions(infoset) > 1)
        .collect();
    choices.sort_by_key(|infoset| (kind(infoset), table.blocking_sequences(*infoset).len()));
    choices
        .chunk_by(|a, b| kind(a) == kind(b))
        .map(<[_]>::to_vec)
        .collect()
}

/// The rows for blocking sequences in a block: as many as its last infoset needs.
pub(crate) fn blockers(table: &PlayerTable, block: &[InfosetId]) -> usize {
    table.blocking_sequences(block[block.len() - 1]).len()
}

/// The player's cells, counting those that only fill up blocks of `lanes` infosets.
pub(crate) fn padded_cells(table: &PlayerTable, lanes: usize) -> usize {
    let cells = |block: &[InfosetId]| {
        let actions = table.actions(block[0]);
        (actions + blockers(table, block)) * actions * lanes
    };
    groups(table)
        .iter()
        .flat_map(|group| group.chunks(lanes))
        .map(cells)
        .sum()
}
