//! Payoff regions.

use icfr_gap::Concept;
use icfr_optimum::{optimum, payoff_region};

use crate::{assert_close, games};

#[test]
fn chicken_has_its_four_known_corners() {
    let payoffs = [[[6.0, 6.0], [2.0, 7.0]], [[7.0, 2.0], [0.0, 0.0]]];
    let chicken = games::matrix(2, |row, column| payoffs[row][column]);
    let corners = [[2.0, 7.0], [3.6, 3.6], [7.0, 2.0], [5.25, 5.25]];
    assert_eq!(payoff_region(&chicken, Concept::Efce).unwrap(), corners);
}

#[test]
fn points_inside_edges_are_not_corners() {
    // Each player decides only the other's payoff, so every distribution is an equilibrium.
    let square = games::matrix(3, |row, column| [column as f64, row as f64]);
    let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]];
    assert_eq!(payoff_region(&square, Concept::Efce).unwrap(), corners);
}

#[test]
fn a_segment_has_two_corners_and_a_point_has_one() {
    let region = |payoffs: fn(f64, f64) -> [f64; 2]| {
        let game = games::matrix(2, |row, column| payoffs(row as f64, column as f64));
        payoff_region(&game, Concept::Efce).unwrap()
    };
    assert_eq!(region(|_, b| [b, 5.0]), [[0.0, 5.0], [1.0, 5.0]]);
    assert_eq!(region(|a, _| [5.0, a]), [[5.0, 0.0], [5.0, 1.0]]);
    assert_eq!(
        region(|a, b| [1.0 - (a - b).abs(); 2]),
        [[0.5, 0.5], [1.0, 1.0]]
    );
    assert_eq!(region(|a, b| [a, b]), [[1.0, 1.0]]);
    assert_eq!(region(|_, _| [3.0, 4.0]), [[3.0, 4.0]]);
}

#[test]
fn a_region_turns_left_at_each_corner_and_reaches_every_optimum() {
    let mut most_corners = 0;
    for seed in 0..18 {
        let game = games::random(seed, 5);
        let concept = Concept::ALL[seed as usize % Concept::ALL.len()];
        let case = format!("{concept} of seed {seed}");
        let corners = payoff_region(&game, concept).expect(&case);
        most_corners = most_corners.max(corners.len());
        for at in (0..corners.len()).filter(|_| corners.len() > 2) {
            let [a, b, c] = [0, 1, 2].map(|step| corners[(at + step) % corners.len()]);
            let turn = (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]);
            assert!(turn > 0.0, "{case}: {corners:?}");
        }
        for angle in 0..13 {
            let (y, x) = f64::from(angle).sin_cos();
            let reaches = corners.iter().map(|corner| x * corner[0] + y * corner[1]);
            let best = optimum(&game, concept, [x, y]).expect(&case).objective;
            assert_close(reaches.fold(f64::MIN, f64::max), best, 1e-6, &case);
        }
    }
    assert!(most_corners >= 10, "the regions are too simple");
}
