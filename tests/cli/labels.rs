//! Users' labels stay text in every file that is written.

use crate::support::{Scratch, column};

const GAME: &str = r#"EFG 2 R "<b>" { "=1+1" "<b>" }
p "" 1 1 "@sum" { "=1+1" "<b> \"quoted\"" } 0
p "" 2 1 "<b>" { "a,b" "$x_1$ & 100%" } 0
t "" 1 "<b>" { 1, 0 }
t "" 2 "=1+1" { 0, 2 }
t "" 3 "" { 0.5, 1 }
"#;

/// Windows allows no `<` in a file's name.
const FILE: &str = if cfg!(windows) {
    "=1+1.efg"
} else {
    "=1+1<b>.efg"
};

#[test]
fn labels_are_not_formulas_or_markup_in_any_result() {
    let scratch = Scratch::new();
    scratch.write(FILE, GAME);
    scratch.write("c.toml", format!(
        "games = ['{FILE}']\nalgorithms = ['icfr', 'cfr']\niterations = 100\nseeds = 2\nsave_play = true\n\
         [payoffs]\ngame = '{FILE}'\nseeds = 2\niterations = 10"
    ));
    scratch.run("reproduce --config c.toml --out out");
    for (name, content) in scratch.files("out") {
        assert!(!name.contains(['<', '=']), "{name}");
        let text = String::from_utf8(content).unwrap();
        match name.rsplit('.').next().unwrap() {
            "csv" => {
                let rows = scratch.rows(&format!("out/{name}"));
                let mut cells = rows.iter().flat_map(|row| row.values());
                assert!(!cells.any(|cell| cell.starts_with(['=', '@'])), "{name}");
                assert_eq!(column(&rows, "game"), [format!("'{FILE}")], "{name}");
            }
            "svg" | "html" | "md" | "tex" => assert!(!text.contains("<b>"), "{name}"),
            _ => {}
        }
    }
    for (name, escaped) in [
        ("report.html", "&lt;b&gt;"),
        ("figures/payoffs.svg", "&lt;b&gt;"),
        ("tables/sizes.md", "&lt;b&gt;"),
        ("tables/sizes.tex", r"\textless{}b\textgreater{}"),
        ("tables/sizes.csv", ",'=1+1,"),
    ] {
        assert!(
            scratch.read(&format!("out/{name}")).contains(escaped),
            "{name}"
        );
    }
    let results = icfr::Results::open(&scratch.path("out")).unwrap();
    assert_eq!(results.finals().unwrap()[0].game, FILE);
}

#[test]
fn labels_survive_export() {
    let scratch = Scratch::new();
    scratch.write("game.efg", GAME);
    scratch.run("export game.efg --out copy.efg");
    let copy = scratch.read("copy.efg");
    for label in [r#""=1+1""#, r#""<b> \"quoted\"""#, r#""$x_1$ & 100%""#] {
        assert!(copy.contains(label), "{label} is not in {copy}");
    }
    assert_eq!(
        scratch.run("verify copy.efg --uniform"),
        scratch.run("verify game.efg --uniform")
    );
}

#[test]
fn labels_cannot_steer_the_terminal() {
    let scratch = Scratch::new();
    scratch.write("game.efg", GAME.replace("<b>", "\u{1b}[2J"));
    for line in [
        "info game.efg",
        "solve game.efg --iterations 10",
        "verify game.efg --uniform",
    ] {
        let text = scratch.run(line);
        assert!(text.contains("[2J") && !text.contains('\u{1b}'), "{line}");
    }
}
