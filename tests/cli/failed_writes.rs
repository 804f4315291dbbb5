//! A limit on the size of files stands in for a full disk.

use std::process::Output;

use crate::support::{PROGRAM, Scratch};

fn with_size_limit(scratch: &Scratch, blocks: u64, line: &str) -> Output {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" \"$@\"");
    let mut command = scratch.command("sh");
    command
        .args(["-c", &script, PROGRAM])
        .args(line.split_whitespace())
        .output()
        .unwrap()
}

/// Resumes under a limit that doubles until the run fits, and gives the messages on the way.
fn failures_until_it_fits(scratch: &Scratch, line: &str) -> String {
    scratch.run(&format!("{line} --out unbroken"));
    let (expected, mut messages) = (scratch.results("unbroken"), String::new());
    for blocks in [0].into_iter().chain((0..20).map(|power| 1 << power)) {
        let output = with_size_limit(scratch, blocks, &format!("{line} --resume --out out"));
        if output.status.success() {
            break;
        }
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{message}");
        assert!(
            message.contains("cannot write") && output.stdout.is_empty(),
            "{message}"
        );
        for (name, content) in scratch.results("out") {
            assert!(
                content == expected[&name],
                "{name} is short after {message}"
            );
        }
        messages += &message;
    }
    scratch.assert_same_results("out", "unbroken");
    messages
}

#[test]
fn a_failed_write_is_an_error_that_leaves_no_short_csv_and_resumes() {
    let scratch = Scratch::new();
    // The name is in every row, so the CSV needs more than twice the room of the journal.
    let game = format!("{}.efg", "long".repeat(50));
    scratch.run(&format!("export K3.3 --out {game}"));
    let messages = failures_until_it_fits(
        &scratch,
        &format!("solve {game} --iterations 100 --seeds 8"),
    );
    for file in ["manifest.json", "journal", "convergence.csv"] {
        assert!(messages.contains(file), "{file} is not in {messages}");
    }
}

#[test]
fn torn_play_files_and_checkpoints_resume() {
    let line = "solve K3.3 --iterations 500 --seeds 2 --save-play --checkpoint-every 0";
    let messages = failures_until_it_fits(&Scratch::new(), line);
    for file in ["checkpoint-", "play-"] {
        assert!(messages.contains(file), "{file} is not in {messages}");
    }
}

#[test]
fn a_finished_folder_survives_a_resume_that_cannot_write() {
    let scratch = Scratch::new();
    scratch.run("solve K3.3 --iterations 100 --seeds 4 --out out");
    let before = scratch.files("out");
    let output = with_size_limit(
        &scratch,
        4,
        "solve K3.3 --iterations 100 --seeds 4 --resume --out out",
    );
    assert_eq!(output.status.code(), Some(1));
    crate::support::assert_same(&scratch.files("out"), &before, "out");
}

#[test]
fn a_failed_export_keeps_the_earlier_file() {
    let scratch = Scratch::new();
    scratch.write("game.efg", "earlier");
    let output = with_size_limit(&scratch, 1, "export K3.3 --out game.efg");
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        scratch.files("").into_values().collect::<Vec<_>>(),
        [b"earlier"]
    );
}
