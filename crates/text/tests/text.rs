//! Text comes in whatever its encoding, and goes out inert.

use std::path::Path;

use icfr_text::{decode, guard_cell, lines, nearest, printable, read, unguard_cell};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tempfile::NamedTempFile;

fn saved(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn unicode_encodings(text: &str) -> Vec<Vec<u8>> {
    let all = |text: &str| {
        let (little, big) = (utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes));
        [text.as_bytes().to_vec(), little, big]
    };
    [all(text), all(&format!("\u{feff}{text}"))].concat()
}

fn streamed(bytes: &[u8], limit: usize) -> Vec<Result<String, String>> {
    let file = saved(bytes);
    let name = file.path().to_str().unwrap();
    let lines = lines(file.path(), limit).unwrap();
    lines
        .map(|line| line.map_err(|error| error.to_string().replace(name, "file")))
        .collect()
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_text() {
    for bytes in unicode_encodings("Société\r\n一 🎲\r\r\nend\n\r") {
        assert_eq!(decode(bytes).unwrap(), "Société\n一 🎲\n\nend\n\n");
    }
    assert_eq!(decode(b"\x80 caf\xe9\r".to_vec()).unwrap(), "€ café\n");
    assert_eq!(decode(Vec::new()).unwrap(), "");
}

#[test]
fn utf8_keeps_its_buffer() {
    let bytes = "café\n".as_bytes().to_vec();
    let address = bytes.as_ptr();
    let text = decode(bytes).unwrap();
    assert_eq!(text.as_ptr(), address);
}

#[test]
fn what_is_not_text_is_refused_with_the_cause() {
    for (bytes, cause) in [
        (&b"\x1f\x8b\x08\x08abcd"[..], "binary"),
        (b"\0\0\0\0\0\0\0\0", "binary"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"\0\0\0a\0\0\0b", "UTF-32"),
        (b"\xff\xfea\0b", "UTF-16LE but is damaged"),
        (b"\xef\xbb\xbfcaf\xe9", "UTF-8 but is damaged"),
    ] {
        let message = decode(bytes.to_vec()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn reading_names_the_path_and_the_cause() {
    let refusal = |path: &Path| read(path, 4).unwrap_err().to_string();
    assert_eq!(refusal(Path::new("no\nsuch")), "no\\nsuch: no such file");
    assert_eq!(
        refusal(Path::new(".")),
        ".: this is a directory, not a file"
    );
    assert!(refusal(saved(b"12345").path()).ends_with("larger than the limit of 4 bytes"));
    assert_eq!(read(saved(b"1234").path(), 4).unwrap(), "1234");
}

#[cfg(unix)]
#[test]
fn an_endless_device_is_refused() {
    let device = Path::new("/dev/zero");
    assert!(read(device, u64::MAX).is_err());
    assert!(lines(device, 1000).unwrap().next().unwrap().is_err());
}

#[test]
fn lines_agree_with_decode_wherever_a_chunk_ends() {
    // Shifting a pattern past its own length puts each of its bytes at the end of a chunk.
    for shift in 0..24 {
        let text = "x".repeat(shift) + &"ab🎲\r\né\r\r\n\n".repeat(6000) + "end";
        for bytes in unicode_encodings(&text) {
            let whole = decode(bytes.clone()).unwrap();
            let expected: Vec<_> = whole.lines().map(|line| Ok(line.to_owned())).collect();
            assert!(streamed(&bytes, 100) == expected, "shift {shift}");
        }
    }
    assert_eq!(streamed(b"caf\xe9\n", 100), [Ok("café".to_owned())]);
    assert_eq!(streamed(b"", 100), []);
}

#[test]
fn a_bad_line_is_the_last_and_is_named() {
    let too_long = "file:2: the line is longer than the limit of 3 bytes";
    let expected = [Ok("abc".to_owned()), Err(too_long.to_owned())];
    assert_eq!(streamed(b"abc\nabcd\nab\n", 3), expected);
    let cut = streamed(b"\xff\xfea\0\n\0b", 3);
    assert_eq!(cut.len(), 2);
    assert!(cut[1].as_ref().unwrap_err().starts_with("file:2: the text"));
}

#[test]
fn nearest_forgives_slips_case_and_short_forms() {
    let known = ["icfr", "icfr-mixed", "cfr", "trigger", "iterations"];
    for (word, meant) in [
        ("ICFR", Some("icfr")),
        ("icfr_mixed", Some("icfr-mixed")),
        ("crf", Some("cfr")),
        ("iters", Some("iterations")),
        ("zebra", None),
        ("", None),
    ] {
        assert_eq!(nearest(word, known), meant, "{word}");
    }
}

#[test]
fn printable_escapes_only_what_steers_a_terminal() {
    assert_eq!(printable("\"é\" <b> \\"), "\"é\" <b> \\");
    assert_eq!(printable("a\n\x1b[2J\u{202e}"), r"a\n\u{1b}[2J\u{202e}");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_guarded_cell_is_no_formula_and_comes_back_exactly(text in "['=+@\t\ra-]{0,4}") {
        let cell = guard_cell(&text);
        prop_assert!(!cell.starts_with(['=', '+', '-', '@', '\t', '\r']));
        prop_assert_eq!(unguard_cell(&cell), text.as_str());
    }
}

#[test]
fn a_stop_is_not_taken_for_a_damaged_gzip_file() {
    let (dir, control) = (tempfile::tempdir().unwrap(), icfr_control::Control::new());
    let path = dir.path().join("game.gz");
    std::fs::write(&path, [0x1f, 0x8b]).unwrap();
    control.stop();
    let error = icfr_text::read_with(&path, 100, &control).unwrap_err();
    assert!(matches!(error.fault, icfr_text::TextFault::Io(_)));
}
