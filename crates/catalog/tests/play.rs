//! The games as their players meet them: random play, and some plays written out.

use std::collections::HashSet;

use icfr_catalog::{canonical_name, families, load};
use icfr_game::{Game, Limits, Node, NodeId};

/// Small and degenerate games, and the range of the sum of their payoffs.
const GAMES: &[(&str, f64, f64)] = &[
    ("K2.2", 0.0, 0.0),
    ("K2.14", 0.0, 0.0),
    ("K4.5", 0.0, 0.0),
    ("G16.1", 0.0, 0.0),
    ("G3.3", 0.0, 6.0),
    ("goofspiel(ranks=4,prizes=sorted)", 0.0, 10.0),
    ("L2.1", 0.0, 0.0),
    ("L2.3", 0.0, 0.0),
    ("leduc(players=4,ranks=3,suits=2,raises=1)", 0.0, 0.0),
    ("leduc(players=2,ranks=3,suits=1,raises=0)", 0.0, 0.0),
    ("BS", -1.0, 0.0),
    ("battleship(width=1,height=1,ships=[1])", -1.0, -1.0),
    ("battleship(width=28,height=1,ships=[27],shots=1)", 0.0, 0.0),
    (
        "battleship(ships=[1,2],values=[1,3],shots=9,loss=1)",
        0.0,
        0.0,
    ),
    ("sheriff(items=2,item_value=3)", 0.0, 6.0),
    ("sheriff(items=0,bribe=0,rounds=1)", 0.0, 0.0),
    ("liars_dice(faces=1)", 0.0, 0.0),
    ("liars_dice(players=3,faces=3)", 0.0, 0.0),
];

fn game(name: &str) -> Game {
    load(name, Limits::default()).unwrap()
}

fn is_readable(label: &str) -> bool {
    (1..=100).contains(&label.len()) && label.bytes().all(|b| b == b' ' || b.is_ascii_graphic())
}

fn labels(game: &Game, node: NodeId) -> Vec<&str> {
    let actions = 0..game.children(node).count();
    actions
        .map(|action| game.move_label(node, action))
        .collect()
}

/// The node after `moves`, which are labels separated by commas.
fn after(game: &Game, moves: &str) -> NodeId {
    moves.split(", ").fold(NodeId::ROOT, |node, label| {
        let labels = labels(game, node);
        let action = labels.iter().position(|&it| it == label);
        let action = action.unwrap_or_else(|| panic!("{label} is not among {labels:?}"));
        game.children(node).nth(action).unwrap()
    })
}

fn payoffs(game: &Game, node: NodeId) -> Vec<f64> {
    let Node::Leaf(leaf) = game.node(node) else {
        panic!("the game goes on with {:?}", labels(game, node));
    };
    (0..game.players())
        .map(|player| game.payoffs(player)[leaf.index()])
        .collect()
}

#[test]
fn random_play_meets_readable_labels_and_ends_in_lawful_payoffs() {
    let mut rng = fastrand::Rng::with_seed(1);
    for &(name, least, most) in GAMES {
        let game = game(name);
        assert_eq!(Ok(game.title()), canonical_name(name).as_deref());
        for _ in 0..300 {
            let mut node = NodeId::ROOT;
            while let Some(child) = rng.choice(game.children(node).collect::<Vec<_>>()) {
                let labels = labels(&game, node);
                assert!(labels.iter().all(|label| is_readable(label)), "{labels:?}");
                assert_eq!(labels.iter().collect::<HashSet<_>>().len(), labels.len());
                match game.node(node) {
                    Node::Decision { player, infoset } => {
                        assert!(is_readable(game.infoset_label(player, infoset)), "{name}");
                    }
                    Node::Chance(chances) => assert!(chances.iter().all(|&p| p > 0.0), "{name}"),
                    Node::Leaf(_) => unreachable!("a leaf has no child"),
                }
                node = child;
            }
            let sum: f64 = payoffs(&game, node).iter().sum();
            assert!(
                (least - 1e-12..=most + 1e-12).contains(&sum),
                "{name}: {sum}"
            );
        }
    }
}

#[test]
fn random_play_covers_every_family() {
    for family in families() {
        let covers = |name: &str| {
            name.starts_with(family.name)
                || family.short.is_some_and(|short| name[..1] == short[..1])
        };
        assert!(GAMES.iter().any(|game| covers(game.0)), "{}", family.name);
    }
}

#[test]
fn an_infosets_label_says_what_the_player_knows() {
    for (name, moves, expected) in [
        (
            "K3.3",
            "P1 gets Q, P2 gets J, P3 gets K, check, bet",
            "K, after check bet",
        ),
        (
            "K3.4",
            "P1 gets 10, P2 gets J, P3 gets K, check, check, bet, call",
            "J, after check check bet call",
        ),
        (
            "L2.3",
            "P1 gets Q, P2 gets J, raise, call, board K, check",
            "J, after raise call, board K, after check",
        ),
        (
            "G2.3",
            "prize 3, bid 2, bid 1, prize 1, bid 3",
            "bid 1 on 3 lost, prize 1",
        ),
        (
            "G3.3",
            "prize 3, bid 1, bid 2, bid 2, prize 1, bid 3, bid 1, bid 3",
            "bid 1 on 3 lost to P2+P3, bid 3 on 1 tied with P3, prize 2",
        ),
        (
            "BS",
            "place a1-b1, place b1-b2, shoot b1, shoot a2",
            "fleet a1-b1, hit b1, foe missed a2",
        ),
        (
            "sheriff",
            "load 4, offer 1, inspect",
            "after load 4, offer 1, inspect",
        ),
        (
            "sheriff",
            "load 4, offer 1, inspect, offer 2",
            "after offer 1, inspect, offer 2",
        ),
        (
            "liars_dice(faces=3)",
            "P1 rolls 2, P2 rolls 3, bid 1x2, bid 2x1",
            "rolled 2, after 1x2 2x1",
        ),
    ] {
        let game = game(name);
        let Node::Decision { player, infoset } = game.node(after(&game, moves)) else {
            panic!("nobody moves after {moves}");
        };
        assert_eq!(game.infoset_label(player, infoset), expected);
    }
}

#[test]
fn a_split_pot_pays_the_number_nearest_the_exact_share() {
    let game = game("leduc(players=4,ranks=2,raises=1)");
    let moves = "P1 gets K, P2 gets K, P3 gets K, P4 gets Q, raise, call, call, fold, board Q, check, check, check";
    let third = 1.0 / 3.0;
    assert_eq!(
        payoffs(&game, after(&game, moves)),
        [third, third, third, -1.0]
    );
}

#[test]
fn a_call_in_liars_dice_concerns_only_the_caller_and_the_last_bidder() {
    let game = game("liars_dice(players=3,faces=3)");
    let play = |bids| {
        payoffs(
            &game,
            after(
                &game,
                &format!("P1 rolls 1, P2 rolls 3, P3 rolls 2, {bids}, liar"),
            ),
        )
    };
    assert_eq!(play("bid 1x1, bid 2x2"), [0.0, 1.0, -1.0]);
    assert_eq!(play("bid 1x1, bid 2x2, bid 2x3"), [1.0, 0.0, -1.0]);
}

#[test]
fn a_ship_is_never_placed_where_it_leaves_no_room_for_the_next() {
    let game = game("battleship(width=4,height=1,ships=[1,3],shots=1)");
    assert_eq!(labels(&game, NodeId::ROOT), ["place a1", "place d1"]);
    assert_eq!(
        labels(&game, after(&game, "place d1, place a1")),
        ["place a1-c1"]
    );
}
