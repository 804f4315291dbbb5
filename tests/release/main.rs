//! A program written against the first release. See `README.md`: it is never edited to pass.

#![allow(
    warnings,
    clippy::all,
    clippy::pedantic,
    reason = "much here only has to compile, and no new lint or deprecation may force an edit"
)]

mod errors;
mod rows;
mod signatures;
mod traits;
mod usage;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// A path under `tests/`.
fn stored(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../tests")
        .join(path)
}

fn go_on(_: icfr::Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}
