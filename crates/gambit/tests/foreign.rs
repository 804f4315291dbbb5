//! Files of other programs. The Python tests follow the advice that these get.

use icfr_gambit::{GambitError, Loaded, read};
use icfr_game::Limits;

const ZIP: &[u8] = b"PK\x03\x04\x14\0\0\0\x08\0\xa1\x9c";
const OLD_EXCEL: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0\0\0\0\0\0\0\x3e\0\x03\0";
const TABLE: &str = r#"NFG 1 R "" { "A" "B" } { 1 1 } 3 4"#;

fn load(name: &str, content: &[u8]) -> Result<Loaded, GambitError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    read(&folder.path().join(name), Limits::default())
}

#[test]
fn a_refusal_names_the_format_and_the_way_in() {
    for (name, content, format, way) in [
        ("a.xlsx", ZIP, "a spreadsheet", "read_excel"),
        ("a.ODS", ZIP, "a spreadsheet", "read_excel"),
        ("a.xls", OLD_EXCEL, "a spreadsheet", "read_excel"),
        ("a.csv", b",l,r\nt,1,2", "a table", "index_col=0"),
        ("a.tsv", b"1\t2\n3\t4", "a table", r#""\t", header=None"#),
        ("a.gam", b"2\n1 1\n3 4", "a game in GameTracer", "numpy"),
        ("a.agg", b"2\n2\n0", "an action-graph", "read_agg"),
        ("a.txt", b"#AGG\n2", "an action-graph", "read_agg"),
        ("a.agg", b"#BAGG\n2", "a Bayesian", "read_bagg"),
        ("a.xml", b"<?xml?>\n<gte>", "a game in Game Theory", "docs/"),
    ] {
        let message = load(name, content).unwrap_err().to_string();
        let start = format!("{name}: this is {format}");
        assert!(
            message.contains(&start) && message.contains(way),
            "{message}"
        );
    }
    let archive = load("a.zip", ZIP).unwrap_err().to_string();
    assert!(archive.contains("unpack it"), "{archive}");
}

#[test]
fn a_gambit_game_reads_under_any_suffix_and_a_flawed_one_is_told_its_flaw() {
    for suffix in [
        "xlsx", "xls", "ods", "csv", "tsv", "gam", "agg", "bagg", "xml",
    ] {
        let name = format!("a.{suffix}");
        assert_eq!(
            load(&name, TABLE.as_bytes()).unwrap().game.payoffs(1),
            [4.0]
        );
        let flawed = load(&name, TABLE.replace('4', "").as_bytes()).unwrap_err();
        assert!(flawed.to_string().contains("2 are needed"), "{flawed}");
    }
}
