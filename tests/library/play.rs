//! Play and games, in and out of the library.

use std::fs::File;
use std::io::ErrorKind;
use std::ops::ControlFlow;

use icfr::*;
use tempfile::tempdir;

use crate::support::kuhn;

#[test]
fn a_stepped_run_is_certified_from_its_streamed_play_and_the_exported_game() {
    let (dir, game) = (tempdir().unwrap(), kuhn().game);
    let [efg, play] = ["game.efg", "play.jsonl"].map(|name| dir.path().join(name));
    write_efg(&game, File::create(&efg).unwrap()).unwrap();
    let mut run = Run::new(&game, "icfr-mixed".parse::<Algorithm>().unwrap(), 0);
    let mut writer = PlayWriter::new(&game, File::create(&play).unwrap()).unwrap();
    for _ in 0..50 {
        let (profile, weight) = run.step_and_show().unwrap();
        writer.push(profile, weight).unwrap();
        writer.push(profile, 0.0).unwrap();
    }
    writer.finish().unwrap();

    let exported = NamedGame::load(&efg, Limits::default()).unwrap().game;
    let certificate = verify(&exported, &play).unwrap();
    for (own, verified) in run.gaps().unwrap().iter().zip(certificate.gaps()) {
        assert!((own.efce - verified.efce).abs() < 1e-12);
    }
    let mut weights = Vec::new();
    let keep = |_: &Profile, weight| {
        weights.push(weight);
        ControlFlow::Continue(())
    };
    read_play(&game, &play, keep).unwrap();
    assert_eq!((weights.len(), weights[49]), (50, 2500.0));
}

fn filled(game: &Game, value: f64) -> Profile {
    let mut profile = Profile::uniform(game);
    profile.strategy_mut(1)[1..].fill(value);
    profile
}

#[test]
fn a_writer_refuses_what_a_reader_would() {
    let game = kuhn().game;
    let mut writer = PlayWriter::new(&game, Vec::new()).unwrap();
    for (value, weight) in [(0.0, 1.0), (f64::NAN, 1.0), (0.5, -1.0), (0.5, 1e101)] {
        let refusal = writer.push(&filled(&game, value), weight).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::InvalidInput);
    }
    let refusal = writer.finish().unwrap_err();
    assert!(refusal.to_string().contains("no profiles"));
}

#[test]
fn invalid_or_missing_play_is_not_called_an_equilibrium() {
    let game = kuhn().game;
    for value in [Some(0.0), Some(f64::NAN), Some(-0.5), Some(1.0), None] {
        let mut play = Equilibrium::new();
        if let Some(value) = value {
            play.push(&game, &filled(&game, value), 1.0);
        }
        let certificate = Certificate::new(&game, play.evaluate(&game));
        assert_eq!(certificate.gaps()[0].efce, f64::INFINITY);
        assert_eq!(certificate.invalid().unwrap().player, value.map(|_| 1));
        assert!(certificate.describe().starts_with("The play is invalid"));
        assert!(certificate.to_json().contains("\"invalid\""));
    }
    let blank = Certificate::new(&game, Evaluator::new(&game));
    assert_eq!(blank.describe(), "There are no profiles to certify.");
}
