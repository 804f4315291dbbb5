//! What several games share.

/// Most players of a card game, so that a state is a few small arrays and 16-bit sets of players.
pub(super) const PLAYERS: usize = 16;

/// A chance move between equally likely outcomes.
pub(super) fn uniform(outcomes: usize) -> icfr_game::Turn {
    icfr_game::Turn::Chance(vec![1.0 / outcomes as f64; outcomes])
}

/// The members of a set of bits, in increasing order.
pub(super) fn members(set: impl Into<u128>) -> impl Iterator<Item = usize> + Clone {
    let mut rest = set.into();
    std::iter::from_fn(move || {
        let lowest = rest.trailing_zeros() as usize;
        rest &= rest.checked_sub(1)?;
        Some(lowest)
    })
}
