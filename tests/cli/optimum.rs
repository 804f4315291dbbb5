//! The `optimum` command. The values come from an independent linear program.

use crate::support::{SORTED_GOOFSPIEL, Scratch, assert_near, repository};

#[test]
fn each_concept_has_its_own_best_welfare() {
    let scratch = Scratch::new();
    let game = "battleship(width=3,height=1,ships=[1],values=[1],shots=2,loss=2)";
    for (flag, welfare) in [
        ("", -13.0 / 18.0),
        ("--concept efcce", -13.0 / 18.0),
        ("--concept nfcce", 0.0),
    ] {
        let best = scratch.json(&format!("optimum {game} {flag}"));
        let utility = |player: usize| best["utilities"][player].as_f64().unwrap();
        assert_near(best["welfare"].as_f64().unwrap(), welfare, 1e-5, flag);
        assert_near(utility(0) + utility(1), welfare, 1e-5, flag);
    }
}

#[test]
fn negative_weights_give_the_worst_welfare() {
    let (scratch, line) = (
        Scratch::new(),
        format!("optimum {SORTED_GOOFSPIEL} --weights -1,-1"),
    );
    let worst = scratch.json(&line);
    assert_near(
        worst["welfare"].as_f64().unwrap(),
        3.309_090_9,
        1e-5,
        "welfare",
    );
    assert_near(
        worst["objective"].as_f64().unwrap(),
        -3.309_090_9,
        1e-5,
        "objective",
    );
    assert!(scratch.run(&line).contains("welfare 3.30909"));
}

#[test]
fn the_saved_play_has_the_gap_and_utilities_that_were_printed() {
    let scratch = Scratch::new();
    for (flags, objective) in [("--weights 1,0,0", 3.758_621), ("--fair", 2.0)] {
        let game = "goofspiel(players=3,ranks=3,prizes=sorted)";
        let best = scratch.json(&format!("optimum {game} {flags} --save-play best.jsonl"));
        let number = |key: &str| best[key].as_f64().unwrap();
        assert_near(number("objective"), objective, 1e-6, flags);
        assert_near(number("bound"), objective, 1e-6, flags);
        assert_eq!(
            best["profiles"],
            scratch.read("best.jsonl").lines().count() - 1
        );
        let verified = scratch.json(&format!("verify {game} best.jsonl"));
        for (player, found) in verified["players"].as_array().unwrap().iter().enumerate() {
            let utility = best["utilities"][player].as_f64().unwrap();
            assert_near(found["utility"].as_f64().unwrap(), utility, 1e-12, flags);
            assert!(found["efce"].as_f64().unwrap() <= number("gap") + 1e-12);
        }
    }
}

#[test]
fn a_small_game_is_solved_exactly_and_shown_in_words() {
    let scratch = Scratch::new();
    let harbour = std::fs::read(repository("games/harbour.efg")).unwrap();
    scratch.write("harbour.efg", harbour);
    let text = scratch.run("optimum harbour.efg");
    for part in [
        "welfare 3.5.",
        "Rational arithmetic",
        "What the mediator recommends",
    ] {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(scratch.json("optimum harbour.efg")["exact"], true);
    scratch.refuses(
        "optimum harbour.efg --save-play harbour.efg",
        &["the game's own file"],
    );
}

#[test]
fn running_out_of_time_is_said_plainly_and_is_no_error() {
    let scratch = Scratch::new();
    let text = scratch.run("optimum BS --time-limit 0");
    assert!(
        text.contains("has reached") && text.contains("raise --time-limit"),
        "{text}"
    );
    let best = scratch.json("optimum BS --time-limit 0");
    assert!(best["met"] == false && best["exact"] == false, "{best}");
    assert!(best["bound"].as_f64().unwrap() >= -0.557_009, "{best}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_so_far() {
    use std::io::{BufRead, BufReader};

    let scratch = Scratch::new();
    let mut running =
        scratch.spawn("optimum BS --tolerance 0 --time-limit 600 --save-play best.jsonl");
    let mut log = BufReader::new(running.0.stderr.take().unwrap()).lines();
    let first = log.next().unwrap().unwrap();
    assert!(first.contains("bound"), "{first}");
    crate::signals::send("INT", &running);
    assert!(log.any(|line| line.unwrap().contains("the best so far")));
    assert_eq!(running.0.wait().unwrap().code(), Some(130));
    scratch.run("verify BS best.jsonl");
}

#[test]
fn the_regions_of_the_three_concepts_are_nested_and_drawn() {
    let scratch = Scratch::new();
    let found = scratch.json(&format!(
        "optimum {SORTED_GOOFSPIEL} --region payoffs.svg --players 2,1 --time-limit 600"
    ));
    let least_welfare = ["efce", "efcce", "nfcce"].map(|concept| {
        let region = &found["regions"][concept];
        assert_eq!(region["exact"], true);
        assert!(
            scratch
                .read("payoffs.svg")
                .contains(&format!(">{}<", concept.to_uppercase()))
        );
        let corners = region["corners"].as_array().unwrap().iter();
        corners
            .map(|it| it[0].as_f64().unwrap() + it[1].as_f64().unwrap())
            .fold(f64::MAX, f64::min)
    });
    assert_near(least_welfare[0], 3.309_090_9, 1e-6, "the worst EFCE");
    assert!(
        least_welfare.is_sorted_by(|a, b| a + 1e-12 >= *b),
        "{least_welfare:?}"
    );
}

#[test]
fn bad_flags_are_refused_with_the_reason() {
    let scratch = Scratch::new();
    scratch.refuses("optimum K2.3 --concept ce", &["efce, efcce or nfcce"]);
    scratch.refuses("optimum K3.3 --weights 1,1", &["3 players", "2 are given"]);
    scratch.refuses("optimum K2.3 --weights 1,x", &["a number for each player"]);
    scratch.refuses("optimum K2.3 --weights 0,0", &["not both 0"]);
    scratch.refuses("optimum K2.3 --weights 1,0 --fair", &["--fair"]);
    scratch.refuses("optimum K2.3 --tolerance -1", &["tolerance", "at least 0"]);
    scratch.refuses(
        "optimum K2.3 --region a.svg --players 1,3",
        &["two different players"],
    );
    scratch.refuses("optimum K2.3 --players 1,2", &["--region"]);
    scratch.refuses("optimum K2.3 --save-play .", &["folder"]);
}

#[test]
fn only_an_exact_result_is_called_the_best() {
    let scratch = Scratch::new();
    let line = "optimum G2.4 --tolerance 0.01 --max-gap 0.01 --time-limit 600";
    let text = scratch.run(line).replace('\n', " ");
    assert!(
        text.contains("none is better by more than 0.01") && !text.contains("The best"),
        "{text}"
    );
    let best = scratch.json(line);
    assert!(best["met"] == true && best["approximation"].is_null());
    assert!(best["objective"].as_f64() <= best["bound"].as_f64());
    scratch.refuses("optimum K2.3 --max-gap -1", &["gap", "at least 0"]);
}
