//! Every long call against a stop, a deadline and a small memory limit.

mod common;

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use common::{builder, entry, file, random_play, save};
use icfr_control::{Control, Halt};
use icfr_game::{Fault, Game};
use icfr_play::{
    CompressError, Compression, Equilibrium, HEADER, Outline, PlayError, PlayFault, compress_with,
    evaluate_with, read_with,
};

type Call<'a> = &'a dyn Fn(&Control) -> Result<(), PlayError>;

/// Checks each call on the play file at `path`.
fn for_each_call(game: &Game, path: &Path, check: impl Fn(&str, Call)) {
    let (play, out) = (Equilibrium::load(game, path).unwrap(), file(""));
    let of_play = |error| match error {
        CompressError::Play(error) => error,
        other => panic!("{other}"),
    };
    let wanted = Compression::default();
    check("read", &|it| {
        read_with(game, path, it, |_, _| ControlFlow::Continue(()))
    });
    check("verify", &|it| evaluate_with(game, path, it).map(drop));
    check("load", &|it| {
        Equilibrium::load_with(game, path, it).map(drop)
    });
    check("evaluate", &|it| play.evaluate_with(game, it).map(drop));
    check("digest", &|it| play.digest_with(game, it).map(drop));
    check("compress", &|it| {
        play.compress_with(game, wanted, it)
            .map(drop)
            .map_err(of_play)
    });
    check("compress a file", &|it| {
        compress_with(game, path, out.path(), wanted, it)
            .map(drop)
            .map_err(of_play)
    });
}

/// A sender of many types, and a receiver who sees only one of two messages.
fn types(count: u64) -> Game {
    let mut tree = builder(&["sender", "receiver"]);
    let chances = vec![1.0 / count as f64; count as usize];
    tree.chance(&chances, |_| "").unwrap();
    for kind in 1..=count {
        tree.decision(0, kind, "", 2, |_| "").unwrap();
        for message in 1..=2 {
            tree.decision(1, message, "", 2, |_| "").unwrap();
            for answer in 1..=2 {
                let payoffs = [7, 11].map(|it| (kind * (message + 2 * answer) % it) as f64);
                tree.leaf(&payoffs, "").unwrap();
            }
        }
    }
    tree.finish().unwrap()
}

#[test]
fn a_stop_or_a_deadline_ends_each_call() {
    let (game, stopped) = (entry(), Control::new());
    stopped.stop();
    let late = Control::new().with_time_limit(Duration::ZERO);
    let play = save(&game, &random_play(&game, 0, false));
    for_each_call(&game, play.path(), |name, call| {
        for control in [&stopped, &late] {
            let fault = call(control).unwrap_err().fault;
            assert!(matches!(*fault, PlayFault::Cancelled), "{name}: {fault}");
        }
    });
}

#[test]
fn each_call_keeps_to_its_memory_limit_or_is_refused_and_gives_it_all_back() {
    let game = types(1_000);
    let size = game.hold(&Control::new()).unwrap().bytes();
    for pure in [false, true] {
        let play = (0..4).flat_map(|seed| random_play(&game, seed, pure));
        let play = save(&game, &play.collect());
        for_each_call(&game, play.path(), |name, call| {
            let fits = [20_000, 300_000, 700_000, 1_500_000, 4_000_000].map(|spare| {
                let control = Control::new().with_threads(1).with_memory(size + spare);
                let mut outcome = Ok(());
                let peak = allocation_counter::measure(|| outcome = call(&control)).bytes_max;
                // The reader's buffer and the game's arrays of leaves are small, and not counted.
                assert!(peak <= spare + 250_000, "{name} took {peak} of {spare}");
                assert_eq!(control.spare(), size + spare, "{name}");
                match outcome.map_err(|it| *it.fault) {
                    Ok(()) => true,
                    Err(PlayFault::TooLarge(_) | PlayFault::Memory { .. }) => false,
                    Err(other) => panic!("{name}: {other}"),
                }
            });
            assert!(!fits[0] && fits[4] && fits.is_sorted(), "{name}: {fits:?}");
        });
    }
}

#[test]
fn a_refusal_names_a_limit_that_is_enough_for_the_longest_line() {
    let line = r#"{"weight": 1, "strategies": [{"1": 2}, {"1": 1}]}"#;
    let long = file(format!("{HEADER}{line}{}\n", " ".repeat(1_000_000)));
    for limit in [5_000, 3_000_000] {
        let within =
            |limit| evaluate_with(&entry(), long.path(), &Control::new().with_memory(limit));
        match *within(limit).unwrap_err().fault {
            PlayFault::TooLarge(Fault::Memory { needed, .. }) => drop(within(needed).unwrap()),
            other => panic!("{other}"),
        }
    }
}

#[test]
fn a_header_of_many_values_is_refused_before_it_is_parsed() {
    let notes = format!(r#", "notes": [{}0]}}"#, r#"{"":0},"#.repeat(100_000));
    let (game, play) = (entry(), file(HEADER.replace('}', &notes)));
    let peak = allocation_counter::measure(|| {
        let error = evaluate_with(&game, play.path(), &Control::new().with_memory(5_000_000));
        assert!(matches!(*error.unwrap_err().fault, PlayFault::TooLarge(_)));
    });
    assert!(peak.bytes_max < 5_000_000);
}

#[test]
fn an_outline_keeps_to_its_control_and_does_not_blame_the_file() {
    let header = HEADER.replace('}', r#", "compressed_to": 1}"#);
    let padding = " ".repeat(100_000);
    let play = file(format!(
        "{header}{{\"weight\":1,{padding}\"strategies\":[{{}}]}}\n"
    ));
    let within = |limit| Outline::of(play.path(), &Control::new().with_memory(limit));
    let outline = within(1_000_000).unwrap().unwrap();
    assert_eq!((outline.profiles, outline.compressed_to), (1, Some(1)));
    assert!(within(200_000).unwrap_err().to_string().contains("limit"));
    let stopped = Control::new();
    stopped.stop();
    let error = Outline::of(play.path(), &stopped).unwrap_err();
    assert_eq!(Halt::behind(&error), Some(Halt::Stopped));
}
