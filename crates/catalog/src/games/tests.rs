//! The built-in games are compiled on trust. Here they go through every check.

use icfr_game::{Game, Limits, Node};

fn labels(game: &Game) -> Vec<&str> {
    let mut labels = Vec::new();
    for node in game.nodes() {
        if let Node::Decision { player, infoset } = game.node(node) {
            labels.push(game.infoset_label(player, infoset));
        }
        labels.extend((0..game.children(node).count()).map(|action| game.move_label(node, action)));
    }
    labels
}

#[test]
fn observations_and_labels_give_the_same_game() {
    for name in [
        "K2.20",
        "K4.5",
        // Large enough for several threads.
        "K4.12",
        "L3.2",
        "leduc(players=2,ranks=2,raises=40)",
        "leduc(players=3,ranks=1,suits=4,raises=3)",
        "leduc(players=16,ranks=1,suits=17,raises=0)",
        "G2.4",
        "G3.3",
        "goofspiel(players=4,ranks=3,prizes=sorted)",
        "BS",
        "battleship(width=3,height=1,ships=[1,2],values=[1,3],shots=3)",
        "sheriff(items=11,bribe=2,rounds=3)",
        "liars_dice(faces=4)",
        "liars_dice(players=3,faces=3)",
    ] {
        let checked = crate::name::parse(name).unwrap().1.compile_checked();
        let fast = crate::load(name, Limits::default()).unwrap();
        assert_eq!(checked.fingerprint(), fast.fingerprint(), "{name}");
        assert!(labels(&checked) == labels(&fast), "{name}");
        assert!(checked.leaf_chances() == fast.leaf_chances(), "{name}");
        for player in 0..fast.players() {
            assert!(
                checked.leaf_sequences(player) == fast.leaf_sequences(player),
                "{name}"
            );
        }
    }
}
