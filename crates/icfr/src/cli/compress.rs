//! The `compress` command.

use icfr::{CompressError, Compression, Extent, Limits};
use icfr_game::Bytes;
use icfr_text::number;
use icfr_text::output::resolve;
use icfr_text::printable;

use crate::arguments::Compress;
use crate::console::{self, Task, show};
use crate::destination::Destination;
use crate::failure::Failure;
use crate::table::table;

pub fn compress(flags: &Compress, limits: Limits) -> Result<(), Failure> {
    if resolve(&flags.out) == resolve(&flags.play) {
        Destination::in_place("--out", &flags.out, &flags.game)?;
    } else {
        Destination::new("--out", &flags.out, &flags.game)?;
    }
    let named = console::load(&flags.game, limits, false)?;
    let (mut wanted, mut task) = (Compression::default(), Task::new(false));
    (wanted.gap, wanted.pure) = (flags.gap, flags.pure);
    wanted.free_utilities = flags.free_utilities;
    let watch = move || task.update(None, || "compressing".to_owned());
    let compressed = icfr::compress(&named.game, &flags.play, &flags.out, wanted, watch);
    let extents = compressed.map_err(|error| match error {
        CompressError::Write { .. } => Failure::system(error),
        CompressError::Unreachable { .. } if flags.free_utilities => {
            Failure::input(format!("nothing was written: {error}"))
        }
        CompressError::Unreachable { .. } => Failure::input(format!(
            "nothing was written: {error}. Without --free-utilities, the bound also limits the \
             change in each player's utility"
        )),
        _ => Failure::input(error),
    })?;
    let row = |(name, extent): (&str, Extent)| {
        let (profiles, bytes) = (extent.profiles.to_string(), Bytes(extent.bytes).to_string());
        vec![name.to_owned(), profiles, bytes, number(extent.gap)]
    };
    let rows = ["before", "after"].into_iter().zip(extents).map(row);
    let moved = match extents[1].utility_shift {
        0.0 => "Each player's utility is as it was.".to_owned(),
        shift => format!(
            "The largest change in a player's utility is {}.",
            number(shift)
        ),
    };
    show(&format!(
        "{}\n\n{moved}\nThe compressed play is {}",
        table(&["play", "profiles", "size", "EFCE gap"], 1, rows),
        printable(&flags.out.to_string_lossy())
    ))
}
