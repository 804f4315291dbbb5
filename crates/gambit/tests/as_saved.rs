//! Files as people and programs save them: rounded, pasted, renamed, wrapped and packed.

use std::io::Write;
use std::path::Path;

use flate2::{Compression, write::GzEncoder};
use icfr_control::Control;
use icfr_gambit::{Cause, GambitError, Loaded, parse, read, read_with, write_efg_with};
use icfr_game::{Fault, Limits};
use tempfile::NamedTempFile;

const TREE: &str = r#"EFG 2 R "" { "A" "B" } ""
p "" 1 1 "" { "left" "right" } 0
t "" 1 "" { -1/2 1e-3 }
t "" 2 "" { 10 -2 }
"#;
const TABLE: &str = "NFG 1 R \"\" { \"A\" \"B\" } { 2 1 }\n-1/2 1e-3 10 -2\n";

fn load(text: &str) -> Result<Loaded, GambitError> {
    parse(text, "f", Limits::default())
}

fn form(name: &str) -> Loaded {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/forms");
    read(&folder.join(name), Limits::default()).unwrap()
}

fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    file
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    packer.finish().unwrap()
}

fn deal(words: &[impl AsRef<str>]) -> Result<Loaded, GambitError> {
    let listed: Vec<_> = words.iter().map(AsRef::as_ref).collect();
    let (listed, leaves) = (listed.join(" \"\" "), "t \"\" 0 ".repeat(words.len()));
    load(&format!(
        r#"EFG 2 R "" {{ "A" }} c "" 1 {{ "" {listed} }} 0 {leaves}"#
    ))
}

fn gbt(element: &str, game: &str) -> String {
    format!(
        "<?xml version=\"1.0\" standalone=no>\n<game>\n<{element}>\n{game}</{element}>\n</game>"
    )
}

fn table(sizes: &[usize]) -> String {
    let counts: Vec<_> = sizes.iter().map(usize::to_string).collect();
    let (names, payoffs) = (
        "\"\" ".repeat(sizes.len()),
        sizes.iter().product::<usize>() * sizes.len(),
    );
    format!(
        "NFG 1 R \"\" {{ {names} }} {{ {} }}\n{}",
        counts.join(" "),
        "1 ".repeat(payoffs)
    )
}

#[track_caller]
fn assert_same_game(text: &str, original: &str) {
    let game = load(text)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
        .game;
    assert_eq!(
        game.fingerprint(),
        load(original).unwrap().game.fingerprint(),
        "{text}"
    );
}

#[test]
fn any_distribution_rounded_to_places_or_significant_digits_is_read() {
    let mut random = fastrand::Rng::with_seed(1);
    for (count, digits) in [(3, 2), (7, 3), (52, 4), (52, 6), (1326, 6), (5000, 8)] {
        for skew in [0, 1, 6] {
            let weights: Vec<_> = (0..count).map(|_| random.f64().powi(skew)).collect();
            let total: f64 = weights.iter().sum();
            let shares = || weights.iter().map(|weight| weight / total);
            let fixed: Vec<_> = shares().map(|p| format!("{p:.digits$}")).collect();
            let significant: Vec<_> = shares().map(|p| format!("{p:.digits$e}")).collect();
            for words in [fixed, significant] {
                let sum: f64 = deal(&words).unwrap().game.leaf_chances().iter().sum();
                assert!((sum - 1.0).abs() < 1e-12);
            }
        }
    }
    assert!(form("deal-52.efg").notes[0].contains("miss 1 by 1.2e-5"));
}

#[test]
fn a_sum_that_rounding_does_not_explain_is_refused() {
    for words in [
        &["0.5", "0.4"][..],
        &["0.5", "0.49"],
        &["0.3"; 3],
        &["0.3330"; 3],
        &["0.5", "0.4", "0.05"],
        &["1/3", "1/3", "333/1000"],
        &["0.019231"; 51],
        &["0.019232"; 52],
        &["0.01"; 150],
        &["0.51", "0.51", "0.00", "0.00", "0.00"],
    ] {
        let error = deal(words).unwrap_err();
        assert!(
            matches!(*error.cause, Cause::ProbabilitySum { .. }),
            "{words:?}"
        );
    }
}

#[test]
fn rounding_in_the_last_digits_of_a_float_gets_no_note() {
    assert_eq!(form("thirds-15.efg").notes, [""; 0]);
}

#[test]
fn pasted_signs_quotes_and_spaces_read_as_typed() {
    for text in [TREE, TABLE] {
        for (typed, pasted) in [
            ("-", "−"),
            ("-", "–"),
            ("/", "⁄"),
            (" ", "\u{a0}"),
            (" ", "\u{2009}"),
            (" ", " \u{feff}"),
            ("10", "1\u{200b}0"),
            ("\"", "”"),
            (" \"", " “"),
            ("\" ", "” "),
        ] {
            assert_same_game(&text.replace(typed, pasted), text);
        }
    }
    assert!(form("unicode-minus.nfg").game.payoffs(0).contains(&-2.0));
}

#[test]
fn labels_keep_their_typography() {
    let label = "“high”\u{a0}− 5″";
    let text = TABLE
        .replace('-', "−")
        .replace("\"A\"", &format!("\"{label}\""));
    assert_eq!(load(&text).unwrap().game.player_label(0), label);
}

#[test]
fn whole_numbers_may_have_a_point() {
    let tree = TREE
        .replace("EFG 2", "EFG 2.0")
        .replace(" 1 1 ", " 1.0 1.0 ");
    assert_same_game(&tree.replace("\" 2 ", "\" 2.00 "), TREE);
    assert_same_game(&TABLE.replace("{ 2 1 }", "{ 2.0 1e0 }"), TABLE);
    assert!(load(&TABLE.replace("{ 2 1 }", "{ 2.5 1 }")).is_err());
}

#[test]
fn an_outcome_with_equal_payoffs_may_have_another_name() {
    let Loaded { game, notes } = form("two-names.efg");
    let labels: Vec<_> = game.leaves().map(|leaf| game.leaf_label(leaf)).collect();
    assert_eq!(labels, ["won early", "won late"]);
    assert!(
        notes[0].contains(r#":4: outcome 1 is called "won late" here and "won early" on line 3"#)
    );
}

#[test]
fn a_gbt_file_gives_the_game_inside() {
    assert_eq!(form("saved.gbt").game.payoffs(1), [2.0]);
    assert_same_game(&gbt("efgfile", TREE), TREE);
    assert_same_game(&gbt("nfgfile", &TABLE.replace('"', "&quot;")), TABLE);
    assert_same_game(&gbt("nfgfile", &format!("<![CDATA[{TABLE}]]>")), TABLE);
    for written in ["R&D <x>", "R&amp;D &lt;&#x78;&#62;"] {
        let text = gbt("efgfile", &TREE.replace("\"A\"", &format!("\"{written}\"")));
        assert_eq!(load(&text).unwrap().game.player_label(0), "R&D <x>");
    }
    let broken = load(&gbt("efgfile", &TREE.replace("10", "ten"))).unwrap_err();
    assert_eq!(broken.line, Some(7));
}

#[test]
fn a_gzipped_file_is_read_within_the_limit() {
    let packed = gzip(&gbt("efgfile", TREE));
    let from = |bytes: &[u8], memory| read(file(bytes).path(), Limits::with_memory(memory));
    assert_eq!(
        from(&packed, 1 << 20).unwrap().game.payoffs(0),
        [-0.5, 10.0]
    );
    let cut = from(&packed[..packed.len() - 9], 1 << 20).unwrap_err();
    assert!(cut.to_string().contains("damaged or cut short"), "{cut}");
    let swollen = from(&gzip(&" ".repeat(1 << 20)), 100_000).unwrap_err();
    assert!(swollen.to_string().contains("memory limit"), "{swollen}");
}

#[test]
fn a_tables_refusal_names_one_need_and_that_much_is_enough() {
    for sizes in [&[100, 100][..], &[7, 1, 30, 4], &[900]] {
        let file = file(table(sizes));
        let within = |memory| read(file.path(), Limits::with_memory(memory));
        let need = |memory| match *within(memory).unwrap_err().cause {
            Cause::Game(Fault::Memory { needed, .. }) => needed,
            other => panic!("{other}"),
        };
        let needed = need(100);
        assert_eq!([need(needed / 2), need(needed - 1)], [needed; 2]);
        within(needed).unwrap();
    }
}

#[test]
fn a_trees_refusal_projects_the_whole_need_from_the_part_read() {
    let (game, mut tree) = (load(&table(&[20, 20, 20])).unwrap().game, Vec::new());
    icfr_gambit::write_efg(&game, &mut tree).unwrap();
    let limits = Limits::with_memory(tree.len() as u64 + 100);
    let error = read(file(tree).path(), limits).unwrap_err().to_string();
    assert!(
        error.contains("at this rate the whole file needs about"),
        "{error}"
    );
}

#[test]
fn a_table_is_refused_before_its_body_is_read() {
    // Reading the body would find that it is not text.
    let file = file(table(&[400, 400]) + "\0");
    let error = read(file.path(), Limits::with_memory(1_000_000)).unwrap_err();
    assert!(error.to_string().contains("its header"), "{error}");
}

#[test]
fn reading_reports_its_share_and_ends_at_a_stop() {
    let mut tree = Vec::new();
    let table = table(&[150, 150]);
    icfr_gambit::write_efg(&load(&table).unwrap().game, &mut tree).unwrap();
    for file in [file(table), file(tree)] {
        let control = Control::new().with_memory(1 << 30);
        read_with(file.path(), &control).unwrap();
        assert!(control.progress().share > Some(0.7));
        assert_eq!(control.spare(), 1 << 30);
        control.stop();
        let error = read_with(file.path(), &control).unwrap_err();
        assert!(matches!(*error.cause, Cause::Game(Fault::Cancelled)));
    }
}

#[test]
fn a_list_without_end_is_cut_short_by_a_stop() {
    let control = Control::new();
    control.stop();
    for (start, item) in [
        (r#"EFG 2 R "" { "#, r#""" "#),
        (r#"EFG 2 R "" { "" } t "" 1 "" { "#, "1 "),
        (r#"NFG 1 R "" { "" } { "#, "1 "),
    ] {
        let text = start.to_owned() + &item.repeat(100_000);
        let error = icfr_gambit::parse_with(&text, "f", &control).unwrap_err();
        assert!(matches!(*error.cause, Cause::Game(Fault::Cancelled)));
    }
}

/// Each outcome along the path has a denominator of its own, so the sums grow with depth.
fn long_sums(depth: usize) -> String {
    let node = |at: usize| format!(r#"c "" 1 "" {{ "" 1 }} {at} "" {{ 1/1{at:0>200} }} "#);
    let path: String = (1..=depth).map(node).collect();
    format!(r#"EFG 2 R "" {{ "A" }} {path} t "" 0"#)
}

#[test]
fn a_sum_of_long_fractions_is_written_in_lowest_terms() {
    let term = |at: usize| {
        format!("1/1{at:0>200}")
            .parse::<num_rational::BigRational>()
            .unwrap()
    };
    let sum: num_rational::BigRational = (1..=20).map(term).sum();
    let mut efg = Vec::new();
    icfr_gambit::write_efg(&load(&long_sums(20)).unwrap().game, &mut efg).unwrap();
    assert!(efg.ends_with(format!("{{ {sum} }}\n").as_bytes()));
}

#[test]
fn writing_ends_at_a_stop_or_when_its_fractions_outgrow_memory() {
    let game = load(&long_sums(200)).unwrap().game;
    let write = |control: &Control| write_efg_with(&game, std::io::sink(), control);
    let control = Control::new().with_memory(10_000_000);
    write(&control).unwrap();
    let error = write(&control.with_memory(1_000_000)).unwrap_err();
    assert!(error.to_string().contains("as fractions"), "{error}");
    control.stop();
    let error = write(&control).unwrap_err().downcast::<Fault>();
    assert_eq!(error.unwrap(), Fault::Cancelled);
}
