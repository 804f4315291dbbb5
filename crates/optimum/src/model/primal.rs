//! A point ξ of the program, which is a distribution over profiles, and what deviations gain there.

use icfr_control::Control;

use super::number::{Number, sum};
use super::objective::Problem;
use super::program::Constraint;
use crate::give_up::{Attempt, PACE};

pub(crate) struct Primal<'a, N> {
    pub problem: &'a Problem<'a, N>,
    xi: &'a [N],
    /// For each sequence, what its player earns at and below it by obeying.
    obedience: Vec<N>,
}

impl<'a, N: Number> Primal<'a, N> {
    pub fn new(problem: &'a Problem<'a, N>, xi: &'a [N]) -> Self {
        let program = problem.program;
        let mut obedience = vec![N::zero(); program.choices.sequences()];
        for (term, payoff) in program.terms.iter().zip(&problem.payoffs.terms) {
            obedience[term.sequence as usize].add_product(payoff, &xi[term.leaf as usize]);
        }
        for infoset in program.choices.infosets.iter().rev() {
            let later = sum(&obedience[infoset.actions.range()]);
            obedience[infoset.parent as usize] += &later;
        }
        Self {
            problem,
            xi,
            obedience,
        }
    }

    /// What all the terms of `player` earn.
    pub fn earned(&self, player: usize) -> N {
        self.obedience[self.problem.program.choices.roots[player] as usize].clone()
    }

    /// The value of each form of the objective, if the profiles' weights sum to `total`.
    pub fn values(&self, total: &N) -> impl Iterator<Item = N> {
        (self.problem.forms.iter()).map(move |form| form.value(|it| self.earned(it), total))
    }

    /// What the player of `constraint` earns from its trigger on by obeying.
    #[inline]
    pub fn obeying(&self, constraint: &Constraint) -> N {
        sum(&self.obedience[constraint.obeyed.range()])
    }

    /// Writes in `values` what each sequence from the start of `constraint` on earns at once.
    #[inline]
    pub fn deviating(&self, constraint: &Constraint, values: &mut [N]) {
        let (program, payoffs, xi) = (self.problem.program, &self.problem.payoffs.terms, self.xi);
        values[constraint.start as usize].set_zero();
        values[program.choices.sequences_below(constraint.start).range()].fill(N::zero());
        let terms = program.terms_from(constraint.start).range();
        let terms = program.terms[terms.clone()].iter().zip(&payoffs[terms]);
        for ((term, payoff), &product) in terms.zip(program.entries(constraint)) {
            values[term.sequence as usize].add_product(payoff, &xi[product as usize]);
        }
    }

    /// The gain of `constraint` with the best play, whose values it leaves in `values`.
    pub fn gain(&self, constraint: &Constraint, values: &mut [N]) -> N {
        self.deviating(constraint, values);
        (self.problem.program.choices).respond(constraint.start, values);
        values[constraint.start as usize].clone() - self.obeying(constraint)
    }

    /// Each player's largest gain.
    pub fn violations(&self, control: &Control) -> Attempt<Vec<N>> {
        let program = self.problem.program;
        let mut values = vec![N::zero(); program.choices.sequences()];
        let (mut largest, mut pace) = (vec![N::zero(); program.players()], control.pace(PACE));
        for constraint in &program.constraints {
            pace.step(1 + program.terms_from(constraint.start).len())?;
            let gain = self.gain(constraint, &mut values);
            let largest = &mut largest[program.choices.player_of(constraint.heard)];
            if gain > *largest {
                *largest = gain;
            }
        }
        Ok(largest)
    }
}
