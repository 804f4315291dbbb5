//! Programs written against each release. See `README.md`: they are never edited to pass.

#![allow(
    warnings,
    clippy::all,
    clippy::pedantic,
    reason = "much here only has to compile, and no new lint or deprecation may force an edit"
)]

#[macro_use]
mod errors;
mod rows;
mod signatures;
#[macro_use]
mod traits;
mod usage;

mod errors_2;
mod signatures_2;
mod usage_2;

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
