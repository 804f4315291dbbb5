//! `icfr._native`: the Rust library as the Python package calls it. Users see only the package.

mod arrays;
mod certify;
mod draw;
mod equilibrium;
mod error;
mod game;
mod learner;
mod output;
mod pickle;
mod results;
mod rules;
mod search;
mod sources;
mod sweep;
mod wait;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::{
        certify::{Evaluator, verify, verify_profiles},
        draw::{draw_from_file, draw_from_rounds, is_built_in, weight_power},
        equilibrium::Equilibrium,
        game::Game,
        output::save_svg,
        results::{
            check_play_file, convergence_svg, finals, made_from, merge, open_results, play_files,
            plot, rows, summary_cells,
        },
        search::{optimum, region, region_svg},
        sweep::{Config, Sweep, read_config},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
