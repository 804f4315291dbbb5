//! Profiles of high worth, by one player's best response at a time. It suits any game, and proves nothing.

use crate::choices::Plans;
use crate::program::Program;

/// Most turns of each player.
const SWEEPS: usize = 8;

pub(crate) struct Climber<'a> {
    program: &'a Program,
    /// The products that have a worth.
    worths: Vec<(&'a [u32], f64)>,
}

impl<'a> Climber<'a> {
    pub fn new(program: &'a Program, worths: &[f64]) -> Self {
        let products = worths[..program.len()]
            .iter()
            .enumerate()
            .filter(|it| *it.1 != 0.0);
        let worths = products
            .map(|(product, &worth)| (program.product(product), worth))
            .collect();
        Self { program, worths }
    }

    /// A profile that no one player can improve, reached from `plans` with `first` to move, and its worth.
    pub fn climb(&self, plans: &[u32], first: usize) -> (Plans, f64) {
        let (choices, players) = (&self.program.choices, self.program.players());
        let (mut taken, mut values) = (choices.taken(plans), vec![0.0; choices.sequences()]);
        let (mut worth, mut idle) = (f64::NEG_INFINITY, 0);
        for player in (first..first + SWEEPS * players).map(|turn| turn % players) {
            let root = choices.roots[player];
            let own = choices.sequences_below(root).range();
            taken[own.clone()].fill(true);
            values[own].fill(0.0);
            values[root as usize] = 0.0;
            for &(product, worth) in &self.worths {
                if product.iter().all(|&sequence| taken[sequence as usize]) {
                    values[product[player] as usize] += worth;
                }
            }
            choices.respond(root, &mut values);
            choices.take_best(root, &values, &mut taken);
            idle = if values[root as usize] > worth + 1e-12 {
                1
            } else {
                idle + 1
            };
            worth = values[root as usize];
            if idle >= players {
                break;
            }
        }
        let actions = choices
            .infosets
            .iter()
            .flat_map(|it| it.actions.start..it.actions.end);
        (actions.filter(|&it| taken[it as usize]).collect(), worth)
    }
}
