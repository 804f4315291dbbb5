//! Config files.

use icfr::Config;

use crate::support::{Scratch, column, repository};

#[test]
fn a_bad_config_is_refused_with_its_line_and_cause() {
    let scratch = Scratch::new();
    for (text, line, cause) in [
        (
            "iteration = 5",
            2,
            "the nearest known key is \"iterations\"",
        ),
        (
            "algorithm = 'cfr'",
            2,
            "the nearest known key is \"algorithms\"",
        ),
        ("\nseeds = 'five'", 3, "expected a whole number"),
        ("seeds = -1", 2, "at least 0"),
        ("seeds = 0", 2, "seeds must be from 1"),
        ("iterations = 1.5", 2, "not 1.5"),
        ("target_gap = nan", 2, "finite"),
        ("save_play = 'yes'", 2, "true or false"),
        ("points_per_decade = 101", 2, "from 1 to 100"),
        ("max_memory = '4'", 2, "with a unit"),
        ("version = 2", 2, "version 1"),
        ("algorithms = []", 2, "at least one"),
        ("algorithms = ['cfr', 'CFR']", 2, "cfr twice"),
        (
            "algorithms = [\n'cfr',\n'triger']",
            4,
            "nearest is \"trigger\"",
        ),
        ("minimizer = 'rm++'", 2, "nearest is \"rm+\""),
        ("seeds = 1\nseeds = 2", 3, "duplicate"),
        ("seeds: 1", 2, "="),
        ("[payoffs]\nseeds = 1", 2, "needs the key \"game\""),
        ("[payoffs]\ngame = 'BS'\nseed = 1", 4, "\"seeds\""),
        ("[payoffs]\ngame = 'BS'\nseeds = 0", 4, "payoffs.seeds"),
    ] {
        scratch.write("c.toml", format!("games = ['K2.3']\n{text}\n"));
        scratch.refuses("run c.toml", &[&format!("c.toml:{line}: "), cause]);
    }
    for (text, causes) in [
        ("seeds = 1", ["c.toml:1: ", "\"games\" is missing"]),
        ("games = []", ["c.toml:1: ", "at least one game"]),
        ("games = [\n'K3.3',\n'K3.2']", ["c.toml:3: ", "three cards"]),
        ("games = [\n'K3.3',\n'k3.3']", ["c.toml:3: ", "twice"]),
        ("games = ['absent.efg']", ["absent.efg", "no such file"]),
        (
            "games = ['L3.3']\nmax_memory = '1MB'",
            ["L3.3", "max_memory"],
        ),
        (
            "games = ['K2.3']\n[payoffs]\ngame = 'K3.3'",
            ["payoffs.game", "two players"],
        ),
    ] {
        scratch.write("c.toml", text);
        scratch.refuses("run c.toml", &causes);
    }
    assert!(!scratch.has("runs"));
}

#[test]
fn a_config_reads_alike_however_it_was_saved() {
    let scratch = Scratch::new();
    scratch.run("export K2.3 --out café.efg");
    let text = "# Zoë\ngames = [\"café.efg\"]\nseeds = 2\niterations = 20\n";
    scratch.write("plain.toml", text);
    scratch.run("run plain.toml --out plain");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
    let saved: [(&str, Vec<u8>); 7] = [
        ("bom", format!("\u{feff}{text}").into()),
        ("crlf", text.replace('\n', "\r\n").into()),
        ("utf16le", utf16(u16::to_le_bytes)),
        ("utf16be", utf16(u16::to_be_bytes)),
        (
            "windows-1252",
            text.chars().map(|letter| letter as u8).collect(),
        ),
        ("no-newline", text.trim_end().into()),
        ("exponent", text.replace("20", "2e1").into()),
    ];
    for (name, bytes) in saved {
        scratch.write("c.TOML", bytes);
        scratch.run(&format!("run c.TOML --out {name}"));
        scratch.assert_same_results(name, "plain");
    }
}

#[test]
fn paths_start_from_the_configs_folder_and_equal_names_are_numbered() {
    let scratch = Scratch::new();
    scratch.run("export K2.3 --out study/a/game.efg");
    scratch.run("export K2.4 --out study/b/game.efg");
    scratch.write(
        "study/c.toml",
        "games = ['a/game.efg', 'b/game.efg']\niterations = 5",
    );
    scratch.run("run study/c.toml --out out");
    assert_eq!(
        column(&scratch.rows("out/convergence.csv"), "game"),
        ["game.efg", "game.efg (2)"]
    );
}

#[test]
fn flags_win_over_the_config() {
    let scratch = Scratch::new();
    scratch.write(
        "c.toml",
        "games = ['K3.3']\niterations = 50\nseeds = 9\nmax_memory = '1kB'",
    );
    scratch.run("run c.toml --iterations 2 --seeds 1 --max-memory 1GB --out out");
    let rows = scratch.rows("out/convergence.csv");
    assert_eq!(column(&rows, "seed"), ["0"]);
    assert_eq!(column(&rows, "iteration"), ["1", "2"]);
}

#[test]
fn a_setting_in_an_algorithms_name_wins_over_the_key() {
    let text = "games = 'K2.3'\nalgorithms = ['cfr', 'trigger(minimizer=rm)']\nminimizer = 'rm+'";
    let config = Config::parse(text, "c.toml".as_ref()).unwrap();
    let names: Vec<_> = config
        .settings
        .algorithms
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(names, ["cfr(minimizer=rm+)", "trigger"]);
}

#[test]
fn every_shipped_config_parses() {
    let entries = std::fs::read_dir(repository("bench-configs")).unwrap();
    let paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() >= 3);
    for path in paths {
        let config = Config::read(&path).unwrap_or_else(|error| panic!("{error}"));
        assert!(!config.games.is_empty());
    }
}
