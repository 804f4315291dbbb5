//! Each rule that a tree can break, with the message and place that report it.

use icfr_game::{Builder, Fault, GameError, Limits, Place};

type Outcome = Result<(), GameError>;

fn builder(players: usize) -> Builder {
    Builder::new("test", vec![String::new(); players], Limits::default()).unwrap()
}

fn decide(
    builder: &mut Builder,
    player: usize,
    number: u64,
    label: &str,
    actions: &[&str],
) -> Outcome {
    builder.decision(player, number, label, actions.len(), |action| {
        actions[action]
    })
}

fn toss(builder: &mut Builder, probabilities: &[f64]) -> Outcome {
    builder.chance(probabilities, |action| ["heads", "tails"][action])
}

/// The message for a two-player tree that starts with "enter", and goes on as `rest` says.
fn after_entering(rest: impl FnOnce(&mut Builder) -> Outcome) -> String {
    let mut builder = builder(2);
    decide(&mut builder, 0, 1, "start", &["enter", "wait"]).unwrap();
    rest(&mut builder).unwrap_err().to_string()
}

#[test]
fn a_game_needs_a_lawful_number_of_players() {
    for players in [0, Limits::PLAYERS + 1] {
        let names = vec![String::new(); players];
        let error = Builder::new("", names, Limits::default()).err().unwrap();
        assert_eq!(error.place, Place::Whole);
        assert_eq!(
            error.to_string(),
            format!("a game needs 1 to 1000 players, not {players}")
        );
    }
}

#[test]
fn a_mover_must_be_declared() {
    assert_eq!(
        after_entering(|builder| decide(builder, 2, 1, "", &["a"])),
        r#"after "enter": player 3 is not declared: the game has 2"#
    );
}

#[test]
fn a_move_needs_an_action() {
    let error = decide(&mut builder(1), 0, 1, "", &[]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "at the root: a move needs at least one action"
    );
    assert_eq!(toss(&mut builder(1), &[]), Err(error));
}

#[test]
fn a_move_may_have_actions_up_to_the_limit() {
    let decide = |actions| builder(1).decision(0, 1, "", actions, |_| "");
    assert_eq!(decide(Limits::ACTIONS), Ok(()));
    assert_eq!(
        decide(Limits::ACTIONS + 1).unwrap_err().to_string(),
        "at the root: 10001 actions at one move is past the limit of 10000"
    );
}

#[test]
fn an_infoset_has_one_number_of_actions() {
    let message = after_entering(|builder| {
        decide(builder, 1, 7, "reply", &["fight"])?;
        builder.leaf(&[0.0, 0.0], "")?;
        decide(builder, 1, 7, "reply", &["fight", "yield"])
    });
    assert_eq!(
        message,
        "after \"wait\": player 2's infoset 7 (\"reply\") has two different action lists: \
         2 actions here and 1 after \"enter\""
    );
}

#[test]
fn forgetting_a_move_is_imperfect_recall_and_both_lines_are_given() {
    let message = after_entering(|builder| {
        builder.at_line(6);
        decide(builder, 0, 3, "late", &["go"])?;
        builder.leaf(&[0.0, 0.0], "")?;
        builder.at_line(14);
        decide(builder, 0, 3, "late", &["go"])
    });
    assert_eq!(
        message,
        "on line 14: imperfect recall: player 1 forgets an earlier move at infoset 3 (\"late\"): \
         it follows \"wait\" at infoset 1 here and \"enter\" at infoset 1 on line 6. \
         ICFR needs perfect recall; split the infoset"
    );
}

#[test]
fn meeting_an_infoset_twice_on_a_path_is_imperfect_recall() {
    let message = after_entering(|builder| decide(builder, 0, 1, "start", &["enter", "wait"]));
    assert!(
        message.starts_with("after \"enter\": imperfect recall"),
        "{message}"
    );
    assert!(
        message.contains("here and no move of theirs at the root"),
        "{message}"
    );
}

#[test]
fn a_probability_lies_between_zero_and_one() {
    for probability in [-0.5, 1.5, f64::NAN, f64::INFINITY] {
        assert_eq!(
            after_entering(|builder| toss(builder, &[probability, 1.0 - probability])),
            format!("after \"enter\": chance probability {probability} is not between 0 and 1")
        );
    }
}

#[test]
fn probabilities_sum_to_one_but_for_rounding() {
    assert_eq!(toss(&mut builder(1), &[0.5, 0.5 + 1e-12]), Ok(()));
    assert_eq!(
        after_entering(|builder| toss(builder, &[0.5, 0.25])),
        r#"after "enter": chance probabilities sum to 0.75, not 1"#
    );
}

#[test]
fn a_leaf_pays_each_player() {
    assert_eq!(
        after_entering(|builder| builder.leaf(&[1.0, 2.0, 3.0], "")),
        r#"after "enter": 3 payoffs for 2 players"#
    );
}

#[test]
fn a_payoff_is_finite_and_bounded() {
    for (payoff, shown) in [
        (f64::NAN, "NaN"),
        (f64::NEG_INFINITY, "-inf"),
        (1e101, "1e101"),
    ] {
        assert_eq!(
            after_entering(|builder| builder.leaf(&[0.0, payoff], "")),
            format!(
                "after \"enter\": player 2's payoff is {shown}: payoffs must be finite and within ±1e100"
            )
        );
    }
}

#[test]
fn a_path_may_have_moves_up_to_the_limit_and_its_last_are_shown() {
    let mut builder = builder(1);
    for _ in 0..Limits::DEPTH {
        toss(&mut builder, &[1.0]).unwrap();
    }
    let last = ["\"heads\""; 24].join(", ");
    assert_eq!(
        toss(&mut builder, &[1.0]).unwrap_err().to_string(),
        format!(
            "after 999976 moves and then, {last}: the game is deeper than the limit of 1000000 moves"
        )
    );
}

#[test]
fn nothing_follows_a_finished_tree() {
    let mut builder = builder(1);
    builder.leaf(&[0.0], "").unwrap();
    builder.at_line(9);
    let error = builder.leaf(&[0.0], "").unwrap_err();
    assert_eq!(
        error.to_string(),
        "on line 9: a node follows the finished tree"
    );
}

#[test]
fn an_unfinished_tree_is_refused_at_its_first_missing_node() {
    assert_eq!(*builder(1).finish().unwrap_err().fault, Fault::Unfinished);
    let mut builder = builder(1);
    toss(&mut builder, &[0.5, 0.5]).unwrap();
    builder.leaf(&[0.0], "").unwrap();
    decide(&mut builder, 0, 1, "", &["", ""]).unwrap();
    builder.leaf(&[0.0], "").unwrap();
    assert_eq!(
        builder.finish().unwrap_err().to_string(),
        "after \"tails\", action 2: the tree is not finished: a move is missing some of its children"
    );
}

#[test]
fn a_tree_is_refused_as_soon_as_it_outgrows_memory() {
    let mut builder = Builder::new("", vec![String::new()], Limits::with_memory(2000)).unwrap();
    let error = (0..100)
        .find_map(|_| toss(&mut builder, &[1.0]).err())
        .unwrap();
    assert_eq!(error.place, Place::Whole);
    let advice = "and the memory limit is 2.0 kB. Raise the limit with --max-memory";
    assert!(error.to_string().contains(advice), "{error}");
}
