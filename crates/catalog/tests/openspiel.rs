//! The games against values computed with `OpenSpiel`'s versions of them.

use icfr_catalog::load;
use icfr_game::{Limits, Profile};
use icfr_gap::Evaluator;

/// A name, then a line with the leaves and, for each player, the infosets, the sequences, the utility
/// of uniform play and that of a best response to it. `OpenSpiel`'s Battleship was run with
/// `allow_repeated_shots=False`, and its Leduc with `suit_isomorphism=True`.
const VALUES: &str = "
    sheriff
    396 | 78 243 9.545454545455 20 | 21 43 2.954545454545 4.909090909091
    sheriff(items=3,bribe=3,rounds=3,item_value=1,item_penalty=2,sheriff_penalty=3)
    2048 | 293 1173 -1.125 1.5 | 292 585 1.875 2.4375
    sheriff(items=4,bribe=5,rounds=1,item_value=1.5,item_penalty=0.25,sheriff_penalty=7)
    60 | 6 36 0.7 3.5 | 6 13 0.8 2.5
    liars_dice(faces=2)
    60 | 16 31 0.125 0.75 | 16 31 -0.125 0.375
    liars_dice(faces=3)
    567 | 96 190 0.018518518519 0.592592592593 | 96 190 -0.018518518519 0.518518518519
    liars_dice(faces=4)
    4080 | 512 1021 -0.015625 0.683705357143 | 512 1021 0.015625 0.626413690476
    battleship(width=3,height=1,ships=[1],values=[1],shots=2,loss=2)
    135 | 22 49 -0.111111111111 -0.111111111111 | 25 58 -0.777777777778 -0.777777777778
    battleship(ships=[1,2],values=[1,2.5],shots=3,loss=1.5)
    32256 | 6541 13485 -0.59375 0.109375 | 10405 22029 -1.270833333333 -0.84375
    battleship(width=4,height=1,ships=[1,3],values=[2,3],shots=4,loss=2)
    2304 | 2693 3325 0.5 0.5 | 1211 2581 -7.75 -7.5
    battleship(width=3,height=2,ships=[2,3],values=[1,4],shots=2,loss=0.5)
    14400 | 249 1233 0.033333333333 0.216666666667 | 1229 6153 0.033333333333 0.216666666667
    K4.5
    3960 | 40 81 0.309895833333 1 | 40 81 0.018229166667 0.845833333333 | 40 81 -0.127604166667 0.814583333333 | 40 81 -0.200520833333 0.815625
    leduc(players=2,suits=2,raises=2)
    1116 | 144 337 -0.078125 2.0875 | 144 337 0.078125 2.659722222222
    liars_dice
    147420 | 12288 24571 -0.032407407407 0.795491622575 | 12288 24571 0.032407407407 0.76599702381
";

#[test]
fn sizes_utilities_and_best_responses_equal_openspiels() {
    let lines: Vec<_> = VALUES.trim().lines().map(str::trim).collect();
    for pair in lines.chunks(2) {
        let game = load(pair[0], Limits::default()).unwrap();
        let mut evaluator = Evaluator::new(&game);
        evaluator.observe(&game, &Profile::uniform(&game), 1.0);
        let mut found = vec![game.leaves().len() as f64];
        for (player, gaps) in evaluator.gaps(&game).into_iter().enumerate() {
            let table = game.player(player);
            found.extend([
                table.infosets().len() as f64,
                table.sequences().len() as f64,
            ]);
            found.extend([gaps.utility, gaps.utility + gaps.nfcce]);
        }
        let cells = pair[1].split_whitespace().filter(|&cell| cell != "|");
        let expected: Vec<f64> = cells.map(|cell| cell.parse().unwrap()).collect();
        assert_eq!(found.len(), expected.len());
        let close = found
            .iter()
            .zip(&expected)
            .all(|(a, b)| (a - b).abs() < 1e-9);
        assert!(close, "{}: {found:?} is not {expected:?}", pair[0]);
    }
}
