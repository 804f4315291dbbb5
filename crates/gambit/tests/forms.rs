//! Files as people write them get the verdicts and values of `expected.csv`.

use std::path::{Path, PathBuf};

use icfr_gambit::{Loaded, read};
use icfr_game::{Limits, Profile};
use icfr_gap::Evaluator;

fn here() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests")
}

fn form(name: &str) -> Loaded {
    read(&here().join("forms").join(name), Limits::default()).unwrap()
}

/// Checks each row of the `expected.csv` in `folder`: a file, its verdict, and a player's sizes, gaps
/// and utility under uniform play.
fn check_expectations(folder: &Path) {
    let mut table = csv::Reader::from_path(folder.join("expected.csv")).unwrap();
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let loaded = read(&folder.join(&row[0]), Limits::default());
        if let Some(cause) = row[1].strip_prefix("refuse: ") {
            let error = loaded.expect_err(&row[0]);
            let message = error.to_string();
            // A verdict cannot know which infoset the message names, nor how it words its advice.
            let cause = cause
                .trim_start_matches("one infoset")
                .trim_end_matches(')');
            assert!(message.contains(cause), "{message}");
            let place = format!("{}:{}: ", &row[0], error.line.unwrap());
            assert!(message.contains(&place), "{message}");
            continue;
        }
        let game = loaded.unwrap_or_else(|error| panic!("{error}")).game;
        let player = row[2].parse::<usize>().unwrap() - 1;
        let mut evaluator = Evaluator::new(&game);
        evaluator.observe(&game, &Profile::uniform(&game), 1.0);
        let (table, gaps) = (game.player(player), &evaluator.gaps(&game)[player]);
        let sizes = [table.infosets().len(), table.sequences().len()].map(|size| size as f64);
        let values = [gaps.efce, gaps.efcce, gaps.nfcce, gaps.utility];
        for (column, found) in (3..).zip(sizes.into_iter().chain(values)) {
            let expected: f64 = row[column].parse().unwrap();
            let tolerance = (1e-12 * expected.abs()).max(1e-7);
            assert!((found - expected).abs() <= tolerance, "{row:?}: {found}");
        }
    }
}

#[test]
fn every_form_gets_its_verdict_and_values() {
    check_expectations(&here());
}

#[test]
#[ignore = "needs ICFR_GAMES, a folder of games with an expected.csv"]
fn every_game_of_another_folder_gets_its_verdict_and_values() {
    check_expectations(Path::new(&std::env::var_os("ICFR_GAMES").unwrap()));
}

#[test]
fn labels_survive_every_encoding() {
    for name in ["bom-crlf.efg", "utf16.efg", "windows-1252.efg"] {
        let game = form(name).game;
        let players = [game.player_label(0), game.player_label(1)];
        assert_eq!(players, ["Société", "Müller"], "{name}");
    }
    let title = r#"The "entry" game { 1 }"#;
    assert_eq!(form("escaped-quotes.efg").game.title(), title);
}

#[test]
fn only_rounding_beyond_floating_point_earns_a_note() {
    assert!(form("clean.efg").notes.is_empty());
    assert!(form("rounded-thirds.efg").notes.is_empty());
    let notes = form("six-digit-thirds.efg").notes;
    let note = "six-digit-thirds.efg:3: chance probabilities miss 1 by 1.0e-6 and were normalised";
    assert!(notes.len() == 1 && notes[0].ends_with(note), "{notes:?}");
}
