//! `icfr._native`: the Rust library as the Python package calls it. Users see only the package.

mod certify;
mod draw;
mod error;
mod game;
mod pickle;
mod results;
mod rules;
mod sweep;
mod wait;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::{
        certify::{optimum, verify, verify_profiles},
        draw::{draw_from_file, draw_from_rounds, weight_power},
        game::Game,
        results::{
            convergence_svg, finals, made_from, merge, open_results, play_files, plot, rows,
            summary_cells,
        },
        sweep::{Config, Sweep, read_config},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
