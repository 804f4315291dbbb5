//! Maximizes over a program's equilibria with Clarabel's interior-point method.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use crate::OptimumError;
use crate::program::Program;
use crate::scale::Estimate;

/// The duality gap and residuals that the solver aims for.
const AIM: f64 = 1e-11;
/// Those that it must have reached if rounding errors stop it sooner.
const REQUIRED: f64 = 1e-9;
/// Most steps for one objective, over all attempts.
const STEPS: u32 = 100;
/// What each attempt adds to the diagonal that it factors. The least is the most accurate, but near
/// a degenerate optimum it can let the factoring break down.
const REGULARIZATIONS: [f64; 3] = [1e-8, 1e-7, 1e-6];

/// A program made ready for any number of objectives.
pub(crate) struct Solver {
    clarabel: DefaultSolver<f64>,
    variables: usize,
    utilities: [usize; 2],
}

impl Solver {
    pub fn new(program: &Program) -> Self {
        let constraints = &program.constraints;
        let (rows, variables) = (constraints.matrix.rows(), constraints.variables);
        let mut bounds = vec![0.0; rows];
        bounds[0] = 1.0;
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: AIM,
            tol_gap_rel: AIM,
            tol_feas: AIM,
            reduced_tol_gap_abs: REQUIRED,
            reduced_tol_gap_rel: REQUIRED,
            reduced_tol_feas: REQUIRED,
            // Presolving would forbid a change of objective.
            presolve_enable: false,
            ..DefaultSettings::default()
        };
        let clarabel = DefaultSolver::new(
            &CscMatrix::zeros((variables, variables)),
            &vec![0.0; variables],
            &constraints.matrix.by_columns(variables),
            &bounds,
            &[
                ZeroConeT(constraints.equations),
                NonnegativeConeT(rows - constraints.equations),
            ],
            settings,
        );
        Self {
            clarabel: clarabel.expect("matching dimensions and valid settings"),
            variables,
            utilities: constraints.utilities,
        }
    }

    /// The scaled utilities of an equilibrium that is furthest in `direction`.
    pub fn maximize(&mut self, direction: [f64; 2]) -> Result<Estimate, OptimumError> {
        let mut costs = vec![0.0; self.variables];
        for (variable, weight) in self.utilities.into_iter().zip(direction) {
            costs[variable] = -weight;
        }
        self.clarabel
            .update_q(&costs)
            .expect("a cost for each variable");
        let mut steps = 0;
        for regularization in REGULARIZATIONS {
            let settings = DefaultSettings {
                static_regularization_constant: regularization,
                max_iter: STEPS - steps,
                ..self.clarabel.settings().clone()
            };
            self.clarabel
                .update_settings(settings)
                .expect("settings that may change");
            self.clarabel.solve();
            let solution = &self.clarabel.solution;
            let point = self.utilities.map(|variable| solution.x[variable]);
            match solution.status {
                SolverStatus::Solved => return Ok(Estimate::new(point)),
                SolverStatus::AlmostSolved => return Ok(Estimate::rough(point)),
                _ => steps += solution.iterations,
            }
            if steps >= STEPS {
                break;
            }
        }
        let status = self.clarabel.solution.status.to_string();
        Err(OptimumError::NotConverged { status, steps })
    }
}
