//! The games against their published sizes, and the values of uniform play.

use icfr_catalog::load;
use icfr_game::{Game, Limits, Profile};
use icfr_gap::Evaluator;

/// Game, player, leaves, infosets, sequences; then the EFCE, EFCCE and NFCCE gaps and the utility of
/// uniform play, computed from their definitions.
const UNIFORM_PLAY: &str = "
    K3.3 1 78 12 25 0.2812500000 0.3020833333 0.5572916667 0.2343750000
    K3.3 2 78 12 25 0.3750000000 0.3750000000 0.7135416667 -0.0468750000
    K3.3 3 78 12 25 0.2083333333 0.2083333333 0.8958333333 -0.1875000000
    K3.4 1 312 16 33 0.2109375000 0.2265625000 0.5468750000 0.2343750000
    K3.4 2 312 16 33 0.2812500000 0.2812500000 0.6927083333 -0.0468750000
    K3.4 3 312 16 33 0.1562500000 0.1562500000 0.8229166667 -0.1875000000
    G2.3 1 216 213 262 0.1296296296 0.2222222222 0.6666666667 2.0000000000
    G2.3 2 216 213 262 0.1296296296 0.2222222222 0.6666666667 2.0000000000
    G2.4 1 13824 8716 10649 0.1250000000 0.3125000000 1.2500000000 3.7500000000
    G2.4 2 13824 8716 10649 0.1250000000 0.3125000000 1.2500000000 3.7500000000
    G3.3 1 1296 837 934 0.0925925926 0.1481481481 0.4444444444 1.1111111111
    G3.3 2 1296 837 934 0.0925925926 0.1481481481 0.4444444444 1.1111111111
    G3.3 3 1296 837 934 0.0925925926 0.1481481481 0.4444444444 1.1111111111
    L3.3 1 116943 3294 7687 0.9475982744 1.7969262274 4.6103423767 -0.1042892393
    L3.3 2 116943 3294 7687 0.4597038116 1.0328180481 4.7436487795 -0.1505093463
    L3.3 3 116943 3294 7687 0.2562168407 0.5943216908 5.1120072263 0.2547985857
    BS 1 5568 1413 2965 0.1041666667 0.4166666667 0.4166666667 -0.1666666667
    BS 2 5568 1873 4101 0.0520833333 0.2083333333 0.2083333333 -0.5833333333
    leduc(players=3,ranks=3,raises=2) 1 48606 1401 3208 0.7978814163 1.5124392591 3.9492256393 -0.1586130401
    leduc(players=3,ranks=3,raises=2) 2 48606 1401 3208 0.4061030276 0.8381937555 3.9884058320 -0.0190972222
    leduc(players=3,ranks=3,raises=2) 3 48606 1401 3208 0.2540853726 0.4610517481 4.3961984678 0.1777102623
";

fn game(name: &str) -> Game {
    load(name, Limits::default()).unwrap()
}

/// The infosets and sequences of each player.
fn sizes(game: &Game) -> Vec<(usize, usize)> {
    let tables = (0..game.players()).map(|player| game.player(player));
    tables
        .map(|table| (table.infosets().len(), table.sequences().len()))
        .collect()
}

#[test]
fn the_papers_games_have_their_sizes_gaps_and_utilities() {
    let lines = UNIFORM_PLAY.trim().lines();
    let rows: Vec<Vec<_>> = lines
        .map(|line| line.split_whitespace().collect())
        .collect();
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let game = game(rows[0][0]);
        assert_eq!(game.players(), rows.len());
        let mut evaluator = Evaluator::new(&game);
        evaluator.observe(&game, &Profile::uniform(&game), 1.0);
        for ((row, gaps), size) in rows.iter().zip(evaluator.gaps(&game)).zip(sizes(&game)) {
            let counts = [game.leaves().len(), size.0, size.1].map(|count| count as f64);
            let found = [
                &counts[..],
                &[gaps.efce, gaps.efcce, gaps.nfcce, gaps.utility],
            ]
            .concat();
            let expected = row[2..].iter().map(|cell| cell.parse::<f64>().unwrap());
            let close = expected.zip(&found).all(|(a, b)| (a - b).abs() < 1e-9);
            assert!(close, "{found:?} is not {row:?}");
        }
    }
}

#[test]
fn variants_have_their_known_sizes() {
    for (name, expected) in [
        ("K2.3", [(6, 13); 2]),
        ("goofspiel(ranks=3,prizes=sorted)", [(36, 46); 2]),
        ("goofspiel(ranks=4,prizes=sorted)", [(369, 463); 2]),
        ("leduc(players=2,ranks=3,suits=2,raises=2)", [(144, 337); 2]),
        ("sheriff(bribe=3,items=5,rounds=2)", [(55, 223), (36, 73)]),
        (
            "sheriff(bribe=3,items=3,rounds=3)",
            [(293, 1173), (292, 585)],
        ),
        ("liars_dice", [(12_288, 24_571); 2]),
    ] {
        assert_eq!(sizes(&game(name)), expected, "{name}");
    }
    assert_eq!(game("liars_dice").leaves().len(), 147_420);
}
