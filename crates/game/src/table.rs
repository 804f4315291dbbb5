//! The memory of a game in which each player moves once and sees nothing, known from its shape.

use crate::limits::cost;

/// What a [`Builder`](crate::Builder) will count for a table with so many `strategies` for each
/// player, whose distinct labels have the lengths `labels`.
#[doc(hidden)]
pub fn table_need(strategies: &[usize], labels: impl IntoIterator<Item = usize>) -> u64 {
    let players = strategies.len();
    let mut need: u64 = labels.into_iter().map(|it| cost::LABEL + it as u64).sum();
    let mut level = 1;
    for &count in strategies {
        let actions = count as u64;
        let cells = if count > 1 { actions * actions } else { 0 };
        need += cost::INFOSET + cost::SEQUENCE * actions + cost::CELL * cells;
        need += level * (cost::NODE + cost::decision(players, count));
        level *= actions;
    }
    need + level * (cost::NODE + cost::leaf(players))
}
