//! The built-in games against values from an independent linear program.

use icfr_gap::Concept;
use icfr_optimum::{Goal, optimum, payoff_region};

use crate::{assert_close, load, search};

fn sorted_goofspiel(ranks: usize) -> String {
    format!("goofspiel(players=2,ranks={ranks},prizes=sorted)")
}

fn assert_best_welfare(name: &str, expected: [f64; 3]) {
    let game = load(name);
    for (concept, expected) in [Concept::Efce, Concept::Efcce, Concept::Nfcce]
        .into_iter()
        .zip(expected)
    {
        let found = optimum(&game, concept, [1.0, 1.0]).unwrap();
        assert_close(found.welfare, expected, 1e-5, concept.name());
    }
}

#[test]
fn battleship_has_its_known_best_welfare() {
    let name = "battleship(width=3,height=1,ships=[1],values=[1],shots=2,loss=2)";
    assert_best_welfare(name, [-13.0 / 18.0, -13.0 / 18.0, 0.0]);
}

#[test]
fn sheriff_has_its_known_best_welfare() {
    let name = "sheriff(items=10,bribe=2,rounds=2,item_value=5,item_penalty=1,sheriff_penalty=1)";
    assert_best_welfare(name, [9.077_669_9, 9.565_217_4, 13.636_363_6]);
}

#[test]
fn sorted_goofspiel_can_award_every_prize() {
    assert_best_welfare(&sorted_goofspiel(4), [10.0; 3]);
}

#[test]
fn sorted_goofspiel_has_its_known_worst_welfare() {
    for (ranks, expected) in [(3, 3.309_090_9), (4, 6.579_071_7)] {
        let name = sorted_goofspiel(ranks);
        let worst = optimum(&load(&name), Concept::Efce, [-1.0, -1.0]).unwrap();
        assert_close(worst.welfare, expected, 1e-5, &name);
    }
}

#[test]
fn the_region_of_sorted_goofspiel_is_symmetric_and_spans_its_known_welfare() {
    let corners = payoff_region(&load(&sorted_goofspiel(3)), Concept::Efce).unwrap();
    let welfare = || corners.iter().map(|corner| corner[0] + corner[1]);
    assert_close(
        welfare().fold(f64::MAX, f64::min),
        3.309_090_9,
        1e-5,
        "worst",
    );
    assert_close(welfare().fold(f64::MIN, f64::max), 6.0, 1e-5, "best");
    // The first corner is on the diagonal, so going round the other way mirrors the rest.
    for (corner, mirror) in corners[1..].iter().zip(corners.iter().rev()) {
        assert_close(corner[0], mirror[1], 1e-6, "mirror image");
    }
}

#[test]
fn games_with_chance_or_three_players_have_their_known_optima() {
    let first = Goal::Weights(vec![1.0, 0.0, 0.0]);
    for (name, concept, goal, expected) in [
        ("G2.3", Concept::Efce, &Goal::Welfare, 6.0),
        (
            "G2.3",
            Concept::Efcce,
            &Goal::Weights(vec![-1.0; 2]),
            -3.533_833,
        ),
        ("G3.3", Concept::Efce, &Goal::Welfare, 6.0),
        (
            "goofspiel(players=3,ranks=3,prizes=sorted)",
            Concept::Efce,
            &first,
            3.758_621,
        ),
        ("K3.4", Concept::Efce, &first, -0.020_833),
        ("K3.4", Concept::Nfcce, &first, -0.018_240),
    ] {
        let best = search(&load(name), concept, goal);
        assert!(best.met && best.gap <= 1e-6, "{name}: {best:?}");
        assert_close(best.objective, expected, 1e-5, name);
        assert_close(best.bound, expected, 1e-5, name);
    }
}

/// Farina, Ling, Fang and Sandholm (2019) give each player's utility to two places. The split need not be unique.
#[test]
fn sheriff_has_its_published_best_welfare() {
    let published = [
        [(3.00, 2.00), (8.00, 2.00), (2.28, 1.26), (1.76, 0.93)],
        [(3.00, 2.00), (8.00, 2.00), (8.00, 2.00), (7.26, 1.82)],
    ];
    for (rounds, row) in (1..).zip(published) {
        for (items, (smuggler, sheriff)) in [1, 2, 5, 10].into_iter().zip(row) {
            let name = format!("sheriff(items={items},bribe=2,rounds={rounds})");
            let best = search(&load(&name), Concept::Efce, &Goal::Welfare);
            assert!(best.met, "{name}");
            assert_close(best.welfare, smuggler + sheriff, 0.01, &name);
        }
    }
}

#[test]
fn the_papers_battleship_converges_through_its_symmetries() {
    let game = load("BS");
    let best = search(&game, Concept::Efce, &Goal::Welfare);
    assert!(
        best.met && best.within_rounding && best.gap < 1e-12,
        "{best:?}"
    );
    assert_close(best.bound, -0.557_009, 1e-6, "the bound");
    let released = optimum(&game, Concept::Efce, [1.0, 1.0]).unwrap();
    assert_close(released.welfare, -0.557_009, 1e-6, "optimum");
}
