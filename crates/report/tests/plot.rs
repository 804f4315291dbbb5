//! Plots made-up folders, and reads what comes out.

mod common;

use std::collections::HashSet;
use std::fs;

use common::{Sweep, add_payoffs, column, edit, names, read};
use icfr_report::{ReportFault, convergence_svg, plot};
use roxmltree::{Document, ParsingOptions};
use tempfile::TempDir;

const HOSTILE: [&str; 8] = [
    "=1+1",
    "<b>",
    "a_b$\\",
    "|",
    "Müller \"博弈\"",
    "../../K3.3",
    "k3.3",
    "[x]\n&\u{1}\u{ffff}",
];

/// Plots, and checks that every figure and the page are well formed, inert and within their bounds.
fn plotted(dir: TempDir) -> TempDir {
    let elements = "svg title rect g path text tspan html head meta style body h1 h2 p figure figcaption code table thead tbody tr th td wbr";
    for path in plot(dir.path()).unwrap() {
        if !path
            .extension()
            .is_some_and(|extension| extension == "svg" || extension == "html")
        {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let options = ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        };
        let document = Document::parse_with_options(&text, options).unwrap();
        for node in document.descendants().filter(roxmltree::Node::is_element) {
            assert!(
                elements.split(' ').any(|name| node.has_tag_name(name)),
                "{node:?}"
            );
            let Some(outline) = node.attribute("d") else {
                continue;
            };
            let svg = node
                .ancestors()
                .find(|node| node.has_tag_name("svg"))
                .unwrap();
            for point in outline.split(['M', 'L']).skip(1) {
                let point = point.split(['m', 'z']).next().unwrap();
                for (value, side) in point.split(' ').zip(["width", "height"]) {
                    let side: f64 = svg.attribute(side).unwrap().parse().unwrap();
                    assert!(
                        (0.0..=side).contains(&value.parse().unwrap()),
                        "{point} in {}",
                        path.display()
                    );
                }
            }
        }
    }
    dir
}

fn labels(dir: &TempDir, figure: &str) -> Vec<String> {
    let svg = read(dir, &format!("figures/{figure}.svg"));
    let document = Document::parse(&svg).unwrap();
    let texts = document
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    let parts = |text: roxmltree::Node| {
        text.children()
            .filter_map(|part| part.text())
            .collect::<Vec<_>>()
            .join("^")
    };
    texts.map(parts).collect()
}

fn says(dir: &TempDir, figure: &str, words: &str) -> bool {
    labels(dir, figure).join(" ").contains(words)
}

fn number(dir: &TempDir, table: &str, key: &str) -> f64 {
    column(dir, table, key)[0].parse().unwrap()
}

fn refusal(file: &str, change: impl Fn(&str) -> String) -> String {
    let dir = Sweep::default().write();
    edit(&dir, file, change);
    let message = plot(dir.path()).unwrap_err().to_string();
    assert!(!dir.path().join("figures").exists());
    message[dir.path().as_os_str().len() + 1..].to_owned()
}

#[test]
fn slopes_are_the_exponents_of_the_last_two_decades() {
    let law = |game: f64, _, _, round: f64| round.max(100.0).powf(-1.0 + game / 2.0);
    let dir = plotted(
        Sweep {
            games: names(&["a", "b"]),
            law,
            ..Sweep::default()
        }
        .write(),
    );
    let slopes = column(&dir, "slopes", "slope");
    assert!((slopes[0].parse::<f64>().unwrap() + 1.0).abs() < 1e-12);
    assert!((slopes[1].parse::<f64>().unwrap() + 0.5).abs() < 1e-12);
    assert_eq!(column(&dir, "slopes", "from_round"), ["100", "100"]);
}

#[test]
fn thresholds_are_the_first_recorded_rounds_within_each_level() {
    let dir = plotted(
        Sweep {
            rounds: 2000,
            ..Sweep::default()
        }
        .write(),
    );
    assert_eq!(column(&dir, "thresholds", "rounds_to_0.1"), ["10"]);
    assert_eq!(column(&dir, "thresholds", "seconds_to_0.01"), ["0.1"]);
    assert_eq!(column(&dir, "thresholds", "rounds_to_0.0001"), [""]);
    assert!(!dir.path().join("tables/paper-time.csv").exists());
}

#[test]
fn the_papers_nine_hours_stand_beside_the_time_to_each_gap() {
    let dir = plotted(
        Sweep {
            games: names(&["L3.3"]),
            ..Sweep::default()
        }
        .write(),
    );
    assert_eq!(column(&dir, "paper-time", "gap"), ["EFCE", "NFCCE"]);
    assert_eq!(column(&dir, "paper-time", "rounds"), ["10", "1"]);
    assert_eq!(
        column(&dir, "paper-time", "paper_seconds"),
        ["32400", "32400"]
    );
}

#[test]
fn final_values_are_means_over_seeds_with_a_share_of_a_positive_optimum() {
    for (best, share) in [(10.0, "50.0"), (1e-9, ""), (-2.0, "")] {
        let dir = Sweep::default().write();
        add_payoffs(dir.path(), "K3.3", best, &[]);
        let dir = plotted(dir);
        assert!((number(&dir, "final", "efce_mean") - 8e-5).abs() < 1e-15);
        assert_eq!(number(&dir, "final", "welfare_mean"), 5.0);
        assert_eq!(number(&dir, "final", "welfare_std"), 2.0);
        assert_eq!(column(&dir, "final", "percent_of_optimum"), [share]);
        assert_eq!(number(&dir, "payoffs", "utility_2_mean"), 3.0);
        assert_eq!(number(&dir, "payoffs", "welfare_max"), 7.0);
    }
}

#[test]
fn welfare_is_placed_between_the_worst_and_the_best_equilibrium() {
    for (worst, best, place) in [(4.0, 8.0, 25.0), (-15.0, 10.0, 80.0), (5.0, 5.0, 100.0)] {
        let dir = Sweep::default().write();
        let ranges = serde_json::json!([{"name": "K3.3", "worst": worst, "best": best}]);
        let optima = serde_json::json!({"version": 1, "games": [], "ranges": ranges});
        std::fs::write(dir.path().join("optima.json"), optima.to_string()).unwrap();
        let dir = plotted(dir);
        assert_eq!(number(&dir, "final", "percent_of_range"), place);
        assert_eq!(number(&dir, "optima", "worst_efce"), worst);
        assert!(!read(&dir, "tables/final.md").contains('–'));
    }
}

#[test]
fn means_never_cover_only_the_slow_seeds() {
    let dir = plotted(
        Sweep {
            target: Some(0.01),
            ..Sweep::default()
        }
        .write(),
    );
    assert_eq!(column(&dir, "slopes", "to_round"), ["40"]);
    assert_eq!(column(&dir, "final", "seeds"), ["3"]);
    let mean = (0.4 / 40.0 + 0.8 / 100.0 + 1.2 / 158.0) / 3.0;
    assert!((number(&dir, "final", "efce_mean") - mean).abs() < 1e-12);
    assert_eq!(column(&dir, "thresholds", "rounds_to_0.01"), ["158"]);
    assert!(says(&dir, "convergence", "where each seed ended"));
}

#[test]
fn several_algorithms_race_and_cfr_is_explained() {
    let algorithms = names(&["icfr", "cfr(minimizer=rm+)"]);
    let dir = plotted(
        Sweep {
            algorithms,
            ..Sweep::default()
        }
        .write(),
    );
    for figure in ["race-rounds", "race-seconds", "convergence"] {
        assert!(says(&dir, figure, "cfr minimises only the NFCCE gap"));
    }
    let alone = plotted(Sweep::default().write());
    assert!(!alone.path().join("figures/race-rounds.svg").exists());
    assert!(!says(&alone, "convergence", "minimises"));
}

#[test]
fn hostile_labels_stay_text() {
    let sweep = Sweep {
        games: names(&HOSTILE),
        players: names(&HOSTILE),
        ..Sweep::default()
    };
    let dir = plotted(sweep.write());
    let legend = labels(&dir, "convergence");
    assert!(
        HOSTILE[..7]
            .iter()
            .all(|name| legend.iter().any(|label| label == name))
    );
    assert_eq!(column(&dir, "final", "game")[..2], ["'=1+1", "<b>"]);
    let (markdown, latex) = (
        read(&dir, "tables/final.md"),
        read(&dir, "tables/final.tex"),
    );
    for cell in [
        "| &lt;b&gt; |",
        r"| a\_b\$\\ |",
        r"| \| |",
        r"| \[x\]\\n&amp;",
    ] {
        assert!(markdown.contains(cell), "{cell}");
    }
    for cell in [
        r"\textless{}b\textgreater{} &",
        r"a\_b\$\textbackslash{} &",
        "{@{}l@{}}{[}x]",
    ] {
        assert!(latex.contains(cell), "{cell}");
    }
}

#[test]
fn an_algorithm_may_have_any_name_and_its_note_comes_from_the_manifest() {
    let dir = Sweep {
        algorithms: names(&HOSTILE),
        ..Sweep::default()
    }
    .write();
    edit(&dir, "manifest.json", |text| {
        let mut manifest: serde_json::Value = serde_json::from_str(text).unwrap();
        let entry =
            |name| serde_json::json!({"dynamics": name, "sampled": true, "concept": "efcce"});
        manifest["settings"]["algorithms"] = HOSTILE.into();
        manifest["settings"]["algorithm_settings"] = HOSTILE.map(entry).into();
        manifest.to_string()
    });
    let dir = plotted(dir);
    assert!(says(
        &dir,
        "race-rounds",
        "<b> minimises only the EFCCE gap"
    ));
    assert_eq!(column(&dir, "final", "algorithm")[..2], ["'=1+1", "<b>"]);
    assert!(read(&dir, "tables/final.tex").contains(r"a\_b\$\textbackslash{}"));
}

#[test]
fn every_game_gets_a_portable_file_of_its_own() {
    let mut games = names(&HOSTILE);
    games.extend(["x".repeat(400), "x".repeat(401)]);
    let dir = plotted(
        Sweep {
            games,
            rounds: 1,
            ..Sweep::default()
        }
        .write(),
    );
    let files = fs::read_dir(dir.path().join("figures")).unwrap();
    let files: HashSet<_> = files
        .map(|file| file.unwrap().file_name().to_string_lossy().to_lowercase())
        .collect();
    assert_eq!(files.len(), 1 + HOSTILE.len() + 2);
    assert!(files.iter().all(|file| {
        file.len() < 100
            && file
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || ".-".contains(c))
    }));
}

#[test]
fn zero_gaps_get_a_row_of_their_own_and_no_slope() {
    let dir = plotted(
        Sweep {
            law: |_, _, _, _| 0.0,
            ..Sweep::default()
        }
        .write(),
    );
    assert!(labels(&dir, "convergence").contains(&"0".into()));
    assert!(says(&dir, "convergence", "exactly 0"));
    assert_eq!(column(&dir, "slopes", "slope"), [""]);
}

#[test]
fn bands_below_zero_are_cut_and_explained() {
    let dir = plotted(
        Sweep {
            law: |_, _, seed, round| seed.powi(8) / round,
            ..Sweep::default()
        }
        .write(),
    );
    assert!(says(&dir, "convergence", "is cut"));
}

#[test]
fn extreme_gaps_get_few_whole_powers_of_ten() {
    let law = |game, _, _, _| if game == 0.0 { 1e18 } else { 1e-17 };
    let dir = plotted(
        Sweep {
            games: names(&["a", "b"]),
            seeds: 1,
            rounds: 1,
            law,
            ..Sweep::default()
        }
        .write(),
    );
    let labels = labels(&dir, "convergence");
    assert!(labels.contains(&"10^18".into()) && labels.contains(&"10^−15".into()));
    assert!(labels.len() < 25);
}

#[test]
fn a_region_may_be_a_polygon_a_segment_or_a_point() {
    let regions: [&[[f64; 2]]; 4] = [
        &[[0.0, 0.0], [9.0, 1.0], [1.0, 9.0]],
        &[[0.0, 0.0], [1e300, -1e300]],
        &[[1.0, 2.0]],
        &[[0.0, 0.0]],
    ];
    for region in regions {
        let dir = Sweep {
            seeds: 1,
            ..Sweep::default()
        }
        .write();
        add_payoffs(dir.path(), "K3.3", 10.0, region);
        assert!(says(&plotted(dir), "payoffs", "best welfare"));
    }
}

#[test]
fn a_folder_without_rows_says_so() {
    let dir = plotted(
        Sweep {
            algorithms: Vec::new(),
            ..Sweep::default()
        }
        .write(),
    );
    assert!(says(&dir, "convergence", "nothing to draw"));
}

#[test]
fn files_saved_by_a_spreadsheet_give_the_same_figure() {
    let dir = plotted(
        Sweep {
            games: names(&HOSTILE),
            ..Sweep::default()
        }
        .write(),
    );
    for file in [
        "convergence.csv",
        "summary.csv",
        "clock.csv",
        "timing.csv",
        "manifest.json",
    ] {
        edit(&dir, file, |text| {
            format!("\u{feff}{}", text.replace('\n', "\r\n"))
        });
    }
    assert_eq!(
        convergence_svg(dir.path()).unwrap(),
        read(&dir, "figures/convergence.svg")
    );
}

#[test]
fn foreign_newer_and_unfinished_folders_are_refused() {
    let swap = |from: &str, to: &str| refusal("manifest.json", |text| text.replace(from, to));
    assert!(swap("\"version\": 1", "\"version\": 2").contains("upgrade"));
    assert!(swap("true", "false").contains("--resume"));
    assert!(swap("true", "tru").starts_with("manifest.json:2: "));
    let empty = tempfile::tempdir().unwrap();
    assert!(matches!(
        plot(empty.path()).unwrap_err().fault,
        ReportFault::NotResults
    ));
}

#[test]
fn a_bad_cell_is_refused_with_its_file_and_line() {
    for (row, cause) in [
        ("K3.3,icfr,0,1,1,NaN,0,0,0", "efce is \"NaN\""),
        ("K3.3,icfr,0,1,1,0,-1,0,0", "efcce is \"-1\""),
        ("K3.3,icfr,0,0,1,0,0,0,0", "iteration is \"0\""),
        ("K3.3,icfr,0,1,3,0,0,0,0", "player is \"3\""),
        ("K9.9,icfr,0,1,1,0,0,0,0", "manifest.json does not list"),
        ("K3.3,icfr,0", "the row has 3 cells"),
    ] {
        let message = refusal("convergence.csv", |text| {
            text.replacen('\n', &format!("\n{row}\n"), 1)
        });
        assert!(
            message.starts_with(&format!("convergence.csv:2: {cause}")),
            "{message}"
        );
    }
    assert!(
        refusal("clock.csv", |text| text.replace(',', ";")).starts_with("clock.csv:1: the header")
    );
}

#[test]
fn a_file_cut_between_rows_is_refused() {
    // A player's row, a round's rows, and a whole seed.
    for (file, lost) in [
        ("convergence.csv", 1),
        ("convergence.csv", 2),
        ("convergence.csv", 42),
        ("summary.csv", 1),
    ] {
        let message = refusal(file, |text| {
            text.split_inclusive('\n')
                .take(text.lines().count() - lost)
                .collect()
        });
        assert!(
            message.starts_with(file) && message.contains("missing or repeated"),
            "{message}"
        );
    }
}

#[test]
fn a_failed_write_is_an_error_and_leaves_no_partial_file() {
    let dir = Sweep::default().write();
    fs::create_dir_all(dir.path().join("figures/convergence.svg")).unwrap();
    assert!(matches!(
        plot(dir.path()).unwrap_err().fault,
        ReportFault::Write(_)
    ));
    assert_eq!(fs::read_dir(dir.path().join("figures")).unwrap().count(), 1);
}
