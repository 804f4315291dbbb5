//! The example of an algorithm of one's own, and the page that presents it.

#[allow(dead_code, reason = "its `main` writes to the working directory")]
#[path = "../../crates/icfr/examples/own_learner.rs"]
mod own_learner;

const SOURCE: &str = include_str!("../../crates/icfr/examples/own_learner.rs");

#[test]
fn the_example_puts_both_algorithms_in_one_report() {
    let dir = tempfile::tempdir().unwrap();
    let report = own_learner::race(dir.path()).unwrap();
    let folder = report.parent().unwrap();
    let figure = icfr_report::convergence_svg(folder).unwrap();
    assert!(report.is_file() && figure.contains(">icfr") && figure.contains(">local-hedge"));
    let finals = icfr::Results::open(folder).unwrap().finals().unwrap();
    assert!(finals[0].efce.mean < 0.01 && finals[1].nfcce.mean < 0.01);
    assert!(SOURCE.lines().count() < 80);
}

#[test]
fn the_page_has_the_code_of_the_example() {
    let blocks = include_str!("../../docs/own-algorithm.md").split("```rust");
    let blocks = blocks.skip(1).filter_map(|it| it.split("```").next());
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//!");
    let on_page: Vec<_> = blocks.flat_map(str::lines).filter(is_code).collect();
    assert_eq!(on_page, SOURCE.lines().filter(is_code).collect::<Vec<_>>());
}
