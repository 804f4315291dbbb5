//! Users' labels, made safe to print and unambiguous.
//!
//! A label stands alone only where it identifies what it names; otherwise a number goes with it.

use std::collections::HashSet;

use icfr_game::{Game, InfosetId};

/// How many characters of a label are shown.
const LONGEST: usize = 80;

/// The start of `text`, on one line.
pub(crate) fn excerpt(text: &str) -> String {
    icfr_text::excerpt(text, LONGEST)
}

/// The start of `text`, in quotes that nothing inside it can close.
pub(crate) fn quote(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", excerpt(&escaped))
}

/// `kind 3 ("label")`, or `kind 3` without a label.
fn numbered(kind: &str, number: u64, label: &str) -> String {
    if label.trim().is_empty() {
        format!("{kind} {number}")
    } else {
        format!("{kind} {number} ({})", quote(label))
    }
}

/// The players' labels if they tell everyone apart, chance included, and else their numbers too.
pub(crate) fn players(game: &Game) -> Vec<String> {
    let labels = || (0..game.players()).map(|player| game.player_label(player));
    let plain: Vec<_> = labels().map(|label| excerpt(label.trim())).collect();
    let mut taken = HashSet::from(["", "chance"]);
    if plain.iter().all(|name| taken.insert(name)) {
        return plain;
    }
    let name = |(number, label)| numbered("Player", number, label);
    (1..).zip(labels()).map(name).collect()
}

/// `infoset 3 ("late")`. The number is always there, since it is the key in play files.
pub(crate) fn infoset(game: &Game, player: usize, infoset: InfosetId) -> String {
    let number = game.player(player).number(infoset);
    numbered("infoset", number, game.infoset_label(player, infoset))
}

/// An action at one of `player`'s infosets.
pub(crate) fn action(game: &Game, player: usize, infoset: InfosetId, action: usize) -> String {
    let label_of = |action| game.action_label(player, infoset, action);
    one_of(game.player(player).actions(infoset), action, label_of)
}

/// One of a move's `actions`: `"enter"`, `action 2 ("enter")` or `action 2`.
pub(crate) fn one_of<'a>(
    actions: usize,
    action: usize,
    label_of: impl Fn(usize) -> &'a str,
) -> String {
    let label = label_of(action);
    let quoted = quote(label);
    let is_repeated = (0..actions).any(|other| other != action && label_of(other) == label);
    if label.trim().is_empty() || is_repeated || quoted.chars().count() > LONGEST + 2 {
        numbered("action", action as u64 + 1, label)
    } else {
        quoted
    }
}
