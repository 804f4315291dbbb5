//! Feeds libFuzzer's inputs to the reader that `READER` names: efg, nfg, config or play.

#![no_main]

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use icfr_game::{Game, Limits, Profile};
use icfr_gap::{Concept, Evaluator};

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").expect("READER is set"));
static SCRATCH: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::var("SCRATCH").expect("SCRATCH is set").into());
static HARBOUR: LazyLock<Game> =
    LazyLock::new(|| parse(include_str!("../../games/harbour.efg")).expect("a valid game"));

fn parse(text: &str) -> Result<Game, String> {
    let loaded = icfr_gambit::parse(text, "input", Limits::with_memory(100_000_000));
    loaded
        .map(|loaded| loaded.game)
        .map_err(|error| error.to_string())
}

/// What was accepted must also evaluate.
fn check(game: &Game, evaluator: &Evaluator) {
    for (player, gaps) in evaluator.gaps(game).into_iter().enumerate() {
        assert!((gaps.efce + gaps.efcce + gaps.nfcce + gaps.utility).is_finite());
        if let Some(deviation) = evaluator
            .ledger()
            .best_deviation(game, player, Concept::Efce)
        {
            assert!(
                !icfr_play::explain(game, evaluator.ledger(), player, Concept::Efce, &deviation)
                    .is_empty()
            );
        }
    }
}

fn game(text: &str) {
    let Ok(game) = parse(text) else { return };
    let (mut evaluator, mut efg) = (Evaluator::new(&game), Vec::new());
    evaluator.observe(&game, &Profile::uniform(&game), 1.0);
    check(&game, &evaluator);
    icfr_gambit::write_efg(&game, &mut efg).expect("memory takes any write");
    let again =
        parse(std::str::from_utf8(&efg).expect("export is UTF-8")).expect("export reads back");
    assert_eq!(again.nodes().len(), game.nodes().len());
}

fn play(bytes: &[u8]) {
    std::fs::write(&*SCRATCH, bytes).expect("the scratch file is writable");
    let mut evaluator = Evaluator::new(&HARBOUR);
    let read = icfr_play::read(&HARBOUR, &SCRATCH, |profile, weight| {
        evaluator.observe(&HARBOUR, profile, weight);
        ControlFlow::Continue(())
    });
    if read.map_err(|error| error.to_string()).is_ok() {
        check(&HARBOUR, &evaluator);
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if *READER == "play" {
        return play(bytes);
    }
    let Ok(text) = icfr_text::decode(bytes.to_vec()) else {
        return;
    };
    if *READER == "config" {
        drop(
            icfr_sweep::Config::parse(&text, Path::new("input.toml"))
                .map_err(|error| error.to_string()),
        );
    } else {
        game(&text);
    }
});
