//! The game as it pays one player: a tree of the *other* players' choices.
//!
//! A player's utilities depend on which leaves the others play towards, so chance and the player's
//! own moves need no nodes here. All the nodes of one of the others' infosets that the same choices
//! lead to merge into one *fork*, and each action at a fork opens a *branch*: some payoffs, and some
//! more forks. Branches and forks are stored in the breadth-first order in which a walk visits them.
//! A branch's payoffs are two shared lists, of the player's slots and of amounts: in poker a branch
//! pays one sequence for each private card, and few distinct lists exist.
//!
//! Moves with one action and most leaves that pay nothing are left out. Where sums are exact, a subtree
//! that pays the player the same whatever anyone chooses, as after a fold in poker, counts as one
//! leaf. That takes the same from every action of the player's infosets in it, which changes no
//! regret and no gap. Where sums round it would split ties between equally good actions, and regret
//! matching plays on the smallest difference.

mod build;
mod constant_subtrees;
mod tables;

use icfr_game::{InfosetId, PlayerTable};

pub(crate) use build::Against;
pub(crate) use tables::{Fork, ForkTree, Lists, View};

/// Gives each sequence that ends at an infoset with one action the slot of the sequence before it.
/// `slot` places the others, and the empty sequence has slot 0.
pub(crate) fn slots_by_sequence(
    table: &PlayerTable,
    slot: impl Fn(InfosetId, usize) -> u32,
) -> Vec<u32> {
    let mut slots = vec![0; table.sequences().len()];
    for infoset in table.infosets() {
        let parent = table.parent(infoset);
        for (action, sequence) in table.sequences_at(infoset).enumerate() {
            slots[sequence.index()] = match table.actions(infoset) {
                1 => slots[parent.index()],
                _ => slot(infoset, action),
            };
        }
    }
    slots
}

/// For each infoset, the most choices that the player can still have after the one there.
pub(crate) fn heights(table: &PlayerTable) -> Vec<u32> {
    let mut heights = vec![0; table.infosets().len()];
    for infoset in table.infosets().rev() {
        if let Some((above, _)) = table.action_of(table.parent(infoset)) {
            let through = heights[infoset.index()] + u32::from(table.actions(infoset) > 1);
            heights[above.index()] = through.max(heights[above.index()]);
        }
    }
    heights
}

#[test]
fn the_estimate_of_the_views_is_within_a_quarter() {
    let dice = ["liars_dice(faces=5)", "liars_dice(players=3,faces=3)"];
    for name in ["K4.9", "L3.3", "G2.4"].into_iter().chain(dice) {
        let game = icfr_catalog::load(name, icfr_game::Limits::default()).unwrap();
        let (mut estimate, mut built, control) = (0.0, 0.0, icfr_control::Control::new());
        for player in 0..game.players() {
            let slots: Vec<_> = (0..game.player(player).sequences().len() as u32).collect();
            let view = View::new(&game, player, Against::Plans, &slots, |_, _| 0, &control);
            estimate += game.view_size(player).branches;
            built += view.unwrap().lists.len() as f64;
        }
        // A game with few leaves has a bound in place of an estimate.
        let is_bound = game.view_size(0).branches == game.nodes().len() as f64;
        let ratio = estimate / built;
        assert!(ratio > 0.75, "{name}: {ratio}");
        let is_small = game.leaves().len() * game.players() <= 100_000;
        assert!(if is_bound { is_small } else { ratio < 1.25 }, "{name}");
    }
}
