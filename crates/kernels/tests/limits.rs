//! Runs keep to their control's memory, end when it halts, and play the same rounds whatever it says.

use std::ops::ControlFlow::Continue;

use icfr_control::{Control, Halt};
use icfr_game::{Builder, Game, Limits};
use icfr_kernels::{Engine, Run, Vectors};
use icfr_learn::{Algorithm, Batch, LearnError, Snapshot};

const STOPPED: LearnError = LearnError::Halted(Halt::Stopped);

fn load(name: &str) -> Game {
    icfr_catalog::load(name, Limits::default()).unwrap()
}

fn two_players(build: impl FnOnce(&mut Builder)) -> Game {
    let mut builder = Builder::new("", vec![String::new(); 2], Limits::default()).unwrap();
    build(&mut builder);
    builder.finish().unwrap()
}

fn leaf(builder: &mut Builder, number: u64) {
    let angle = (number as f64).powi(2);
    builder.leaf(&[angle.sin(), angle.cos()], "").unwrap();
}

/// Many infosets, long paths, many actions, and many leaves.
fn games_of_each_shape() -> [(&'static str, Game); 4] {
    let types = two_players(|builder| {
        builder.chance(&vec![1.0 / 4096.0; 4096], |_| "").unwrap();
        for sender in 0..4096 {
            builder.decision(0, sender + 1, "", 2, |_| "").unwrap();
            for message in 0..2 {
                builder.decision(1, message + 1, "", 2, |_| "").unwrap();
                (0..2).for_each(|it| leaf(builder, 4 * sender + 2 * message + it));
            }
        }
    });
    let centipede = two_players(|builder| {
        for turn in 0..400 {
            builder
                .decision(turn as usize % 2, turn / 2 + 1, "", 2, |_| "")
                .unwrap();
            leaf(builder, turn);
        }
        leaf(builder, 400);
    });
    let matrix = two_players(|builder| {
        builder.decision(0, 1, "", 120, |_| "").unwrap();
        for row in 0..120 {
            builder.decision(1, 1, "", 120, |_| "").unwrap();
            (0..120).for_each(|column| leaf(builder, 120 * row + column));
        }
    });
    [
        ("types", types),
        ("centipede", centipede),
        ("matrix", matrix),
        ("L3.3", load("L3.3")),
    ]
}

#[test]
fn a_seed_takes_about_the_memory_that_its_engine_says() {
    let control = Control::new().with_threads(1);
    for (name, game) in games_of_each_shape() {
        for algorithm in Algorithm::all() {
            let engine = Engine::new(&game, algorithm, Vectors::widest());
            let said = engine.table_bytes() + engine.seed_bytes();
            let counted = allocation_counter::measure(|| {
                let mut batch = engine.start_with(&[0], &control).unwrap();
                batch.step().unwrap();
                batch.gaps(0).unwrap();
                let snapshot = batch.snapshot(0).unwrap();
                drop(batch);
                drop(engine.resume_with(&[0], vec![snapshot], &control).unwrap());
            });
            // Half a megabyte is for what does not grow with the game.
            let (taken, most) = (counted.bytes_max, said + said / 7 + 500_000);
            assert!(
                (said / 3..most).contains(&taken),
                "{algorithm} on {name} takes {taken} of {said}"
            );
        }
    }
}

#[test]
fn a_stop_cuts_the_building_of_tables_short_and_leaves_the_engine_whole() {
    let (game, stopped) = (load("L3.3"), Control::new());
    game.prepare(&stopped).unwrap();
    stopped.stop();
    for algorithm in Algorithm::all().filter(|it| it.kernel().is_some()) {
        let engine = Engine::new(&game, algorithm, Vectors::widest());
        assert_eq!(engine.start_with(&[0], &stopped).err(), Some(STOPPED));
        engine.start(&[0]).step().unwrap();
    }
}

#[test]
fn a_run_is_refused_if_it_does_not_fit_and_gives_its_memory_back() {
    let (game, control) = (load("G2.4"), Control::new().with_memory(1 << 30));
    let start = |control| Run::new_with(&game, Algorithm::precise(), 0, control);
    let mut run = start(&control).unwrap();
    let at_first = control.spare();
    (0..20).for_each(|_| run.step().unwrap());
    assert!(control.spare() < at_first);
    drop(run);
    assert_eq!(control.spare(), 1 << 30);
    let tight = control.with_memory((1 << 30) - at_first - 1);
    assert!(matches!(start(&tight), Err(LearnError::Memory(_))));
}

#[test]
fn a_stop_ends_a_replay_and_leaves_the_gaps_of_the_last_round() {
    let game = load("K2.3");
    for algorithm in Algorithm::all() {
        let control = Control::new();
        let mut run = Run::new_with(&game, algorithm, 0, &control).unwrap();
        let wanted = |round| {
            (round == 31).then(|| control.stop());
            Continue(true)
        };
        assert_eq!(run.replay(u64::MAX, wanted, |_, _| {}), Err(STOPPED));
        let mut unbroken = Run::new(&game, algorithm, 0);
        (0..30).for_each(|_| unbroken.step().unwrap());
        assert_eq!((run.rounds(), run.gaps()), (30, unbroken.gaps()));
    }
}

/// Steps `batch` beside an `unbroken` one until it fails or has played `last` rounds.
fn play_beside(
    batch: &mut dyn Batch,
    unbroken: &mut dyn Batch,
    last: u64,
) -> (Snapshot, Option<LearnError>) {
    let rounds = batch.snapshot(0).unwrap().rounds..last;
    let error = rounds
        .into_iter()
        .find_map(|_| batch.step().and_then(|()| unbroken.step()).err());
    assert_eq!(batch.gaps(0), unbroken.gaps(0));
    (batch.snapshot(0).unwrap(), error)
}

#[test]
fn icfr_precise_goes_on_as_if_unbroken_after_a_stop_in_any_reweighing_or_correction() {
    let game = load("K3.4");
    let engine = Engine::new(&game, Algorithm::precise(), Vectors::widest());
    let (mut unbroken, mut stops) = (engine.start(&[0]), 0);
    let mut saved = unbroken.snapshot(0).unwrap();
    while saved.rounds < 1500 {
        let control = Control::new();
        let mut batch = engine.resume_with(&[0], vec![saved], &control).unwrap();
        batch.step().and_then(|()| unbroken.step()).unwrap();
        assert!(batch.snapshot(0) == unbroken.snapshot(0));
        control.stop();
        let (snapshot, error) = play_beside(&mut *batch, &mut *unbroken, u64::MAX);
        assert_eq!(error, Some(STOPPED));
        (saved, stops) = (snapshot, stops + 1);
    }
    assert!(stops > 20);
}

#[test]
fn icfr_precise_outgrows_a_limit_without_leaving_its_path() {
    const ROUNDS: u64 = 1500;
    let game = load("K3.4");
    let engine = Engine::new(&game, Algorithm::precise(), Vectors::widest());
    let (mut unbroken, mut limit, mut failures) = (engine.start(&[0]), 10_000, 0);
    let mut saved = unbroken.snapshot(0).unwrap();
    while saved.rounds < ROUNDS {
        limit += limit / 20;
        let control = Control::new().with_memory(limit);
        let Ok(mut batch) = engine.resume_with(&[0], vec![saved.clone()], &control) else {
            continue;
        };
        let (snapshot, error) = play_beside(&mut *batch, &mut *unbroken, ROUNDS);
        assert!(matches!(error, None | Some(LearnError::Memory(_))));
        (saved, failures) = (snapshot, failures + 1);
    }
    assert!(failures > 20 && Some(saved) == unbroken.snapshot(0));
}
