//! Evaluating a file of many blocks.

mod common;

use common::{assert_close, entry, figures, file, random_play, save};
use icfr_control::Control;
use icfr_play::evaluate_with;

#[test]
fn any_number_of_threads_gives_the_same_bits_and_the_gaps_of_one_pass() {
    let game = entry();
    let play: Vec<_> = (0..15_000)
        .flat_map(|seed| random_play(&game, seed, seed % 3 > 0))
        .collect();
    let file = save(&game, &play);
    assert!(file.path().metadata().unwrap().len() > 2 << 20);
    let on =
        |threads| evaluate_with(&game, file.path(), &Control::new().with_threads(threads)).unwrap();
    let (one, three) = (on(1), on(3));
    assert_eq!(one.ledger(), three.ledger());
    let found: Vec<_> = one
        .gaps(&game)
        .iter()
        .flat_map(|it| [it.efce, it.efcce, it.nfcce, it.utility])
        .collect();
    assert_close(&found, &figures(&game, &play));
}

#[test]
fn the_first_bad_line_is_named_and_progress_is_reported() {
    let line = format!(
        "{{\"weight\": 1, \"strategies\": [{{\"1\": 2}}, {{\"1\": 1}}]}}{:1000}\n",
        ""
    );
    let (game, good) = (entry(), line.repeat(2_000));
    let bad = file(format!("{}{good}x\n{good}y\n\0", icfr_play::HEADER));
    let control = Control::new().with_threads(2);
    let error = evaluate_with(&game, bad.path(), &control).unwrap_err();
    assert_eq!(error.line, Some(2_002));

    let long = file(icfr_play::HEADER.to_owned() + &good.repeat(8));
    evaluate_with(&game, long.path(), &control).unwrap();
    let progress = control.progress();
    assert!((15_900..=16_000).contains(&progress.steps), "{progress:?}");
    assert!(progress.share > Some(0.99), "{progress:?}");
}
