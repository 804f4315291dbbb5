//! The tables under `pdflatex`. `.ci/run` includes these tests where it is installed.

use std::fmt::Write;

use crate::support::Scratch;

/// Sets every table of `folder` in an `article` of each size, and returns how many there were.
fn assert_tables_fit(scratch: &Scratch, folder: &str) -> usize {
    let mut tables = scratch.files(&format!("{folder}/tables"));
    tables.retain(|name, _| name.rsplit('.').next() == Some("tex"));
    for points in [10, 11, 12] {
        let mut document = format!("\\documentclass[{points}pt]{{article}}\\begin{{document}}\n");
        for name in tables.keys() {
            writeln!(document, "\\input{{{folder}/tables/{name}}}\\clearpage").unwrap();
        }
        scratch.write("all.tex", document + "\\end{document}\n");
        let output = scratch
            .command("pdflatex")
            .args(["-interaction=nonstopmode", "-halt-on-error", "all.tex"])
            .output()
            .unwrap();
        let log = std::fs::read(scratch.path("all.log")).unwrap();
        let log = String::from_utf8_lossy(&log);
        let flawed = log.contains("Overfull") || log.contains("Missing character");
        assert!(output.status.success() && !flawed, "{points}pt: {log}");
    }
    tables.len()
}

#[test]
#[ignore = "needs pdflatex"]
fn every_table_of_reproduce_fits_the_page() {
    let scratch = Scratch::new();
    scratch.run("reproduce --seeds 2 --iterations 1000 --out out");
    assert!(assert_tables_fit(&scratch, "out") >= 8);
}

#[test]
#[ignore = "needs pdflatex"]
fn tables_of_many_long_names_run_over_pages() {
    let scratch = Scratch::new();
    let games: Vec<_> = (1..=30)
        .map(|items| format!("sheriff(items={items},bribe=1,rounds=1,item_value=1234567)"))
        .collect();
    let algorithms = "['icfr', 'trigger(minimizer=hedge,weight_power=4)']";
    let config =
        format!("games = {games:?}\nalgorithms = {algorithms}\niterations = 20\nseeds = 2");
    scratch.write("c.toml", config);
    scratch.run("reproduce --config c.toml --out out");
    assert!(assert_tables_fit(&scratch, "out") >= 5);
}

#[test]
#[ignore = "needs pdflatex"]
fn a_name_of_any_characters_compiles_and_fits() {
    let ranges = [
        ' '..='\u{5ff}',
        '\u{1e00}'..='\u{27ff}',
        '\u{fb00}'..='\u{fb06}',
    ];
    let characters: Vec<char> = ranges.into_iter().flatten().collect();
    let mut names: Vec<String> = characters.chunks(40).map(String::from_iter).collect();
    let accents = || '\u{300}'..='\u{333}';
    for base in ['e', 'I', 'i', 'ø', 'Þ', 'ĳ', 'ß', 'µ', '%', '\\', ' ', '{'] {
        names.push(accents().flat_map(|accent| [base, accent]).collect());
        names.push(
            accents()
                .flat_map(|accent| [base, '\u{301}', accent])
                .collect(),
        );
    }
    names.extend(["Wałęsa", "Þór", "[1]", "*", "博弈😀\u{ffff}", "\n\n", ""].map(String::from));
    names.extend(["W", "m", "[", ". ", "‰"].map(|text| text.repeat(5000)));
    let quoted = |name: &String| format!("\"{} \"", name.replace('\\', r"\\").replace('"', "\\\""));
    let players = names.iter().map(quoted).collect::<Vec<_>>().join(" ");
    let payoffs = "0 ".repeat(names.len());
    let scratch = Scratch::new();
    let game = format!("EFG 2 R \"\" {{ {players} }}\nt \"\" 1 \"\" {{ {payoffs} }}\n");
    scratch.write("Þór-Wałęsa.efg", game);
    scratch.run("solve Þór-Wałęsa.efg --iterations 1 --out out");
    scratch.run("plot out");
    assert!(assert_tables_fit(&scratch, "out") >= 5);
}
