//! What is written, and what is read back.

mod common;

use std::ops::ControlFlow;

use common::{assert_close, entry, figures, file, load, random_play, sample, save, seeded};
use icfr_game::{Game, Profile};
use icfr_play::{HEADER, parse_profile, read, write_line};
use icfr_testkit::{Shape, random_game};
use proptest::prelude::*;
use serde_json::json;

fn line(game: &Game, profile: &Profile, weight: f64) -> String {
    let mut bytes = Vec::new();
    write_line(game, profile, weight, &mut bytes);
    String::from_utf8(bytes).unwrap()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_round_trip_keeps_weights_reach_and_gaps(seed: u64, players in 1..=4_usize, pure: bool) {
        let game = random_game(seed, Shape { depth: 5, ..Shape::small(players) });
        let play = random_play(&game, seed, pure);
        let back = load(&game, save(&game, &play)).unwrap();
        let exact = |(weight, profile): &(f64, Profile)| {
            let mut reach = vec![Vec::new(); players];
            for (player, reach) in reach.iter_mut().enumerate() {
                profile.write_reach(&game, player, reach);
            }
            (*weight, reach)
        };
        prop_assert!(back.iter().map(exact).eq(play.iter().map(exact)));
        assert_close(&figures(&game, &back), &figures(&game, &play));
    }

    #[test]
    fn a_json_value_gives_the_profile_of_its_line(seed: u64, pure: bool) {
        let game = random_game(seed, Shape::small(2));
        for (weight, profile) in load(&game, save(&game, &random_play(&game, seed, pure))).unwrap() {
            let value: serde_json::Value = line(&game, &profile, weight).parse().unwrap();
            prop_assert_eq!(parse_profile(&game, &value["strategies"]).unwrap(), profile);
        }
    }
}

#[test]
fn the_version_1_sample_stays_readable() {
    let play = load(&entry(), sample()).unwrap();
    let third = 1.0 / 3.0;
    let expected = [
        (3.0, [1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0], [1.0, 0.25, 0.75]),
        (
            0.5,
            [1.0, 0.0, 1.0, third, third, third, 1.0],
            [1.0, 1.0, 0.0],
        ),
        (0.5, [1.0, 0.5, 0.5, 0.0, 0.5, 0.5, 1.0], [1.0, 0.0, 1.0]),
    ];
    assert_eq!(play.len(), expected.len());
    for ((weight, profile), (share, ann, bob)) in play.iter().zip(expected) {
        assert_eq!(
            (*weight, profile.strategy(0), profile.strategy(1)),
            (share, &ann[..], &bob[..])
        );
    }
}

#[test]
fn lines_have_just_the_infosets_that_are_not_ruled_out() {
    let game = entry();
    let play = load(&game, sample()).unwrap();
    let lines: Vec<_> = play
        .iter()
        .map(|(weight, profile)| line(&game, profile, *weight))
        .collect();
    let expected = r#"{"weight":3,"strategies":[{"1":1,"4":2,"7":1},{"1":[0.25,0.75]}]}
{"weight":0.5,"strategies":[{"1":2},{"1":1}]}
{"weight":0.5,"strategies":[{"1":[0.5,0.5],"4":[0,0.5,0.5],"7":1},{"1":2}]}
"#;
    assert_eq!(lines.concat(), expected);
}

#[test]
fn a_vanishing_probability_is_not_taken_for_a_pure_choice() {
    let game = entry();
    let profile = parse_profile(&game, &json!([{"1": [5e-324, 1], "4": 3}, {"1": 2.0}])).unwrap();
    let expected = r#"{"weight":1e-7,"strategies":[{"1":[5e-324,1],"4":3,"7":1},{"1":2}]}"#;
    assert_eq!(line(&game, &profile, 1e-7).trim_end(), expected);
}

#[test]
fn rounded_probabilities_are_normalised() {
    let strategies = json!([{"1": 1, "4": [0.33333, 0.33333, 0.33333]}, {"1": 1}]);
    let profile = parse_profile(&entry(), &strategies).unwrap();
    assert_close(&profile.strategy(0)[3..6], &[1.0 / 3.0; 3]);
}

#[test]
fn weights_at_the_limits_give_the_same_gaps() {
    let game = entry();
    let play = load(&game, sample()).unwrap();
    for scale in [1e-100, 3e99] {
        let mut scaled: Vec<_> = play
            .iter()
            .map(|(weight, it)| (weight * scale, it.clone()))
            .collect();
        scaled.insert(0, (1e-320, Profile::uniform(&game)));
        let back = load(&game, save(&game, &scaled)).unwrap();
        assert_close(&figures(&game, &back), &figures(&game, &play));
    }
}

#[test]
fn utf_16_with_crlf_and_no_final_newline_reads_the_same() {
    let text = std::fs::read_to_string(sample()).unwrap();
    let text = format!("\u{feff} \n{}", text.trim_end()).replace('\n', "\r\n");
    let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let game = entry();
    assert_eq!(
        load(&game, file(bytes)).unwrap(),
        load(&game, sample()).unwrap()
    );
}

#[test]
fn breaking_stops_before_the_next_line() {
    let game = entry();
    let file = file(format!(
        "{HEADER}{}damage",
        line(&game, &Profile::uniform(&game), 1.0)
    ));
    assert!(read(&game, file.path(), |_, _| ControlFlow::Break(())).is_ok());
    assert_eq!(load(&game, file).unwrap_err().line, Some(3));
}
