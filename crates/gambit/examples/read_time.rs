//! Times the readers on generated files of 20 MB and 200 MB.
//!
//!     cargo run --release -p icfr-gambit --example read_time

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::time::Instant;

use icfr_game::Limits;

type Generator = fn(&mut dyn Write, usize) -> io::Result<()>;

/// A deal, then ten actions for each player, and an outcome of its own at each leaf.
fn tree(out: &mut dyn Write, megabytes: usize) -> io::Result<()> {
    let deals = 250 * megabytes;
    write!(out, r#"EFG 2 R "" {{ "A" "B" }} c "" 1 "" {{"#)?;
    (0..deals).try_for_each(|deal| write!(out, r#" "d{deal}" 1/{deals}"#))?;
    writeln!(out, " }} 0")?;
    let actions = r#"{ "a0" "a1" "a2" "a3" "a4" "a5" "a6" "a7" "a8" "a9" }"#;
    for leaf in 0..100 * deals {
        if leaf % 100 == 0 {
            writeln!(out, r#"p "" 1 {} "" {actions} 0"#, leaf / 100 + 1)?;
        }
        if leaf % 10 == 0 {
            writeln!(out, r#"p "" 2 {} "" {actions} 0"#, leaf / 10 % 1000 + 1)?;
        }
        let (outcome, first, second) = (leaf + 1, leaf % 97, leaf % 1013);
        writeln!(out, r#"t "" {outcome} "" {{ {first}/7 -{second}.25 }}"#)?;
    }
    Ok(())
}

/// A square table, at 18 bytes a cell.
fn table(out: &mut dyn Write, megabytes: usize) -> io::Result<()> {
    let side = (megabytes * 1_000_000 / 18).isqrt();
    writeln!(out, r#"NFG 1 R "" {{ "A" "B" }} {{ {side} {side} }}"#)?;
    (0..side * side)
        .try_for_each(|cell| writeln!(out, "0.{:06} 0.{:06}", cell % 999_983, cell % 7919))
}

fn main() -> Result<(), Box<dyn Error>> {
    for (format, generate) in [("efg", tree as Generator), ("nfg", table)] {
        for megabytes in [20, 200] {
            let file = tempfile::NamedTempFile::new()?;
            let mut out = BufWriter::new(file.as_file());
            generate(&mut out, megabytes)?;
            out.flush()?;
            let size = file.as_file().metadata()?.len() as f64 / 1e6;
            let start = Instant::now();
            let game = icfr_gambit::read(file.path(), Limits::default())?.game;
            let (time, nodes) = (start.elapsed(), game.nodes().len());
            println!(".{format}, {size:.0} MB, {nodes} nodes: {time:.2?}");
        }
    }
    Ok(())
}
