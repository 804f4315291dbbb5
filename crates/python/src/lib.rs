//! `icfr._native`: the Rust library as the Python package calls it. Users see only the package.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod arrays;
mod certify;
mod equilibrium;
mod error;
mod game;
mod infosets;
mod learner;
mod output;
mod pickle;
mod results;
mod rules;
mod search;
mod seed;
mod sources;
mod sweep;
mod wait;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        certify::{Evaluator, verify, verify_profiles},
        equilibrium::Equilibrium,
        game::Game,
        output::save_svg,
        results::{convergence_svg, finals, merge, open_results, plot, rows, summary_cells},
        search::{optimum, payoff_regions, regions_svg},
        seed::Seed,
        sweep::{Config, Sweep, read_config},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        let names = icfr::Concept::ALL.iter().map(|concept| concept.name());
        module.add("CONCEPTS", pyo3::types::PyTuple::new(module.py(), names)?)
    }
}
