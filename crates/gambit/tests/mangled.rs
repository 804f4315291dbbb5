//! A mangled file is read or refused, and never panics.

use std::path::Path;

use fastrand::Rng;
use icfr_gambit::{parse, write_efg};
use icfr_game::Limits;

const OUTCOME_TABLE: &[u8] =
    br#"NFG 1 R "" { "A" "B" } { { "t" "b" } { "l" } } "" { { "x" 1, 2 } { "y" 1/3, 4 } } 2 0"#;
const PIECES: &str =
    "\" \\ { } , / - . e 0 1 2 7 c p t é \n \r \0 1e999 1e-320 18446744073709551615";

fn mangle(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let start = rng.usize(..=bytes.len());
    let end = bytes.len().min(start + rng.usize(..3) * rng.usize(..12));
    let pieces: Vec<_> = PIECES.split(' ').collect();
    let replacement = match rng.u8(..6) {
        0 => Vec::new(),
        1 => vec![rng.u8(..)],
        2 => bytes[start..end].repeat(2),
        _ => pieces[rng.usize(..pieces.len())].into(),
    };
    bytes.splice(start..end, replacement);
}

#[test]
fn a_mangled_file_is_refused_in_one_line_or_survives_export() {
    let forms = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/forms");
    let entries = std::fs::read_dir(forms).unwrap();
    let mut originals: Vec<_> = entries
        .map(|entry| std::fs::read(entry.unwrap().path()).unwrap())
        .chain([OUTCOME_TABLE.to_vec()])
        .collect();
    originals.sort();
    let (mut rng, limits) = (Rng::with_seed(4), Limits::with_memory(1_000_000));
    let (mut loaded, mut refused) = (0, 0);
    for mut bytes in originals.into_iter().cycle().take(30_000) {
        (0..rng.u8(1..4)).for_each(|_| mangle(&mut rng, &mut bytes));
        let Ok(text) = icfr_text::decode(bytes) else {
            continue;
        };
        match parse(&text, "f", limits) {
            Ok(first) => {
                let mut export = Vec::new();
                write_efg(&first.game, &mut export).unwrap();
                let second = parse(str::from_utf8(&export).unwrap(), "f", limits).unwrap();
                assert_eq!(second.game.payoffs(0), first.game.payoffs(0), "{text}");
                loaded += 1;
            }
            Err(error) => {
                assert!(!error.to_string().contains(char::is_control), "{error}");
                refused += 1;
            }
        }
    }
    assert!(loaded > 1000 && refused > 1000, "{loaded} and {refused}");
}
