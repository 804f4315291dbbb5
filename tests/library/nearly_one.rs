//! Probabilities that nearly sum to 1 are scaled so that they do, wherever a profile comes in.

use icfr::*;
use tempfile::tempdir;

use crate::support::*;

fn chicken() -> Game {
    let mut builder = Builder::new("", vec![String::new(); 2], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    for row in [[[6.0, 6.0], [2.0, 7.0]], [[7.0, 2.0], [0.0, 0.0]]] {
        builder.decision(1, 1, "", 2, |_| "").unwrap();
        row.iter().for_each(|it| builder.leaf(it, "").unwrap());
    }
    builder.finish().unwrap()
}

/// Both players always play these probabilities.
struct Fixed([f64; 2]);

impl Fixed {
    fn profile(&self, game: &Game) -> Profile {
        let mut profile = Profile::uniform(game);
        (0..2).for_each(|player| profile.strategy_mut(player)[1..].copy_from_slice(&self.0));
        profile
    }
}

impl Learner for Fixed {
    fn recommend(&mut self, game: &Game, _: u64, profile: &mut Profile) {
        *profile = self.profile(game);
    }

    fn observe(&mut self, _: &Game, _: u64, _: &Profile, _: &Evaluator) {}
}

const NEARLY_UNIFORM: Fixed = Fixed([0.500_004; 2]);

/// Under uniform play, one who is told to dare gains (4 − 3.5) / 2 by yielding.
#[test]
fn nearly_uniform_play_of_chicken_has_the_gaps_of_uniform_play() {
    let (game, expected) = (chicken(), [Gaps::new(0.25, 0.25, 0.25, 3.75); 2]);
    let (profile, mut evaluator) = (NEARLY_UNIFORM.profile(&game), Evaluator::new(&game));
    evaluator.observe(&game, &profile, 1.0);
    assert_eq!(evaluator.gaps(&game), expected);
    assert_eq!(evaluator.utilities(0), [0.0, 4.0, 3.5]);
    assert_eq!(evaluate(&game, &mut { NEARLY_UNIFORM }, 4), expected);

    let mut run = Run::of_learner(&game, NEARLY_UNIFORM);
    assert_eq!(*run.step_and_show().unwrap().0, Profile::uniform(&game));
    assert_eq!(run.gaps().unwrap(), expected);

    let mut digest = Digest::new(&game);
    digest.observe(&game, &profile, 1.0);
    assert!(game.leaves().all(|leaf| digest.probability(leaf) == 0.25));
}

/// What an `Equilibrium` holds of `given`, which a `PlayWriter` has to agree with.
fn stored(given: [f64; 2]) -> Vec<f64> {
    let (game, mut play, mut written) = (chicken(), Equilibrium::new(), Vec::new());
    let profile = Fixed(given).profile(&game);
    play.push(&game, &profile, 1.0);
    play.write(&game, &mut written).unwrap();
    let mut writer = PlayWriter::new(&game, Vec::new()).unwrap();
    writer.push(&profile, 1.0).unwrap();
    assert_eq!(writer.finish().unwrap(), written);
    play.profile(&game, 0).strategy(1)[1..].to_vec()
}

#[test]
fn a_stored_profile_is_scaled_unless_it_sums_to_one_within_rounding() {
    assert_eq!(stored(NEARLY_UNIFORM.0), [0.5, 0.5]);
    assert_eq!(stored([0.0, 0.999_996]), [0.0, 1.0]);
    assert_eq!(stored([0.3, 0.7 + 1e-15]), [0.3, 0.7 + 1e-15]);
}

#[test]
fn probabilities_that_are_far_from_a_sum_of_one_are_still_refused() {
    let (game, mut play) = (chicken(), Equilibrium::new());
    play.push(&game, &Fixed([0.5, 0.501]).profile(&game), 1.0);
    assert!(play.evaluate(&game).try_gaps(&game).is_err());
}

#[test]
fn the_rows_of_a_learner_in_single_precision_are_those_that_verify_gives() {
    for chooses in [false, true] {
        let bend = Bend {
            algorithm: "cfr",
            chooses,
            ..Bend::NONE
        };
        let entrant = bend.meddling(|_, _, profile| {
            let strategy = profile.strategy_mut(0).iter_mut();
            strategy.for_each(|it| *it = f64::from(*it as f32));
        });
        let dir = tempdir().unwrap();
        let mut options = options(dir.path());
        options.audit = true;
        assert_play_is_what_was_measured(&run(&sweep_of(entrant), &options).unwrap());
    }
}
