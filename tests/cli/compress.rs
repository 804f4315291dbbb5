//! `compress`.

use crate::support::Scratch;

fn gap(scratch: &Scratch, game: &str, play: &str) -> f64 {
    let verdict = scratch.json(&format!("verify {game} {play}"));
    let players = verdict["players"].as_array().unwrap().iter();
    (players.map(|it| it["efce"].as_f64().unwrap())).fold(0.0, f64::max)
}

#[test]
fn learned_play_gets_5_times_smaller_within_one_and_a_half_times_its_gap() {
    let scratch = Scratch::new();
    for (game, learning, flags) in [
        ("G2.3", "--algorithm icfr-mixed --iterations 300", ""),
        ("K3.3", "--iterations 2000", ""),
        ("K3.3", "--iterations 2000", "--pure"),
    ] {
        scratch.run(&format!(
            "solve {game} {learning} --save-play --out out --overwrite"
        ));
        scratch.run(&format!(
            "compress {game} out/play-0.jsonl --out small.jsonl {flags}"
        ));
        let small = scratch.read("small.jsonl");
        assert!(5 * small.len() <= scratch.read("out/play-0.jsonl").len());
        assert!(
            gap(&scratch, game, "small.jsonl") <= 1.5 * gap(&scratch, game, "out/play-0.jsonl")
        );
        let lists = small.matches('[').count() - (small.lines().count() - 1);
        assert!(flags.is_empty() || lists == 0);
    }
}

#[test]
fn the_best_equilibrium_of_chicken_keeps_its_utilities_unless_they_are_freed() {
    let scratch = Scratch::new();
    let chicken = r#"NFG 1 R "" { "A" "B" } { 2 2 } 6 6 7 2 2 7 0 0"#;
    scratch.write("chicken.nfg", chicken);
    scratch.run("optimum chicken.nfg --save-play best.jsonl");
    for (flags, report, expected) in [
        ("", "utility is as it was", [5.25, 5.25]),
        ("--pure", "utility is as it was", [5.25, 5.25]),
        ("--free-utilities", "utility is 3.25", [2.0, 7.0]),
    ] {
        let line = format!("compress chicken.nfg best.jsonl --out small.jsonl {flags}");
        assert!(scratch.run(&line).contains(report), "{flags}");
        let players = &scratch.json("verify chicken.nfg small.jsonl")["players"];
        let mut found = [0, 1].map(|player| players[player]["utility"].as_f64().unwrap());
        found.sort_by(f64::total_cmp);
        assert_eq!(found, expected, "{flags}");
    }
}

#[test]
fn a_gap_out_of_reach_changes_no_file_and_the_one_advised_is_met_in_place() {
    let scratch = Scratch::new();
    scratch.run("solve K3.3 --algorithm cfr --iterations 5 --save-play --out out");
    let line = "compress K3.3 out/play-0.jsonl --out out/play-0.jsonl --gap";
    scratch.refuses_harmlessly("out", &format!("{line} 1e-9"), &["nothing was written"]);
    let message = String::from_utf8(scratch.output(&format!("{line} 1e-9")).stderr).unwrap();
    let advice = message.split("ask for ").nth(1).unwrap();
    let advised: f64 = advice.split(' ').next().unwrap().parse().unwrap();
    assert!(advised < gap(&scratch, "K3.3", "out/play-0.jsonl"));
    scratch.run(&format!("{line} {advised}"));
    assert!(gap(&scratch, "K3.3", "out/play-0.jsonl") <= advised);
}

#[test]
fn bad_input_is_refused_and_changes_no_file() {
    let scratch = Scratch::new();
    scratch.run("solve K2.3 --algorithm cfr --iterations 5 --save-play --out out");
    scratch.run("export K2.3 --out out/game.efg");
    scratch.write(
        "out/cut.jsonl",
        scratch.read("out/play-0.jsonl") + "{\"weight\"",
    );
    for (rest, cause) in [
        (
            "out/play-0.jsonl --out out/new --pure",
            "profile 1 has a mixed choice",
        ),
        (
            "out/play-0.jsonl --out out/new --gap -1",
            "at least 0, not -1",
        ),
        ("out/play-0.jsonl --out out/new --gap nan", "not NaN"),
        ("out/play-0.jsonl --out out", "out is a folder"),
        ("out --out out/new", "out is not an ordinary file"),
        ("out/play-0.jsonl --out out/game.efg", "the game's own file"),
        ("out/cut.jsonl --out out/cut.jsonl", "cut.jsonl:7"),
        ("none.jsonl --out out/new", "none.jsonl"),
    ] {
        scratch.refuses_harmlessly("out", &format!("compress out/game.efg {rest}"), &[cause]);
    }
}
