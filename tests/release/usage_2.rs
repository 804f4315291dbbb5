//! What the second release's additions do. The learner is not `Send`, `Sync`, `Clone` or `Debug`.

use std::marker::PhantomData;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use icfr::*;

use crate::go_on;

fn chicken() -> Game {
    let names = vec!["Row".into(), "Column".into()];
    let mut builder = Builder::new("Chicken", names, Limits::default()).unwrap();
    let label = |action: usize| ["yield", "dare"][action];
    builder.decision(0, 1, "", 2, label).unwrap();
    for row in [[[6.0, 6.0], [2.0, 7.0]], [[7.0, 2.0], [0.0, 0.0]]] {
        builder.decision(1, 1, "", 2, label).unwrap();
        row.iter().for_each(|it| builder.leaf(it, "").unwrap());
    }
    builder.finish().unwrap()
}

fn cell(game: &Game, actions: [usize; 2]) -> Profile {
    let mut profile = Profile::uniform(game);
    (0..2).for_each(|player| profile.set_action(game, player, 0.into(), actions[player]));
    profile
}

/// The players take turns to dare, unless it has a flaw.
struct Turns(&'static str, PhantomData<*const ()>);

fn turns(flaw: &'static str) -> Turns {
    Turns(flaw, PhantomData)
}

impl Learner for Turns {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        *profile = cell(game, [round as usize % 2, 1 - round as usize % 2]);
        match (self.0, round) {
            ("invalid", 3) => profile.at_mut(game, 1, 0.into()).fill(1.0),
            ("panics", 3) => panic!("as planned"),
            _ => {}
        }
    }

    fn observe(&mut self, _: &Game, _: u64, _: &Profile, _: &Evaluator) {}

    fn chosen_play(&self, game: &Game) -> Option<Equilibrium> {
        let mut play = Equilibrium::new();
        play.push(game, &cell(game, [1, 0]), 1.0);
        (self.0 == "chooses").then_some(play)
    }
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let near = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(near && found.len() == expected.len(), "{found:?}");
}

#[test]
fn defaults_stay() {
    let (settings, search) = (Settings::default(), Search::default());
    assert_eq!((settings.open_ended, settings.time_limit), (false, None));
    assert!(!Options::new("out").audit && Equilibrium::default().is_empty());
    assert_eq!(
        (search.concept, search.goal),
        (Concept::Efce, Goal::Welfare)
    );
    assert_eq!((search.tolerance, search.threads), (None, None));
    assert!(search.exact && search.time_limit == Some(Duration::from_secs(30)));
    let wanted = Compression::default();
    assert_eq!((wanted.gap, wanted.pure), (None, false));
    let entrant = Entrant::new("mine", |_, _| turns(""));
    assert!(entrant.is_sampled() && entrant.concept() == Concept::Efce);
    assert_eq!(turns("").save_state(), None);
    let restored = turns("").restore_state(&chicken(), Vec::new());
    assert_eq!(restored, Err(LearnError::State));
    let endings: Endings = serde_json::from_str(r#"{"target":2}"#).unwrap();
    assert_eq!(serde_json::to_value(endings).unwrap()["target"], 2);
}

#[test]
fn the_new_algorithms_keep_their_names() {
    for (name, concept) in [
        ("icfr-precise", Concept::Efce),
        ("trigger-coarse", Concept::Efcce),
        ("efr", Concept::Efce),
        ("efr(deviations=tips)", Concept::Efce),
        ("efr(deviations=cfps)", Concept::Efcce),
        ("efr(deviations=bps)", Concept::Efcce),
        ("efr(deviations=informed-cf)", Concept::Nfcce),
        ("efr(deviations=blind-cf)", Concept::Nfcce),
    ] {
        let it: Algorithm = name.parse().unwrap();
        assert_eq!((&*it.to_string(), it.concept()), (name, concept));
        assert_eq!(name.split('(').next(), Some(it.dynamics().name()));
        assert!(Algorithm::all().any(|other| other.dynamics() == it.dynamics()));
        assert!(!it.is_sampled() && Entrant::from(it).name() == name);
    }
    let parse = str::parse::<Algorithm>;
    for (spelt_out, name) in [
        ("efr(deviations=csps,minimizer=rm,weight_power=0)", "efr"),
        (
            "trigger-coarse(minimizer=prm+,weight_power=2)",
            "trigger-coarse",
        ),
    ] {
        assert_eq!(parse(spelt_out).unwrap(), parse(name).unwrap());
    }
}

#[test]
fn a_run_steps_shows_and_replays() {
    let game = chicken();
    let mut run = Run::of_learner(&game, turns(""));
    assert_eq!(run.step_and_show(), Ok((&cell(&game, [1, 0]), 1.0)));
    let mut shown = Vec::new();
    let even = |round| Continue(round % 2 == 0);
    let end = run.replay(4, even, |profile, _| shown.push(profile.clone()));
    assert_eq!((end, run.rounds()), (Ok(Continue(())), 4));
    assert_eq!(shown, vec![cell(&game, [0, 1]); 2]);
    assert_eq!(run.replay(9, |_| Break(()), |_, _| {}), Ok(Break(())));
    assert_eq!(run.gaps().unwrap(), [Gaps::new(0.0, 0.0, 0.0, 4.5); 2]);
    assert_eq!(run.chosen_play(), None);

    let mut run = Run::of_learner(&game, turns("chooses"));
    (0..2).for_each(|_| run.step().unwrap());
    assert_eq!(run.chosen_play().unwrap().len(), 1);
    assert_eq!(run.gaps().unwrap()[0].utility, 7.0);
    assert_eq!(evaluate(&game, &mut turns("chooses"), 2)[0].utility, 7.0);
}

#[test]
fn a_built_in_learner_plays_as_its_run_and_goes_on_from_its_state() {
    let (game, icfr) = (chicken(), Algorithm::default());
    let (mut run, mut learner) = (Run::new(&game, icfr, 7), icfr.learner(&game, 7));
    (0..20).for_each(|_| run.step().unwrap());
    assert_eq!(evaluate(&game, &mut learner, 20), run.gaps().unwrap());
    let (state, mut twin) = (learner.save_state().unwrap(), icfr.learner(&game, 7));
    twin.restore_state(&game, state.clone()).unwrap();
    assert_eq!(twin.save_state(), Some(state));
}

#[test]
fn invalid_play_is_placed_and_never_certified() {
    let game = chicken();
    let (mut profile, mut evaluator) = (Profile::uniform(&game), Evaluator::new(&game));
    evaluator.try_observe(&game, &profile, 1.0).unwrap();
    let gaps = evaluator.try_gaps(&game).unwrap();
    assert_eq!(Gaps::largest(&gaps, Concept::Efce), 0.25);
    profile.at_mut(&game, 1, 0.into()).fill(1.0);
    fails!(
        evaluator.clone().try_observe(&game, &profile, 1.0),
        InvalidPlay { round: 2, player: Some(1), infoset: Some(it), .. } if it.index() == 0
    );
    evaluator.observe(&game, &profile, 1.0);
    let certificate = Certificate::new(&game, evaluator);
    assert!(certificate.invalid().is_some() && certificate.gaps()[0].efce == f64::INFINITY);
    let json: serde_json::Value = serde_json::from_str(&certificate.to_json()).unwrap();
    assert!(json["invalid"].is_string());
}

#[test]
fn an_entrant_races_in_a_sweep_and_its_faults_are_placed() {
    let race = |flaw: &'static str| {
        let folder = tempfile::tempdir().unwrap();
        let mut options = Options::new(folder.path());
        let mut sweep = Sweep::new(vec![NamedGame::new("c", chicken())], Settings::default());
        (
            sweep.settings.iterations,
            sweep.settings.seeds,
            options.audit,
        ) = (4, 2, true);
        let entrant = Entrant::new("turns", move |_, _| turns(flaw));
        sweep.entrants = vec![entrant.deterministic().with_concept(Concept::Nfcce)];
        sweep.run(&options, go_on)?.finals()
    };
    let [icfr, own] = &race("").unwrap()[..] else {
        panic!("the entrant follows the algorithm")
    };
    assert_eq!((icfr.endings.iterations, own.endings.iterations), (2, 1));
    assert_eq!((&*own.algorithm, own.welfare.mean), ("turns", 9.0));
    fails!(
        race("invalid"),
        SweepError::Learner { source: LearnError::Invalid(it), .. } if it.round == 3
    );
    fails!(race("panics"), SweepError::Aborted { algorithm, round: 3, .. } if algorithm == "turns");
}

#[test]
fn a_play_is_written_read_and_digested() {
    let (game, folder) = (chicken(), tempfile::tempdir().unwrap());
    let path = folder.path().join("play.jsonl");
    let mut writer = PlayWriter::new(&game, Vec::new()).unwrap();
    for (actions, weight) in [([0, 0], 2.0), ([1, 1], 0.0), ([0, 1], 1.0), ([1, 0], 1.0)] {
        writer.push(&cell(&game, actions), weight).unwrap();
    }
    std::fs::write(&path, writer.finish().unwrap()).unwrap();
    let (play, mut streamed) = (Equilibrium::load(&game, &path).unwrap(), Equilibrium::new());
    play.save(&game, &path).unwrap();
    let push = |profile: &Profile, weight| Continue(streamed.push(&game, profile, weight));
    read_play(&game, &path, push).unwrap();
    assert_eq!((&streamed, play.weights()), (&play, &[2.0, 1.0, 1.0][..]));
    assert_eq!(play.profile(&game, 1), cell(&game, [0, 1]));
    assert_eq!(play.visit(&game, |_, weight| Break(weight)), Break(2.0));
    assert_eq!(play.evaluate(&game).gaps(&game)[0].utility, 5.25);

    let digest = play.digest(&game);
    let ([top], [advice]) = (&digest.outcomes(&game, 1)[..], &digest.advice(&game, 0)[..]) else {
        panic!("one of each")
    };
    assert_eq!((top.leaf.index(), top.probability), (0, 0.5));
    assert_eq!((&*top.payoffs, advice.reached), (&[6.0; 2][..], 1.0));
    assert_eq!(advice.actions, Some(vec![0.75, 0.25]));
    assert_eq!(digest.probability(1.into()), 0.25);
    assert!(Digest::is_small(&game) && digest.possible_outcomes() == 3);
    assert!(play.describe(&game).contains("dare"));
}

#[test]
fn compressing_keeps_to_the_gap_or_says_why_not() {
    let (game, folder) = (chicken(), tempfile::tempdir().unwrap());
    let (path, mut play) = (folder.path().join("play.jsonl"), Equilibrium::new());
    (0..40).for_each(|round| play.push(&game, &cell(&game, [round % 2, 1 - round % 2]), 1.0));
    play.save(&game, &path).unwrap();
    let mut wanted = Compression::default();
    (wanted.gap, wanted.pure) = (Some(0.01), true);
    let [before, after] = compress(&game, &path, &path, wanted, || Continue(())).unwrap();
    assert!(before.profiles == 40 && after.profiles <= 2 && after.gap <= 0.01);
    assert_eq!(after.bytes, path.metadata().unwrap().len());
    assert!(play.compress(&game, wanted).unwrap().len() <= 2);
    play.push(&game, &Profile::uniform(&game), 1.0);
    fails!(
        play.compress(&game, wanted),
        CompressError::NotPure { profile: 41 }
    );
    wanted.gap = Some(-1.0);
    fails!(play.compress(&game, wanted), CompressError::Gap(_));
}

#[test]
fn a_search_finds_chickens_optima_and_region() {
    let (game, mut search) = (chicken(), Search::default());
    for (goal, objective, utilities) in [
        (Goal::Welfare, 10.5, [5.25, 5.25]),
        (Goal::Fair, 5.25, [5.25, 5.25]),
        (Goal::Weights(vec![1.0, 0.0]), 7.0, [7.0, 2.0]),
    ] {
        search.goal = goal;
        let best = search.run(&game, |_| Continue(())).unwrap();
        assert!(best.exact && best.met && best.is_equilibrium);
        assert_near(&[best.objective, best.bound], &[objective; 2]);
        assert_near(&best.utilities, &utilities);
        let gaps = best.equilibrium.evaluate(&game).gaps(&game);
        assert_near(&[best.gap, gaps[1].utility], &[0.0, utilities[1]]);
    }
    let region = search.region(&game, [0, 1], |_| Continue(())).unwrap();
    let corners = [2.0, 7.0, 3.6, 3.6, 7.0, 2.0, 5.25, 5.25];
    assert_near(&region.corners.concat(), &corners);
    assert!(region.exact && region.met);
    search.goal = Goal::Weights(vec![1.0]);
    fails!(search.run(&game, |_| Continue(())), OptimumError::WeightCount { weights, players } if (weights, players) == (1, 2));
}

#[test]
fn an_exported_game_reads_back() {
    let file = tempfile::Builder::new().suffix(".efg").tempfile().unwrap();
    write_efg(&chicken(), &file).unwrap();
    let copy = NamedGame::load(file.path(), Limits::default()).unwrap();
    assert_eq!(copy.game.fingerprint(), chicken().fingerprint());
}
