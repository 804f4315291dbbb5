//! The `compress` command.

use icfr::{CompressError, Compression, Control, Extent};
use icfr_game::Bytes;
use icfr_text::number;
use icfr_text::output::resolve;

use crate::arguments::Compress;
use crate::console::show;
use crate::destination::Destination;
use crate::failure::Failure;
use crate::progress::{Meter, load};
use crate::table::table;

pub fn compress(flags: &Compress, control: &Control) -> Result<(), Failure> {
    let out = if resolve(&flags.out) == resolve(&flags.play) {
        Destination::in_place("--out", &flags.out, &flags.game)?
    } else {
        Destination::new("--out", &flags.out, &flags.game)?
    };
    let (game, mut wanted) = (
        load(&flags.game, control, false)?.game,
        Compression::default(),
    );
    (wanted.gap, wanted.pure) = (flags.gap, flags.pure);
    wanted.free_utilities = flags.free_utilities;
    let compress = || {
        let compressed = icfr::compress_with(&game, &flags.play, &flags.out, wanted, control);
        compressed.map_err(|error| match error {
            CompressError::Write { .. } => Failure::system(error),
            CompressError::Unreachable { .. } => {
                let advice = icfr::advice::on_compressing(wanted);
                Failure::input(format!("nothing was written: {error}{advice}"))
            }
            _ => Failure::input(error),
        })
    };
    let watched = || Meter::new(false).watch(control, "compressing", "profiles", compress);
    let extents = crate::interrupt::deferred_for(&[&flags.play, &flags.out], watched)?;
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
    let table = table(&["play", "profiles", "size", "EFCE gap"], 1, rows);
    show(&format!("{table}\n\n{moved}\nThe compressed play is {out}"))
}
