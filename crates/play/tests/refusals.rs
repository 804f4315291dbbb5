//! Every refusal names its place and its cause.

mod common;

use common::{entry, file, load};
use icfr_play::{HEADER, parse_profile};
use serde_json::json;

const STRATEGIES: &str = r#"[{"1": 2}, {"1": 1}]"#;

/// Checks what follows the path in the message for a file of `text`.
#[track_caller]
fn refuses_file(text: &str, expected: &str) {
    let file = file(text);
    let message = load(&entry(), &file).unwrap_err().to_string();
    let expected = format!("{}{expected}", file.path().display());
    assert!(message.starts_with(&expected), "{message}");
}

/// Checks the cause given for `line`, after a good line and a blank one.
#[track_caller]
fn refuses_line(line: &str, cause: &str) {
    let text = format!("{HEADER}{}\n\n{line}\n", weighted("1"));
    refuses_file(&text, &format!(":4: {cause}"));
}

#[track_caller]
fn refuses_strategies(strategies: &str, cause: &str) {
    refuses_line(
        &format!(r#"{{"weight": 1, "strategies": {strategies}}}"#),
        cause,
    );
}

fn weighted(weight: &str) -> String {
    format!(r#"{{"weight": {weight}, "strategies": {STRATEGIES}}}"#)
}

#[test]
fn a_file_needs_the_header_and_a_profile() {
    refuses_file("", ": the header is missing");
    refuses_file(&weighted("1"), ":1: the header is missing");
    refuses_file("\nEFG 2 R", ":2: the header is missing");
    refuses_file(
        r#"{"format": "csv"}"#,
        r#":1: the header's "format" is "csv""#,
    );
    refuses_file(
        r#"{"format": "icfr-play"}"#,
        r#":1: the header's "version" is missing"#,
    );
    let version = |version| HEADER.replace('1', version);
    refuses_file(&version("0"), r#":1: the header's "version" is 0"#);
    refuses_file(
        &version("2"),
        ":1: the file has format version 2, and this icfr reads version 1",
    );
    refuses_file(HEADER, ": the file has no profiles");
    refuses_line(HEADER, "this is a second header");
}

#[test]
fn a_missing_file_is_named() {
    let error = load(&entry(), "absent.jsonl").unwrap_err();
    assert_eq!(error.to_string(), "absent.jsonl: no such file");
}

#[test]
fn a_line_cut_anywhere_is_called_cut_off() {
    let line =
        r#"{"strategies": [{"1": 1, "4": [0.5, 0.25, 2.5e-1]}, {"1": 0.2e1}], "weight": 0.5}"#;
    for end in 1..line.len() {
        refuses_line(&line[..end], "the line is cut off");
    }
}

#[test]
fn an_endless_line_is_refused() {
    refuses_line(&"[".repeat(2 << 20), "the line is longer than the limit");
}

#[test]
fn a_line_is_one_object_with_the_two_keys() {
    refuses_line(
        "[1]",
        r#"expected an object with "weight" and "strategies", found a list"#,
    );
    refuses_line(
        "{'weight': 1}",
        "invalid JSON: key must be a string (column 2)",
    );
    refuses_line(
        &weighted("1").repeat(2),
        "invalid JSON: trailing characters",
    );
    refuses_line(
        r#"{"wieght": 1}"#,
        r#"unknown key "wieght"; did you mean "weight"?"#,
    );
    refuses_line(
        r#"{"\u001b": 1}"#,
        r#"unknown key "\u{1b}"; a profile has the keys"#,
    );
    refuses_line(r#"{"weight": 1}"#, r#"the key "strategies" is missing"#);
    refuses_line(
        &format!(r#"{{"strategies": {STRATEGIES}}}"#),
        r#"the key "weight" is missing"#,
    );
    refuses_line(
        &weighted(r#"1, "weight": 2"#),
        r#"the key "weight" appears twice"#,
    );
    refuses_strategies(
        &format!(r#"{STRATEGIES}, "strategies": []"#),
        r#"the key "strategies" appears twice"#,
    );
}

#[test]
fn weights_are_positive_and_within_the_limits() {
    refuses_line(
        &weighted("0"),
        "the weight is 0.0, but weights must be positive",
    );
    refuses_line(&weighted("-2"), "the weight is -2.0, but");
    refuses_line(
        &weighted("null"),
        "expected a number as the weight, found null",
    );
    refuses_line(&weighted("NaN"), "invalid JSON: expected value (column 12)");
    refuses_line(&weighted("1e999"), "invalid JSON: number out of range");
    refuses_line(
        &weighted("1e308"),
        "the weight 1e308 is above the limit of 1e100",
    );
    let tiny = format!("{HEADER}{}", weighted("1e-320"));
    refuses_file(
        &tiny,
        ": the weights total 1e-320, below the limit of 1e-100",
    );
}

#[test]
fn each_player_has_one_object() {
    let cause =
        r#""strategies" needs one object for each player: the game has 2, and the list has"#;
    refuses_strategies(r#"[{"1": 2}]"#, &format!("{cause} 1"));
    refuses_strategies(r#"[{"1": 2}, {"1": 1}, {}, {}]"#, &format!("{cause} 4"));
    refuses_strategies(
        "{}",
        "expected a list with an object for each player, found an object",
    );
    refuses_strategies(
        r#"[{"1": 2}, 1]"#,
        "expected an object with the choices of player 2",
    );
}

#[test]
fn each_reachable_choice_is_given_once() {
    refuses_strategies(r#"[{"1": 2}, {"4": 1}]"#, r#"player 2 has no infoset "4""#);
    refuses_strategies(
        r#"[{"start": 2}]"#,
        r#"player 1 has no infoset "start"; a key is an infoset's number"#,
    );
    refuses_strategies(
        r#"[{"1": 2, "1": 2}]"#,
        r#"player 1, infoset 1 ("start"): the infoset appears twice"#,
    );
    refuses_strategies(
        r#"[{"1": [0.1, 0.9]}]"#,
        r#"player 1, infoset 4 ("fought"): the choice is missing"#,
    );
    refuses_strategies(
        r#"[{"1": 2}, {}]"#,
        r#"player 2, infoset 1 ("entered"): the choice is missing"#,
    );
}

#[test]
fn a_choice_is_a_position_or_a_distribution() {
    let length =
        "the list needs one probability for each action: the infoset has 2, and the list has";
    for (choice, cause) in [
        ("0", "there is no action 0; give a position from 1 to 2"),
        ("3", "there is no action 3;"),
        ("-1", "there is no action -1;"),
        ("0.5", "there is no action 0.5;"),
        ("[1]", &format!("{length} 1")),
        ("[1, 0, 0]", &format!("{length} 3")),
        ("[1.5, -0.5]", "the probability -0.5 is negative"),
        ("[0.5, 0.49998]", "the probabilities sum to 0.99998"),
        ("[1e308, 1e308]", "the probabilities sum to inf"),
    ] {
        let cause = format!(r#"player 1, infoset 1 ("start"): {cause}"#);
        refuses_strategies(&format!(r#"[{{"1": {choice}}}]"#), &cause);
    }
    let cause = "expected an action's position or a list of probabilities at infoset 1 of player 1";
    refuses_strategies(r#"[{"1": "enter"}]"#, cause);
    refuses_strategies(
        r#"[{"1": ["1/2", "1/2"]}]"#,
        r#"expected a number as a probability, found string "1/2""#,
    );
}

#[test]
fn a_profile_from_memory_is_refused_without_a_place() {
    let message = |value| parse_profile(&entry(), &value).unwrap_err().to_string();
    assert!(message(json!([{"9": 1}])).starts_with(r#"player 1 has no infoset "9""#));
    assert_eq!(
        message(json!(null)),
        "expected a list with an object for each player, found null"
    );
}
