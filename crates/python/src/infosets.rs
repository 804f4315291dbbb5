//! A game's infosets with their labels.

/// An infoset's number, its label, and the labels of its actions.
pub type Infoset = (u64, String, Vec<String>);

/// The infosets of `player`, in the order of their ids.
pub fn infosets(game: &icfr::Game, player: usize) -> Vec<Infoset> {
    let table = game.player(player);
    let describe = |infoset| {
        let action = |action| game.action_label(player, infoset, action).to_owned();
        (
            table.number(infoset),
            game.infoset_label(player, infoset).to_owned(),
            (0..table.actions(infoset)).map(action).collect(),
        )
    };
    table.infosets().map(describe).collect()
}
