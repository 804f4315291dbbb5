//! Pictures of games and equilibria.

use icfr_game::{Builder, Limits, Node};
use icfr_play::Digest;
use icfr_report::{Matrix, Picture};
use icfr_testkit::{Shape, random_game, random_profile};

#[test]
fn every_leaf_is_drawn_inside_the_picture_and_clear_of_the_others() {
    for seed in 0..100 {
        let shape = Shape {
            actions: 4,
            ..Shape::small(1 + seed as usize % 3)
        };
        let game = random_game(seed, shape);
        let mut play = Digest::new(&game);
        play.observe(&game, &random_profile(&game, seed, seed % 2 == 0), 1.0);
        let svg = Picture::tree(&game).unwrap().svg("random", Some(&play));
        let svg = roxmltree::Document::parse(&svg).unwrap();
        let number = |it: roxmltree::Node, key| it.attribute(key).unwrap().parse::<f64>().unwrap();
        let [width, height] = ["width", "height"].map(|key| number(svg.root_element(), key));
        let discs = svg.descendants().filter(|it| it.has_tag_name("circle"));
        let discs: Vec<_> = discs
            .map(|it| [number(it, "cx"), number(it, "cy")])
            .collect();
        let is_chance = |node: &_| matches!(game.node(*node), Node::Chance(_));
        assert_eq!(
            discs.len(),
            game.nodes().len() - game.nodes().filter(is_chance).count()
        );
        for (at, [x, y]) in discs.iter().enumerate() {
            assert!(
                (0.0..width).contains(x) && (0.0..height).contains(y),
                "seed {seed}"
            );
            let is_clear = |other: &[f64; 2]| (other[0] - x).hypot(other[1] - y) > 24.0;
            assert!(discs[..at].iter().all(is_clear), "seed {seed}");
        }
    }
}

#[test]
fn a_game_in_which_a_player_may_not_move_is_no_matrix() {
    let mut game = Builder::new("", vec![String::new(); 2], Limits::default()).unwrap();
    game.decision(0, 1, "", 2, |_| "").unwrap();
    game.decision(1, 1, "", 1, |_| "").unwrap();
    game.leaf(&[0.0, 0.0], "").unwrap();
    game.leaf(&[1.0, 1.0], "").unwrap();
    assert_eq!(Matrix::of(&game.finish().unwrap()), None);
}
