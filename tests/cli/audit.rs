//! `--audit`.

use icfr::{Algorithm, Existing};
use icfr_results::{FolderWriter, Manifest, jobs};

use crate::support::Scratch;

/// No multiplier makes these payoffs whole, so every sum rounds.
const UNEVEN: &str = r#"NFG 1 R "" { "A" "B" } { 3 3 }
0.1234567891 0 3141.592653 0.7 0 1.41421356237  0 2.7182818284 0.3 0.01 1999.987654321 0
2718.28182845 0 0 1.7320508075 0.577215664 0.2"#;

#[test]
fn every_algorithm_passes_its_audit() {
    let scratch = Scratch::new();
    scratch.write("uneven.nfg", UNEVEN);
    let names: Vec<_> = Algorithm::all().map(|it| it.to_string()).collect();
    let games = "games = ['K3.3', 'G2.3', 'uneven.nfg']";
    let config = format!("{games}\nalgorithms = {names:?}\niterations = 300\nseeds = 2");
    scratch.write("all.toml", config);
    for line in [
        "run all.toml --audit",
        "solve uneven.nfg --iterations 20000 --seeds 16 --threads 1 --audit",
    ] {
        let output = scratch.output(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{message}");
        assert!(message.contains("The audit passed"));
    }
}

#[test]
fn a_recorded_gap_that_the_evaluator_does_not_find_exits_with_1_and_its_place() {
    let (scratch, line) = (
        Scratch::new(),
        "solve K3.3 --iterations 100 --seeds 2 --out out",
    );
    scratch.run(line);
    let manifest = Manifest::read(&scratch.path("out")).unwrap();
    let job = jobs(&manifest).remove(0);
    let mut folder = FolderWriter::open(
        &scratch.path("out"),
        manifest,
        Existing::Resume,
        &icfr::Control::new(),
    )
    .unwrap();
    let mut record = folder.record(&job, 1).unwrap();
    record.points[5].players[2][1] += 1e-11;
    folder.add(&record).unwrap();
    drop(folder);

    let output = scratch.output(&format!("{line} --resume --audit"));
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(message.contains("icfr on K3.3, seed 1: round 10: player 3's EFCCE gap is"));
}

#[test]
fn every_algorithm_passes_its_audit_where_products_underflow() {
    let scratch = Scratch::new();
    scratch.write("subnormal.efg", include_str!("subnormal.efg"));
    // Its leaves all round the same way, so their errors add up.
    let deals = r#""" 1/5000 "#.repeat(5000);
    let leaves = r#"t "" 1 "" { 7e-315 2e-315 } "#.repeat(3);
    let choices = format!(r#"p "" 1 1 "" {{ "a" "b" "c" }} 0 {leaves}"#).repeat(5000);
    let root = format!(r#"EFG 2 R "" {{ "A" "B" }} c "" 1 "" {{ {deals}}} 0 "#);
    scratch.write("deals.efg", root + &choices);
    let names: Vec<_> = Algorithm::all().map(|it| it.to_string()).collect();
    let games = "games = ['subnormal.efg', 'deals.efg']";
    let config = format!("{games}\nalgorithms = {names:?}\niterations = 40");
    scratch.write("all.toml", config);
    scratch.run("run all.toml --audit");
}
