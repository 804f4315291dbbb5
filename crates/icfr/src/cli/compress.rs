//! The `compress` command.

use icfr::{CompressError, Compression, Extent, NamedGame};
use icfr_game::Bytes;
use icfr_play::number;
use icfr_text::printable;

use crate::arguments::Compress;
use crate::console::{Task, show};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::table::table;

pub fn compress(named: &NamedGame, flags: &Compress) -> Result<(), Failure> {
    Destination::new("--out", &flags.out, &flags.game)?;
    let (mut wanted, mut task) = (Compression::default(), Task::new(false));
    (wanted.gap, wanted.pure) = (flags.gap, flags.pure);
    let watch = move || task.update(None, || "compressing".to_owned());
    let compressed = icfr::compress(&named.game, &flags.play, &flags.out, wanted, watch);
    let extents = compressed.map_err(|error| match error {
        CompressError::Write { .. } => Failure::system(error),
        CompressError::Unreachable { .. } => {
            Failure::input(format!("nothing was written: {error}"))
        }
        _ => Failure::input(error),
    })?;
    let row = |(name, extent): (&str, Extent)| {
        let (profiles, bytes) = (extent.profiles.to_string(), Bytes(extent.bytes).to_string());
        vec![name.to_owned(), profiles, bytes, number(extent.gap)]
    };
    let rows = ["before", "after"].into_iter().zip(extents).map(row);
    show(&format!(
        "{}\n\nThe compressed play is {}",
        table(&["play", "profiles", "size", "EFCE gap"], 1, rows),
        printable(&flags.out.to_string_lossy())
    ))
}
