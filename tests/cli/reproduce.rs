//! `reproduce`.

use crate::support::{Scratch, column, repository};

#[test]
fn reproduce_writes_the_report_outside_the_checkout() {
    let scratch = Scratch::new();
    let text = scratch.run("reproduce --seeds 2 --iterations 100");
    let sizes = |line: &str| {
        line.split_whitespace()
            .eq(["L3.3", "3", "3294", "7687", "116943"])
    };
    assert!(text.lines().any(sizes), "{text}");
    let rows = scratch.rows("runs/paper/convergence.csv");
    assert_eq!(
        column(&rows, "game"),
        ["K3.3", "K3.4", "G2.3", "G2.4", "G3.3", "L3.3", "BS"]
    );
    assert_eq!(column(&rows, "seed"), ["0", "1"]);
    assert_eq!(
        column(&scratch.rows("runs/paper/payoffs.csv"), "seed").len(),
        100
    );
    assert!(scratch.read("runs/paper/report.html").contains("<svg"));
    for name in [
        "figures/convergence.svg",
        "figures/payoffs.svg",
        "tables/sizes.tex",
        "optima.json",
    ] {
        assert!(scratch.has(&format!("runs/paper/{name}")), "{name}");
    }
}

#[test]
fn the_built_in_config_is_the_one_in_bench_configs() {
    let read = |path| std::fs::read_to_string(repository(path)).unwrap();
    assert_eq!(
        read("crates/icfr/paper.toml"),
        read("bench-configs/paper.toml")
    );
}
