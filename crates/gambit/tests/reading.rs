//! The corners of both formats, the refusals and the limits.

use std::fmt::Write;

use icfr_gambit::{Loaded, parse, read};
use icfr_game::{Game, InfosetId, LeafId, Limits};

const EFG: &str = "EFG 2 R \"\" { \"A\" \"B\" }\n";
const NFG: &str = "NFG 1 R \"\" { \"A\" \"B\" }\n";

fn load(header: &str, body: &str) -> Loaded {
    let text = format!("{header}{body}");
    parse(&text, "f", Limits::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal_within(memory: u64, text: &str) -> String {
    let error = parse(text, "f", Limits::with_memory(memory)).unwrap_err();
    error.to_string()
}

#[track_caller]
fn assert_refused(header: &str, body: &str, start: &str) {
    let message = refusal_within(Limits::default().memory, &format!("{header}{body}"));
    assert!(message.starts_with(start), "{message}");
}

fn first_actions(game: &Game, player: usize) -> Vec<&str> {
    let infoset = InfosetId::from(0);
    let label = |action| game.action_label(player, infoset, action);
    (0..game.player(player).actions(infoset))
        .map(label)
        .collect()
}

fn centipede(moves: usize) -> String {
    let mut text = EFG.to_owned();
    for turn in 0..moves {
        let (player, infoset) = (turn % 2 + 1, turn / 2 + 1);
        let node = format!(r#"p "" {player} {infoset} "" {{ "take" "pass" }}"#);
        writeln!(text, "{node} 1 \"\" {{ 1 2 }}\nt \"\" 0").unwrap();
    }
    text + "t \"\" 0"
}

#[test]
fn inner_outcomes_count_below_their_node_and_nowhere_else() {
    let body = r#"
        p "" 1 1 "" { "l" "m" "r" } 1 "toll" { 0.1 1 }
          p "" 2 1 "" { "x" "y" } 2 "" { 1e20 10 }
            t "" 0
            t "" 1
          t "" 0
          t "named" 3 { 0 100 }"#;
    let game = load(EFG, body).game;
    assert_eq!(game.payoffs(0), [1e20, 1e20, 0.1, 0.1]);
    assert_eq!(game.payoffs(1), [11.0, 12.0, 1.0, 101.0]);
    let labels: Vec<_> = game.leaves().map(|leaf| game.leaf_label(leaf)).collect();
    assert_eq!(labels, ["", "toll", "", "named"]);
}

#[test]
fn outcomes_may_be_numbered_in_any_order() {
    let body = r#"p "" 1 1 "" { "" "" "" "" "" "" "" "" } 0
        t "" 1 { 1 0 }  t "" 9 { 9 0 }  t "" 3 { 3 0 }  t "" 2 { 2 0 }
        t "" 2  t "" 3  t "" 9  t "" 1"#;
    let game = load(EFG, body).game;
    assert_eq!(game.payoffs(0), [1.0, 9.0, 3.0, 2.0, 2.0, 3.0, 9.0, 1.0]);
}

#[test]
fn a_repeated_chance_infoset_may_leave_out_its_description() {
    let body = r#"
        c "" 7 "coin" { "h" 1/4 "t" 3/4 "edge" 0 } 0
          c "" 7 0  t "" 0  t "" 0  t "" 0
          c "" 7 "coin" 0  t "" 0  t "" 0  t "" 0
          t "" 0"#;
    let game = load(EFG, body).game;
    let sixteenths = [1.0, 3.0, 0.0, 3.0, 9.0, 0.0, 0.0].map(|n| n / 16.0);
    assert_eq!(game.leaf_chances(), sixteenths);
    assert_eq!(game.player(0).infosets().len(), 0);
}

#[test]
fn a_game_may_be_one_leaf_for_one_player() {
    let game = load("\u{feff}EFG 2 D\"\"{\"A\"}", "\r\nt\"\"1\"\"{-7/2}").game;
    assert_eq!((game.players(), game.payoffs(0)), (1, &[-3.5][..]));
}

#[test]
fn only_quotes_and_backslashes_are_escaped() {
    let body = r#"p "" 1 1 "" { "a\\" "C:\new" "\\\"" } 0 t "" 0 t "" 0 t "" 0"#;
    let game = load(EFG, body).game;
    assert_eq!(first_actions(&game, 0), [r"a\", r"C:\new", r#"\""#]);
}

#[test]
fn many_rounded_moves_get_one_note() {
    let thirds = r#"{ "" .33333 "" .33333 "" .33333 } 0 t "" 0 t "" 0"#;
    let loaded = load(
        EFG,
        &format!("c \"\" 1 {thirds}\nc \"\" 2 {thirds} t \"\" 0"),
    );
    let note = "f:2: chance probabilities miss 1 by up to 1.0e-5, at 2 moves from here on, \
                and were normalised";
    assert_eq!(loaded.notes, [note]);
    assert!((loaded.game.leaf_chances().iter().sum::<f64>() - 1.0).abs() < 1e-15);
}

#[test]
fn a_huge_label_is_cut_with_a_note() {
    let loaded = load(EFG, &format!(r#"t "" 1 "{}" {{ 1 2 }}"#, "€".repeat(500)));
    assert_eq!(loaded.game.leaf_label(LeafId::from(0)), "€".repeat(333));
    assert_eq!(
        loaded.notes,
        ["f:2: labels are cut to their first 1000 bytes"]
    );
}

#[test]
fn both_kinds_of_table_give_the_same_game() {
    let payoffs = load(NFG, r#"{ 3 2 } "comment" 1 -1 2 -2 0 0 4 -4 5 -5 1 -1"#).game;
    assert_eq!(payoffs.payoffs(0), [1.0, 4.0, 2.0, 5.0, 0.0, 1.0]);
    assert_eq!(first_actions(&payoffs, 0), ["1", "2", "3"]);
    assert_eq!(payoffs.player(1).number(InfosetId::from(0)), 1);
    let body = r#"{ { "t" "m" "b" } { "l" "r" } }
        { { "one" 1, -1 } { "" 2, -2 } { "" 4, -4 } { "" 5, -5 } }
        1 2 0 3 4 1"#;
    let outcomes = load(NFG, body).game;
    assert_eq!(outcomes.fingerprint(), payoffs.fingerprint());
    assert_eq!(first_actions(&outcomes, 1), ["l", "r"]);
    assert_eq!(outcomes.leaf_label(LeafId::from(5)), "one");
}

#[test]
fn imperfect_recall_names_the_player_the_infoset_and_both_lines() {
    let body = r#"p "" 1 1 "" { "enter" "wait" } 0
        p "" 1 3 "late" { "x" } 0 t "" 0
        p "" 1 3 0 t "" 0"#;
    let message = "f:4: imperfect recall: player 1 forgets an earlier move at infoset 3 (\"late\"): \
                   it follows \"wait\" at infoset 1 here and \"enter\" at infoset 1 on line 3";
    assert_refused(EFG, body, message);
}

#[test]
fn a_repeat_that_contradicts_the_first_description_is_refused() {
    let root = format!("{EFG}p \"\" 1 1 \"\" {{ \"\" \"\" }} 0\n");
    let refused = |first: &str, second: &str, message: &str| {
        let message = format!("f:4: {message} on line 3");
        assert_refused(&root, &format!("{first}\n{second}"), &message);
    };
    let leaf = r#"t "" 1 "win" { 1 2 }"#;
    let decision = r#"p "" 2 1 "i" { "a" "b" } 0 t "" 0 t "" 0"#;
    let chance = r#"c "" 1 "" { "a" 1/4 "b" 3/4 } 0 t "" 0 t "" 0"#;
    refused(
        leaf,
        r#"t "" 1 "win" { 1 3 }"#,
        "outcome 1 has two different payoffs for a player: 3 here and 2",
    );
    refused(
        leaf,
        r#"t "" 1 "loss""#,
        r#"outcome 1 has two different names: "loss" here and "win""#,
    );
    refused(
        decision,
        r#"p "" 2 1 "i" { "b" "a" } 0"#,
        r#"player 2's infoset 1 has two different action lists: "b" here and "a""#,
    );
    refused(
        decision,
        r#"p "" 2 1 "j" 0"#,
        r#"player 2's infoset 1 has two different names: "j" here and "i""#,
    );
    refused(
        chance,
        r#"c "" 1 "" { "a" 1/2 "b" 1/2 } 0"#,
        "chance's infoset 1 has two different probabilities for an action: 0.5 here and 0.25",
    );
}

#[test]
fn a_broken_tree_is_refused_with_its_line_and_cause() {
    for (body, cause) in [
        (r#"t "" 4"#, "outcome 4 first appears without its payoffs"),
        (
            r#"p "" 1 2 0"#,
            "player 1's infoset 2 first appears without",
        ),
        (r#"p "" 0 1 { "" } 0"#, "player 0 is not declared"),
        (r#"p "" 1 1 { } 0"#, "a move needs at least one action"),
        (r#"p "" 1 1 { "a""#, "the file ends inside the tree"),
        (r#"t "" 0 "" { 1 2 }"#, "outcome 0 means no outcome"),
        (r#"t "" 1 { 1/0 2 }"#, "the fraction `1/0` divides by zero"),
        (
            r#"t "" 1 { nan 2 }"#,
            "expected a payoff or `}`, found `nan`",
        ),
        (r#"t "" 1 { 1 1e999 }"#, "player 2's payoff is inf"),
        (r#"c "" 1 { "" -1 "" 2 } 0"#, "chance probability -1 is not"),
        (
            r#"c "" 1 { "" .5 "" .49998 } 0"#,
            "chance probabilities sum to 49999/50000",
        ),
        (
            r#"c "" 1 { "" 0,5 "" 0,5 } 0"#,
            "expected an action's name in quotes or `}`, found `5` (a decimal comma?",
        ),
        (
            "x\x1b",
            r"expected a node (`c`, `p` or `t`), found `x\u{1b}`",
        ),
    ] {
        assert_refused(EFG, body, &format!("f:2: {cause}"));
    }
    assert_refused("<?xml", "", "f:1: expected a Gambit game");
    assert_refused("EFG 2 R \"\" { }", "", "f:1: a game needs 1 to");
}

#[test]
fn a_missing_quote_is_traced_to_its_line() {
    let text = format!("{EFG}p \"\" 1 1 \"\" {{ \"a\" \"b }} 0\nt \"end\" 0\nt \"\" 0");
    let message = refusal_within(u64::MAX, &text);
    assert!(
        message.ends_with("(is a quote missing on line 2?)"),
        "{message}"
    );
}

#[test]
fn a_broken_table_is_refused_with_its_line_and_cause() {
    for (body, cause) in [
        (
            "{ 2 }",
            "strategies are given for 1 players, but the game has 2",
        ),
        ("{ 2 0 }", "a move needs at least one action"),
        ("{ 2 10001 }", "10001 actions at one move is past the limit"),
        (
            "{ 1 1 } 1,5 2",
            "3 payoffs where 2 are needed (a decimal comma?",
        ),
        (r#"{ 1 2 } { { "" 1 2 } } 1 2"#, "outcome 2 is not declared"),
        (
            r#"{ 1 3 } { { "" 1 2 } } 1 1"#,
            "2 outcome numbers where 3 are needed",
        ),
        (r#"{ 1 1 } { { "" 1 2 3 } } 1"#, "3 payoffs for 2 players"),
    ] {
        assert_refused(NFG, body, &format!("f:2: {cause}"));
    }
}

#[test]
fn a_huge_table_is_refused_from_its_header() {
    let header = format!("NFG 1 R \"\" {{ {} }}\n", "\"\" ".repeat(100));
    let counts = format!("{{ {} }}", "10000 ".repeat(100));
    assert_refused(
        &header,
        &counts,
        "f:2: the game is too large: it has more than the limit of",
    );
    let message = refusal_within(1_000_000, &format!("{NFG}{{ 10000 10000 }}"));
    assert!(message.contains("--max-memory"), "{message}");
}

#[test]
fn the_memory_limit_bounds_the_file_and_the_readers_tables() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, centipede(100)).unwrap();
    let error = read(file.path(), Limits::with_memory(1000)).unwrap_err();
    assert!(error.to_string().contains("--max-memory"), "{error}");

    // The game itself is small: only the sums along its one path are not.
    let (names, payoffs) = ("\"\" ".repeat(1000), "1 ".repeat(1000));
    let root = format!(r#"EFG 2 R "" {{ {names} }} c "" 1 {{ "" 1 }} 1 {{ {payoffs} }}"#);
    let message = refusal_within(1_000_000, &(root + &r#" c "" 1 1"#.repeat(1000)));
    assert!(message.contains("for reading the file"), "{message}");
}

#[test]
fn a_centipede_of_2000_moves_loads() {
    let game = load("", &centipede(2000)).game;
    assert_eq!(game.player(1).infosets().len(), 1000);
    assert_eq!(game.payoffs(1).last(), Some(&4000.0));
}

#[test]
fn a_centipede_of_500000_moves_is_refused_for_its_regrets() {
    assert_refused("", &centipede(500_000), "f: the game is too large");
}
