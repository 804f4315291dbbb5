//! The optimum by its definition: a variable for each pair of reduced plans, and a constraint for
//! each trigger and continuation plan. It shares only the solver with the crate.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};
use icfr_game::{Game, Node, NodeId, SequenceId};
use icfr_gap::Concept;
use icfr_testkit::{Plan, plans};

/// The payoffs when each player takes the first action that their plan lists for an infoset.
fn play(game: &Game, profile: [&Plan; 2]) -> [f64; 2] {
    let mut node = NodeId::ROOT;
    loop {
        match game.node(node) {
            Node::Leaf(leaf) => return [0, 1].map(|player| game.payoffs(player)[leaf.index()]),
            Node::Chance(_) => panic!("the game has chance"),
            Node::Decision { player, infoset } => {
                let step = profile[player].iter().find(|step| step.0 == infoset);
                node = game.children(node).nth(step.unwrap().1).unwrap();
            }
        }
    }
}

pub fn whole_plans(game: &Game, player: usize) -> Vec<Plan> {
    let table = game.player(player);
    plans(table, table.children(SequenceId::EMPTY))
}

/// For each trigger agent of `player`, what it gains in each of the `profiles`.
fn gains(game: &Game, concept: Concept, player: usize, profiles: &[[&Plan; 2]]) -> Vec<Vec<f64>> {
    let mut rows = Vec::new();
    let mut add = |continuations: &[Plan], fires: &dyn Fn(&Plan) -> bool| {
        for continuation in continuations {
            let gain = |&profile: &[&Plan; 2]| {
                if !fires(profile[player]) {
                    return 0.0;
                }
                let plan = [&continuation[..], profile[player]].concat();
                let mut deviated = profile;
                deviated[player] = &plan;
                play(game, deviated)[player] - play(game, profile)[player]
            };
            rows.push(profiles.iter().map(gain).collect());
        }
    };
    let table = game.player(player);
    if concept == Concept::Nfcce {
        add(&whole_plans(game, player), &|_| true);
        return rows;
    }
    for infoset in table.infosets() {
        let continuations = plans(table, [infoset].into_iter());
        if concept == Concept::Efcce {
            add(&continuations, &|plan| {
                plan.iter().any(|step| step.0 == infoset)
            });
            continue;
        }
        for action in 0..table.actions(infoset) {
            add(&continuations, &|plan| plan.contains(&(infoset, action)));
        }
    }
    rows
}

/// The largest weighted sum of utilities in an equilibrium.
pub fn best_objective(game: &Game, concept: Concept, weights: [f64; 2]) -> f64 {
    let [first, second] = [0, 1].map(|player| whole_plans(game, player));
    let profiles: Vec<_> = first
        .iter()
        .flat_map(|a| second.iter().map(move |b| [a, b]))
        .collect();
    let count = profiles.len();

    let mut rows = vec![vec![1.0; count]];
    for profile in 0..count {
        rows.push(vec![0.0; count]);
        rows[profile + 1][profile] = -1.0;
    }
    let incentives = (0..2).flat_map(|player| gains(game, concept, player, &profiles));
    rows.extend(incentives.filter(|row| row.iter().any(|&gain| gain > 0.0)));
    let mut bounds = vec![0.0; rows.len()];
    bounds[0] = 1.0;
    let payoffs = profiles.iter().map(|&profile| play(game, profile));
    let costs: Vec<_> = payoffs
        .map(|[a, b]| -weights[0] * a - weights[1] * b)
        .collect();

    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-9,
        tol_gap_rel: 1e-9,
        tol_feas: 1e-9,
        reduced_tol_gap_abs: 1e-8,
        reduced_tol_gap_rel: 1e-8,
        reduced_tol_feas: 1e-8,
        ..DefaultSettings::default()
    };
    let cones = [ZeroConeT(1), NonnegativeConeT(rows.len() - 1)];
    let (quadratic, matrix) = (CscMatrix::zeros((count, count)), CscMatrix::from(&rows));
    let mut solver =
        DefaultSolver::new(&quadratic, &costs, &matrix, &bounds, &cones, settings).unwrap();
    solver.solve();
    let status = solver.solution.status;
    assert!(
        matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved),
        "{status}"
    );
    -solver.solution.obj_val
}
