//! A row of the master program: a pure deviation.

use super::column::Column;
use crate::model::number::{Number, add_to_all};
use crate::model::objective::Problem;
use crate::model::primal::Primal;
use crate::model::program::Constraint;

#[derive(Clone)]
pub(super) struct Cut {
    constraint: Constraint,
    /// Which of the constraint's entries the deviation leads to.
    pub entries: Vec<u32>,
    /// What it may gain while the program is perturbed, in units of noise.
    pub perturbation: u32,
    /// The last solve in which it was binding.
    pub last_used: usize,
}

impl Cut {
    /// The deviation of `constraint` that gains most `at` a point.
    pub fn best<N: Number>(constraint: Constraint, at: &Primal<N>, perturbation: u32) -> Self {
        let program = at.problem.program;
        let mut values = vec![N::zero(); program.choices.sequences()];
        let mut taken = vec![false; values.len()];
        at.gain(&constraint, &mut values);
        (program.choices).take_best(constraint.start, &values, &mut taken);
        let terms = &program.terms[program.terms_from(constraint.start).range()];
        let is_reached = |&entry: &u32| taken[terms[entry as usize].sequence as usize];
        Self {
            constraint,
            entries: (0..terms.len() as u32).filter(is_reached).collect(),
            perturbation,
            last_used: 0,
        }
    }

    /// The product and the payoff of each of its entries.
    fn terms<'a, N>(&'a self, problem: &'a Problem<'_, N>) -> impl Iterator<Item = (u32, &'a N)> {
        let products = problem.program.entries(&self.constraint);
        let terms = problem.program.terms_from(self.constraint.start).range();
        let payoffs = &problem.payoffs.terms[terms];
        (self.entries.iter()).map(|&entry| (products[entry as usize], &payoffs[entry as usize]))
    }

    pub fn gain<N: Number>(&self, problem: &Problem<'_, N>, column: &Column) -> N {
        let taken = self.terms(problem).filter(|it| column.takes(it.0));
        let deviating = taken.fold(N::zero(), |sum, (_, payoff)| sum + payoff);
        let obeyed = problem.program.terms_of(self.constraint.obeyed);
        deviating - column.earned(obeyed, &problem.payoffs.terms)
    }

    /// Takes `multiplier` times its gain from the reduced `costs`, and from the weights of [`Problem::credit`].
    pub fn charge<N: Number>(
        &self,
        problem: &Problem<'_, N>,
        multiplier: &N,
        costs: &mut [N],
        weights: &mut [N],
    ) {
        let against = -multiplier.clone();
        for (product, payoff) in self.terms(problem) {
            costs[product as usize].add_product(&against, payoff);
        }
        add_to_all(&mut weights[self.constraint.obeyed.range()], multiplier);
    }
}
