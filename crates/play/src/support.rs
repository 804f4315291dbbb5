//! The infosets that a player's own choices do not rule out.

use icfr_game::{InfosetId, PlayerTable, SequenceId};

/// The infosets that `strategy` leads to with positive probability, parents first.
///
/// It looks at signs and not at products, which would vanish in a deep game.
pub(crate) fn support(table: &PlayerTable, strategy: &[f64]) -> Vec<InfosetId> {
    let mut infosets: Vec<_> = table.children(SequenceId::EMPTY).collect();
    let mut next = 0;
    while let Some(&infoset) = infosets.get(next) {
        for sequence in table.sequences_at(infoset) {
            if strategy[sequence.index()] > 0.0 {
                infosets.extend(table.children(sequence));
            }
        }
        next += 1;
    }
    infosets
}
