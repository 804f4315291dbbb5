//! The compiled tables against their definitions, worked out from the tree of random games.

use std::collections::{BTreeMap, BTreeSet};

use icfr_game::{Game, InfosetId, Node, NodeId, PlayerTable, SequenceId};
use icfr_testkit::{Shape, random_game};

/// A player's own moves from the root.
type History = Vec<(InfosetId, usize)>;

/// What a walk of the tree finds for one player.
#[derive(Default)]
struct Walk {
    /// The history before each infoset, and its number of actions.
    infosets: BTreeMap<InfosetId, (History, usize)>,
    /// The history before each leaf, and its chance probability.
    leaves: Vec<(History, f64)>,
}

impl Walk {
    fn visit(&mut self, game: &Game, of: usize, node: NodeId, history: &History, chance: f64) {
        if let Node::Leaf(leaf) = game.node(node) {
            assert_eq!(leaf.index(), self.leaves.len());
            self.leaves.push((history.clone(), chance));
        }
        for (action, child) in game.children(node).enumerate() {
            let (mut history, mut chance) = (history.clone(), chance);
            match game.node(node) {
                Node::Chance(probabilities) => chance *= probabilities[action],
                Node::Decision { player, infoset } if player == of => {
                    let seen = (history.clone(), game.children(node).count());
                    assert_eq!(self.infosets.entry(infoset).or_insert(seen.clone()), &seen);
                    history.push((infoset, action));
                }
                _ => {}
            }
            self.visit(game, of, child, &history, chance);
        }
    }
}

fn for_each_player(check: impl Fn(&Game, usize, &Walk)) {
    for seed in 0..200 {
        let shape = Shape {
            depth: 6,
            ..Shape::small(1 + seed as usize % 4)
        };
        let game = random_game(seed, shape);
        for player in 0..game.players() {
            let mut walk = Walk::default();
            walk.visit(&game, player, NodeId::ROOT, &Vec::new(), 1.0);
            check(&game, player, &walk);
        }
    }
}

fn last_sequence(table: &PlayerTable, history: &History) -> SequenceId {
    history
        .last()
        .map_or(SequenceId::EMPTY, |&(infoset, action)| {
            table.sequence(infoset, action)
        })
}

#[test]
fn children_are_the_infosets_whose_last_own_move_is_the_sequence() {
    for_each_player(|game, player, walk| {
        let table = game.player(player);
        for sequence in table.sequences() {
            let follows =
                |(_, (history, _)): &(_, &(History, _))| last_sequence(table, history) == sequence;
            let expected = walk.infosets.iter().filter(follows).map(|(&id, _)| id);
            assert!(table.children(sequence).eq(expected));
            assert!(
                table
                    .children(sequence)
                    .all(|child| table.parent(child) == sequence)
            );
        }
    });
}

#[test]
fn blocking_sequences_are_the_other_actions_on_the_path_from_the_root_down() {
    for_each_player(|game, player, walk| {
        let table = game.player(player);
        for (&infoset, (history, _)) in &walk.infosets {
            let mut expected = Vec::new();
            for &(above, taken) in history {
                let others = (0..walk.infosets[&above].1).filter(|&action| action != taken);
                expected.extend(others.map(|action| table.sequence(above, action)));
            }
            assert_eq!(table.blocking_sequences(infoset), expected);
        }
    });
}

#[test]
fn sequences_are_the_actions_in_order_with_parents_first() {
    for_each_player(|game, player, walk| {
        let table = game.player(player);
        assert!(table.infosets().eq(walk.infosets.keys().copied()));
        let mut expected = vec![None];
        for (&infoset, (history, actions)) in &walk.infosets {
            assert!(history.iter().all(|&(above, _)| above < infoset));
            expected.extend((0..*actions).map(|action| Some((infoset, action))));
        }
        assert!(
            table
                .sequences()
                .map(|sequence| table.action_of(sequence))
                .eq(expected)
        );
    });
}

#[test]
fn each_trigger_of_an_infoset_with_a_choice_has_its_own_row_of_cells() {
    for_each_player(|game, player, walk| {
        let (table, mut end) = (game.player(player), 0);
        for (&infoset, &(_, actions)) in &walk.infosets {
            let triggers = actions + table.blocking_sequences(infoset).len();
            let cells = if actions > 1 { triggers * actions } else { 0 };
            assert_eq!(table.cells_at(infoset), end..end + cells);
            end += cells;
        }
        assert_eq!(table.cells(), end);
    });
}

#[test]
fn a_leaf_has_the_last_sequence_and_the_chance_of_its_path() {
    for_each_player(|game, player, walk| {
        assert_eq!(game.leaves().len(), walk.leaves.len());
        for (leaf, (history, chance)) in walk.leaves.iter().enumerate() {
            let sequence = last_sequence(game.player(player), history);
            assert_eq!(game.leaf_sequences(player)[leaf], sequence);
            assert_eq!(game.leaf_chances()[leaf], *chance);
        }
    });
}

#[test]
fn an_infoset_is_found_by_its_number() {
    for_each_player(|game, player, _| {
        let table = game.player(player);
        for infoset in table.infosets() {
            assert_eq!(table.infoset_numbered(table.number(infoset)), Some(infoset));
        }
        assert_eq!(table.infoset_numbered(0), None);
    });
}

#[test]
fn fingerprints_are_equal_only_for_equal_games() {
    let fingerprint = |seed| random_game(seed, Shape::small(2)).fingerprint();
    let distinct: BTreeSet<_> = (0..100).chain(0..100).map(fingerprint).collect();
    assert_eq!(distinct.len(), 100);
}
