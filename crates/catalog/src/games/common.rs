//! What several games share.

use std::fmt::Write;

use icfr_game::built_in::{FAST_PLAYERS, FastTurn, Label, Numbers};

/// Most players of a card game, so that a state is a few small arrays and 16-bit sets of players.
pub(super) const PLAYERS: usize = FAST_PLAYERS;

/// A chance move between equally likely outcomes.
pub(super) fn uniform(outcomes: usize, numbers: &mut Numbers) -> FastTurn<'_> {
    numbers.chance(std::iter::repeat_n(1.0 / outcomes as f64, outcomes))
}

/// Writes `text` and then `number`.
pub(super) fn write_numbered(label: &mut Label, text: &str, number: usize) {
    label.push_str(text);
    match char::from_digit(number.min(10) as u32, 10) {
        Some(digit) => label.push(digit),
        None => write!(label, "{number}").expect("a label takes any text"),
    }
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
