//! Runs that are stopped part of the way, and resumed.

use std::io::{BufRead, BufReader, Read};
use std::process::Command;

use crate::support::{ALGORITHMS, PROGRAM, Running, Scratch};

/// The most rounds in a checkpoint of `out`.
fn saved_rounds(scratch: &Scratch) -> u64 {
    let entries = std::fs::read_dir(scratch.path("out/state"))
        .into_iter()
        .flatten()
        .flatten();
    let rounds = |entry: std::fs::DirEntry| {
        entry.file_name().to_str()?.strip_prefix("checkpoint-")?;
        let file = BufReader::new(std::fs::File::open(entry.path()).ok()?);
        let header: serde_json::Value = serde_json::from_str(&file.lines().nth(1)?.ok()?).ok()?;
        header["rounds"].as_u64()
    };
    entries.filter_map(rounds).max().unwrap_or(0)
}

pub fn send(signal: &str, running: &Running) {
    let line = format!("kill -s {signal} {}", running.0.id());
    assert!(
        Command::new("sh")
            .args(["-c", &line])
            .status()
            .unwrap()
            .success()
    );
}

/// Sends `signal` once `ready`, and checks how the run ends. Gives `false` if it finished first.
fn stop(scratch: &Scratch, line: &str, signal: &str, ready: impl Fn() -> bool) -> bool {
    let mut running = scratch.spawn(&format!("{line} --checkpoint-every 0 --resume --out out"));
    if running.reaches(ready) {
        send(signal, &running);
    }
    let mut message = String::new();
    running
        .0
        .stderr
        .take()
        .unwrap()
        .read_to_string(&mut message)
        .unwrap();
    let code = running.0.wait().unwrap().code();
    if scratch.has("out/convergence.csv") {
        return false;
    }
    if signal == "KILL" {
        assert_eq!(code, None, "{line}: {message}");
    } else {
        assert_eq!(code, Some(130), "{line}: {message}");
        assert!(message.contains("--resume"), "{message}");
    }
    true
}

/// Stops a run four times, each further on, and then lets it finish with the `last` flags.
/// A run that outpaces a signal proves nothing, so it is tried again at four times the size.
fn assert_resumes(line: impl Fn(u64) -> String, last: &str) {
    for size in [1, 4, 16, 64] {
        let (scratch, line) = (Scratch::new(), line(size));
        let stopped = stop(&scratch, &line, "KILL", || scratch.has("out/manifest.json"))
            && ["INT", "KILL", "TERM"].into_iter().all(|signal| {
                let before = saved_rounds(&scratch);
                stop(&scratch, &line, signal, || {
                    saved_rounds(&scratch) > before + 50
                })
            });
        if stopped {
            scratch.refuses("plot out", &["--resume"]);
            scratch.run(&format!("{line} --resume --out out {last}"));
            scratch.run(&format!("{line} --out unbroken"));
            scratch.assert_same_results("out", "unbroken");
            assert_eq!(
                scratch.files("out/state").len(),
                2,
                "only the journal and the lock stay"
            );
            return;
        }
    }
    panic!("every run finished before its signal");
}

#[test]
fn every_algorithm_resumes_to_the_same_rows_and_play() {
    for algorithm in ALGORITHMS.iter().chain(&[
        "icfr(minimizer=prm+)",
        "trigger(minimizer=hedge,weight_power=1)",
    ]) {
        let solve = format!("solve K3.3 --algorithm {algorithm} --seeds 2 --save-play");
        assert_resumes(
            |size| format!("{solve} --iterations {}", 20_000 * size),
            "--threads 1",
        );
    }
}

#[test]
fn batches_of_seeds_resume_at_another_vector_width() {
    let line = |size| {
        format!(
            "solve K3.4 --seeds 18 --threads 1 --iterations {}",
            10_000 * size
        )
    };
    assert_resumes(line, "--vectors portable");
}

#[test]
fn seeds_with_a_target_gap_resume_to_the_same_stops() {
    for flags in ["--seeds 16 --threads 1", "--seeds 3 --save-play"] {
        let line = |size| {
            format!(
                "solve K3.3 {flags} --iterations 1e7 --target-gap {}",
                2e-4 / size as f64
            )
        };
        assert_resumes(line, "");
    }
}

#[test]
fn finished_seeds_are_kept_and_not_run_again() {
    for seeds in [50, 500, 5000] {
        let scratch = Scratch::new();
        let line = format!("solve K3.3 --iterations 300 --seeds {seeds} --threads 1");
        let journal =
            || std::fs::read_to_string(scratch.path("out/state/journal")).unwrap_or_default();
        if stop(&scratch, &line, "KILL", || {
            journal().matches('\n').count() >= 2
        }) {
            let before = journal();
            scratch.run(&format!("{line} --resume --out out"));
            assert!(journal().starts_with(&before[..=before.rfind('\n').unwrap()]));
            assert_eq!(journal().lines().count(), seeds);
            scratch.run(&format!("{line} --out unbroken"));
            return scratch.assert_same_results("out", "unbroken");
        }
    }
    panic!("every run finished before its signal");
}

#[test]
fn a_background_job_under_nohup_saves_its_work_when_terminated() {
    let scratch = Scratch::new();
    let script = "trap '' HUP INT; exec \"$0\" solve K3.3 --iterations 1e12 --checkpoint-every 1e9 --out out";
    let mut running = Running::start(scratch.command("sh").args(["-c", script, PROGRAM]));
    assert!(running.reaches(|| scratch.has("out/manifest.json")));
    for signal in ["HUP", "TERM", "TERM"] {
        send(signal, &running);
    }
    let mut message = String::new();
    running
        .0
        .stderr
        .take()
        .unwrap()
        .read_to_string(&mut message)
        .unwrap();
    assert_eq!(running.0.wait().unwrap().code(), Some(130));
    assert!(
        message.contains("what was done is kept in out"),
        "{message}"
    );
}

#[test]
fn a_signal_saves_the_seed_in_progress() {
    let scratch = Scratch::new();
    let mut running =
        scratch.spawn("solve K3.3 --iterations 1e12 --checkpoint-every 1e9 --save-play --out out");
    assert!(running.reaches(|| scratch.has("out/state/play-1-0")));
    send("INT", &running);
    assert_eq!(running.0.wait().unwrap().code(), Some(130));
    assert!(saved_rounds(&scratch) > 0);
    assert!(scratch.results("out").is_empty());
}

#[test]
fn an_interrupted_export_leaves_no_draft() {
    let scratch = Scratch::new();
    let mut running = scratch.spawn("export K3.100 --out game.efg");
    assert!(running.reaches(|| scratch.has(".game.efg.partial")));
    send("INT", &running);
    assert_eq!(running.0.wait().unwrap().code(), Some(130));
    assert!(!scratch.has(".game.efg.partial") && !scratch.has("game.efg"));
}
