//! Outputs that would lose something are refused before the work, and the others keep their modes.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::Scratch;

/// A run that would never end, so a refusal of it came before the work.
const ENDLESS: &str = "solve game.efg --iterations 1e12";
const SOLVE: &str = "solve game.efg --iterations 20 --save-play --out out";

fn with_game() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("export K2.3 --out game.efg");
    scratch
}

fn link(scratch: &Scratch, name: &str, to: &str) {
    symlink(to, scratch.path(name)).unwrap();
}

fn hard_link(scratch: &Scratch, name: &str, to: &str) {
    fs::hard_link(scratch.path(to), scratch.path(name)).unwrap();
}

#[test]
fn two_outputs_on_one_path_are_refused_however_it_is_spelt() {
    let scratch = with_game();
    scratch.write("old.svg", "earlier");
    hard_link(&scratch, "hard.svg", "old.svg");
    link(&scratch, "soft.svg", "old.svg");
    link(&scratch, "dangling.svg", "new.svg");
    link(&scratch, "here", ".");
    let absolute = scratch.path("new.svg");
    for (play, picture) in [
        ("new.svg", "new.svg"),
        ("new.svg", "./missing/../new.svg"),
        ("new.svg", absolute.to_str().unwrap()),
        ("new.svg", "here/new.svg"),
        ("new.svg", "dangling.svg"),
        ("old.svg", "soft.svg"),
        ("old.svg", "hard.svg"),
        ("new.svg", "new.svg/inside.svg"),
    ] {
        let line = format!("optimum game.efg --save-play {play} --picture {picture}");
        scratch.refuses(&line, &["clashes with --save-play"]);
        assert!(!scratch.has("new.svg") && !scratch.has("missing"));
        assert_eq!(scratch.read("old.svg"), "earlier");
    }
    scratch.run("optimum game.efg --save-play /dev/null --picture /dev/null");
}

#[test]
fn no_command_writes_over_its_game_or_its_config() {
    let scratch = with_game();
    scratch.run(SOLVE);
    hard_link(&scratch, "hard.svg", "game.efg");
    link(&scratch, "soft.svg", "game.efg");
    for command in [
        "export game.efg --out",
        "compress game.efg out/play-0.jsonl --out",
        "optimum game.efg --save-play",
        "optimum game.efg --picture",
        "optimum game.efg --region",
        "solve game.efg --picture",
    ] {
        for path in ["new/../game.efg", "hard.svg", "soft.svg"] {
            scratch.refuses_harmlessly("", &format!("{command} {path}"), &["the game's own file"]);
        }
    }
    scratch.write("out/state/game.efg", scratch.read("game.efg"));
    scratch.write("out/state/c.toml", "games = ['K2.3']");
    scratch.write("c.toml", "games = ['out/state/game.efg']");
    for command in [
        "solve out/state/game.efg",
        "run c.toml",
        "run out/state/c.toml",
        "reproduce --config c.toml",
    ] {
        let line = format!("{command} --out out --overwrite");
        scratch.refuses_harmlessly("", &line, &["would be lost"]);
    }
}

#[test]
fn a_result_folders_own_paths_are_refused_and_the_rest_of_it_is_free() {
    let scratch = with_game();
    for (out, picture) in [
        ("out", "out/figures/convergence.svg"),
        ("out", "out/state/a.svg"),
        ("out", "out/tables"),
        ("a.svg", "a.svg"),
        ("a.svg/out", "a.svg"),
    ] {
        let line = format!("{ENDLESS} --out {out} --picture {picture}");
        scratch.refuses_harmlessly("", &line, &["needed by the result folder"]);
    }
    scratch.run(&format!("{SOLVE} --picture out/figures/mine.svg"));
    link(&scratch, "soft.svg", "out/summary.csv");
    for line in [
        "export game.efg --out out/manifest.json",
        "optimum game.efg --save-play out/play-0.jsonl",
        "optimum game.efg --region out/figures/payoffs.svg",
        "solve game.efg --picture soft.svg",
        "compress game.efg out/play-0.jsonl --out out/convergence.csv",
    ] {
        scratch.refuses_harmlessly("", line, &["needed by the result folder"]);
    }
    scratch.run("optimum game.efg --save-play out/play-1.jsonl");
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_game_is_read() {
    let scratch = with_game();
    link(&scratch, "loop.svg", "loop.svg");
    for command in [
        "export none.efg --out",
        "compress none.efg none.jsonl --out",
        "optimum none.efg --save-play",
        "optimum none.efg --picture",
        "optimum none.efg --region",
        "solve none.efg --picture",
    ] {
        for path in ["game.efg/new/a.svg", "loop.svg", &"long".repeat(99)] {
            let output = scratch.output(&format!("{command} {path}"));
            let message = String::from_utf8(output.stderr).unwrap();
            assert_eq!(output.status.code(), Some(1), "{message}");
            assert!(message.contains(&format!("cannot write {path}")));
        }
        scratch.refuses(&format!("{command} new/"), &["is a folder"]);
        scratch.refuses(&format!("{command} new/a.svg"), &["none.efg"]);
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn svg_is_refused_under_another_formats_suffix_and_the_name_advised_is_taken() {
    let scratch = with_game();
    link(&scratch, "soft.svg", "printed.csv");
    for command in [
        "solve game.efg --iterations 9 --picture",
        "optimum game.efg --picture",
        "optimum game.efg --region",
    ] {
        for path in ["a.png", "a.PDF", "a.svgz", "a.jsonl"] {
            scratch.refuses(&format!("{command} {path}"), &["are SVG", "a.svg"]);
            assert!(!scratch.has(path));
        }
        for path in ["a.svg", "a.SVG", "K2.3", "bare", "a.v2", "soft.svg"] {
            scratch.run(&format!("{command} {path}"));
            assert!(scratch.read(path).contains("<svg"));
        }
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_and_a_link_to_it_stays_one() {
    let scratch = with_game();
    link(&scratch, "soft.efg", "copy.efg");
    let resume = format!("{SOLVE} --resume");
    let overwrite = format!("{SOLVE} --overwrite");
    let in_place = "compress game.efg out/play-0.jsonl --out out/play-0.jsonl";
    for (line, file) in [
        ("export game.efg --out soft.efg", "copy.efg"),
        ("optimum game.efg --save-play best.jsonl", "best.jsonl"),
        ("optimum game.efg --picture best.svg", "best.svg"),
        (&resume, "out/convergence.csv"),
        (&resume, "out/manifest.json"),
        (&overwrite, "out/summary.csv"),
        (&overwrite, "out/play-0.jsonl"),
        ("plot out", "out/report.html"),
        (in_place, "out/play-0.jsonl"),
    ] {
        scratch.run(line);
        for mode in [0o600, 0o775] {
            fs::set_permissions(scratch.path(file), Permissions::from_mode(mode)).unwrap();
            scratch.run(line);
            let kept = scratch.path(file).metadata().unwrap().permissions().mode();
            assert_eq!(kept & 0o777, mode, "{file}");
        }
    }
    assert!(scratch.path("soft.efg").is_symlink());
}
