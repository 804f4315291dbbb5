//! A goal as the objective of a program.

use icfr_control::Control;
use icfr_game::numbers::{Precision, at_least, binary, meant, nearest};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use super::number::{Number, add_to_all};
use super::payoffs::{Payoffs, common_unit, exponent_near, power_of_two};
use super::program::Program;
use crate::give_up::Attempt;
use crate::goal::{Goal, Weighted};

/// A weighted sum of what the players' terms earn.
pub(crate) struct Form<N> {
    pub weights: Vec<Weighted<N>>,
    pub constant: N,
}

impl<N: Number> Form<N> {
    /// The value under a distribution whose weights sum to `total`, where each player's terms earn `earned`.
    pub fn value(&self, earned: impl Fn(usize) -> N, total: &N) -> N {
        let add = |sum: N, (player, weight): &Weighted<N>| sum + earned(*player).times(weight);
        self.weights.iter().fold(self.constant.times(total), add)
    }
}

/// A program with its coefficients and its objective, which is the least of some forms.
pub(crate) struct Problem<'a, N> {
    pub program: &'a Program,
    pub payoffs: &'a Payoffs<N>,
    /// They give the goal in a unit and from an origin of their own.
    pub forms: Vec<Form<N>>,
    unit: BigRational,
    origin: BigRational,
}

impl<'a, N: Number> Problem<'a, N> {
    /// `unit` picks one from the forms' weights and constants, and `convert` writes a number that is in it.
    fn new(
        program: &'a Program,
        payoffs: &'a Payoffs<N>,
        goal: &Goal,
        unit: impl FnOnce(Vec<BigRational>, Vec<BigRational>) -> Attempt<BigRational>,
        convert: fn(&BigRational) -> N,
    ) -> Attempt<Self> {
        let sums = goal.forms(program.players());
        let exact = |weight| meant(weight, Precision::Double);
        let scaled = |&(player, weight): &Weighted<f64>| exact(weight) * &payoffs.units[player];
        let shift = |&(player, weight): &Weighted<f64>| exact(weight) * &payoffs.origins[player];
        let shifts = sums.iter().map(|sum| sum.iter().map(shift).sum());
        let origin: BigRational = shifts.clone().min().expect("a form");
        let constants: Vec<_> = shifts.map(|shift| shift - &origin).collect();
        let weights = sums.iter().flatten().map(scaled);
        let unit = unit(weights.collect(), constants.clone())?;
        let weight = |it: &Weighted<f64>| (it.0, convert(&(scaled(it) / &unit)));
        let form = |(sum, constant): (&Vec<_>, BigRational)| Form {
            weights: sum.iter().map(weight).collect(),
            constant: convert(&(constant / &unit)),
        };
        let forms = sums.iter().zip(constants).map(form).collect();
        Ok(Self {
            program,
            payoffs,
            forms,
            unit,
            origin,
        })
    }

    /// For each sequence, the weight of its player's utility in the forms mixed by `shares`, if it is
    /// empty, and otherwise 0: the start of the weights of [`Self::credit`].
    pub fn weights(&self, shares: &[N]) -> Vec<N> {
        let choices = &self.program.choices;
        let mut weights = vec![N::zero(); choices.sequences()];
        for (form, share) in self.forms.iter().zip(shares) {
            for (player, weight) in &form.weights {
                weights[choices.roots[*player] as usize].add_product(weight, share);
            }
        }
        weights
    }

    /// Adds to the reduced `costs` what obeying earns: each term, times the sum of `weights` over the sequences
    /// on the way to it.
    pub fn credit(&self, mut weights: Vec<N>, costs: &mut [N]) {
        for infoset in &self.program.choices.infosets {
            let above = weights[infoset.parent as usize].clone();
            add_to_all(&mut weights[infoset.actions.range()], &above);
        }
        for (term, payoff) in self.program.terms.iter().zip(&self.payoffs.terms) {
            costs[term.leaf as usize].add_product(payoff, &weights[term.sequence as usize]);
        }
    }

    /// The constant of the forms mixed by `shares`.
    pub fn constant(&self, shares: &[N]) -> N {
        let forms = self.forms.iter().zip(shares);
        forms.fold(N::zero(), |sum, it| sum + it.0.constant.times(it.1))
    }

    /// The goal's value where the least form is `value`.
    pub fn in_game_units(&self, value: &BigRational) -> BigRational {
        &self.origin + &self.unit * value
    }
}

impl<'a> Problem<'a, f64> {
    pub fn floats(program: &'a Program, payoffs: &'a Payoffs<f64>, goal: &Goal) -> Attempt<Self> {
        let unit = |weights: Vec<BigRational>, _| {
            let largest = weights.iter().map(Signed::abs).max().expect("a weight");
            Ok(power_of_two(exponent_near(&largest)))
        };
        Self::new(program, payoffs, goal, unit, nearest)
    }

    /// [`Self::in_game_units`], rounded up.
    pub fn at_most(&self, value: f64) -> f64 {
        if !value.is_finite() {
            return f64::INFINITY;
        }
        at_least(&self.in_game_units(&binary(value)))
    }
}

impl<'a> Problem<'a, BigInt> {
    pub fn whole(
        program: &'a Program,
        payoffs: &'a Payoffs<BigInt>,
        goal: &Goal,
        control: &Control,
    ) -> Attempt<Self> {
        let unit =
            |weights: Vec<_>, constants| common_unit(&[weights, constants].concat(), control);
        Self::new(program, payoffs, goal, unit, BigRational::to_integer)
    }
}
