//! No learner gets a finite gap for what is not a play.

use icfr_game::{Game, InfosetId, Limits, Profile};
use icfr_gap::{Concept, Evaluator, Gaps};
use icfr_kernels::Run;
use icfr_learn::{LearnError, Learner, evaluate};

/// Uniform play, but for `mix` at one infoset of the second player and for `weight`, in round 3.
#[derive(Clone, Copy)]
struct Odd {
    infoset: InfosetId,
    mix: [f64; 2],
    weight: f64,
}

impl Learner for Odd {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        let mix = if round == 3 { self.mix } else { [0.5; 2] };
        profile.at_mut(game, 1, self.infoset).copy_from_slice(&mix);
    }

    fn observe(&mut self, _: &Game, _: u64, _: &Profile, _: &Evaluator) {}

    fn weight(&self, round: u64) -> f64 {
        if round == 3 { self.weight } else { 1.0 }
    }
}

fn kuhn() -> Game {
    icfr_catalog::load("K2.3", Limits::default()).unwrap()
}

fn assert_not_finite(gaps: &[Gaps]) {
    for &concept in Concept::ALL {
        assert!(
            gaps.iter().all(|it| it.of(concept) == f64::INFINITY),
            "{gaps:?}"
        );
    }
}

#[test]
fn an_invalid_profile_or_weight_has_no_finite_gap_and_is_named() {
    let (game, infoset, nan) = (kuhn(), InfosetId::from(2), f64::NAN);
    let mixes = [
        [nan, 1.0],
        [0.0; 2],
        [1.5, -0.5],
        [0.6; 2],
        [f64::INFINITY, 0.0],
    ];
    let weights = [nan, -1.0, f64::INFINITY].map(|weight| ([0.5; 2], weight));
    for (mix, weight) in mixes.map(|mix| (mix, 1.0)).into_iter().chain(weights) {
        let mut learner = Odd {
            infoset,
            mix,
            weight,
        };
        assert_not_finite(&evaluate(&game, &mut learner, 10));

        let mut run = Run::of_learner(&game, learner);
        let Some(LearnError::Invalid(fault)) = (0..10).find_map(|_| run.step().err()) else {
            panic!("{mix:?} with weight {weight} was taken");
        };
        let place = (weight == 1.0).then_some((1, infoset));
        assert_eq!((fault.round, fault.player.zip(fault.infoset)), (3, place));
        let named = format!("round 3: at player 2's {}", game.name_infoset(1, infoset));
        assert_eq!(
            fault.to_string().starts_with(&named),
            place.is_some(),
            "{fault}"
        );
    }
}

#[test]
fn weights_that_vanish_or_overflow_in_their_sum_have_no_finite_gap() {
    let game = kuhn();
    for weight in [0.0, 1e-320, f64::MAX] {
        let mut evaluator = Evaluator::new(&game);
        (0..2).for_each(|_| evaluator.observe(&game, &Profile::uniform(&game), weight));
        assert_not_finite(&evaluator.gaps(&game));
        assert!(evaluator.try_gaps(&game).is_err());
    }
}

#[test]
fn a_profile_of_another_game_has_no_finite_gap() {
    let (game, other) = (
        kuhn(),
        icfr_catalog::load("K2.4", Limits::default()).unwrap(),
    );
    let mut evaluator = Evaluator::new(&game);
    evaluator.observe(&game, &Profile::uniform(&other), 1.0);
    assert_not_finite(&evaluator.gaps(&game));
}

#[test]
fn zeros_where_a_player_never_goes_change_no_gap() {
    let game = kuhn();
    let table = game.player(0);
    let late = table.infosets().next_back().unwrap();
    let (early, leads_there) = table.action_of(table.parent(late)).unwrap();
    let mut profile = Profile::uniform(&game);
    profile.set_action(&game, 0, early, 1 - leads_there);
    let gaps = |profile: &Profile| {
        let mut evaluator = Evaluator::new(&game);
        evaluator.observe(&game, profile, 1.0);
        evaluator.try_gaps(&game).unwrap()[0]
    };
    let whole = gaps(&profile);
    profile.at_mut(&game, 0, late).fill(0.0);
    let holed = gaps(&profile);
    for &concept in Concept::ALL {
        assert!((whole.of(concept) - holed.of(concept)).abs() < 1e-15);
    }
}
