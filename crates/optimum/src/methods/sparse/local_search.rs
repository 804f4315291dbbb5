//! Profiles of high reduced cost, by one player's best response at a time. It suits any game, and proves nothing.

use icfr_control::Control;

use crate::give_up::Attempt;
use crate::model::choices::Plans;
use crate::model::program::Program;

/// Most turns of each player.
const SWEEPS: usize = 8;
/// What a sequence that is not allowed earns.
const FORBIDDEN: f64 = -1e200;

pub(super) struct LocalSearch<'a> {
    program: &'a Program,
    /// The products whose reduced cost is not 0.
    costs: Vec<(&'a [u32], f64)>,
}

impl<'a> LocalSearch<'a> {
    pub fn new(program: &'a Program, costs: &[f64]) -> Self {
        let nonzero = (0..program.len()).filter(|&product| costs[product] != 0.0);
        let costs = nonzero.map(|it| (program.product(it), costs[it])).collect();
        Self { program, costs }
    }

    /// A profile that no one player can improve, reached from `plans` with `first` to move, and its reduced cost.
    /// It keeps to the sequences that are `allowed`.
    pub fn climb(
        &self,
        plans: &[u32],
        first: usize,
        allowed: Option<&[bool]>,
        control: &Control,
    ) -> Attempt<(Plans, f64)> {
        let (choices, players) = (&self.program.choices, self.program.players());
        let (mut taken, mut values) = (choices.taken(plans), vec![0.0; choices.sequences()]);
        let (mut value, mut idle) = (f64::NEG_INFINITY, 0);
        for player in (first..first + SWEEPS * players).map(|turn| turn % players) {
            control.check()?;
            let root = choices.roots[player];
            let own = choices.sequences_below(root).range();
            taken[own.clone()].fill(true);
            for sequence in own {
                values[sequence] = if allowed.is_some_and(|it| !it[sequence]) {
                    FORBIDDEN
                } else {
                    0.0
                };
            }
            values[root as usize] = 0.0;
            for &(product, cost) in &self.costs {
                if product.iter().all(|&sequence| taken[sequence as usize]) {
                    values[product[player] as usize] += cost;
                }
            }
            choices.respond(root, &mut values);
            choices.take_best(root, &values, &mut taken);
            let has_improved = values[root as usize] > value + 1e-12;
            idle = if has_improved { 1 } else { idle + 1 };
            value = values[root as usize];
            if idle >= players {
                break;
            }
        }
        let actions = choices.infosets.iter().flat_map(|it| it.actions.range());
        let plans = actions.filter(|&it| taken[it]).map(|it| it as u32);
        Ok((plans.collect(), value))
    }
}
