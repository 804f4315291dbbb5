//! A program's numbers, in either arithmetic.

use std::collections::HashMap;

use icfr_game::{Game, Node, NodeId};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::Goal;
use crate::fraction::{at_least, binary, meant, meant_distribution, nearest, power_of_two_near};
use crate::number::Number;
use crate::program::Program;
use crate::watch::{Halt, Watch};

/// For each term, its leaf's chance times the payoff less the player's origin, in the player's unit.
pub(crate) struct Payoffs<N> {
    pub terms: Vec<N>,
    pub units: Vec<BigRational>,
    /// At most how many roundings lie between a term and the number that was meant.
    pub roundings: usize,
}

/// A weighted sum of what the players' terms earn.
pub(crate) struct Form<N> {
    pub weights: Vec<(usize, N)>,
    pub constant: N,
}

/// The least of some forms, which is the goal in a unit and from an origin of its own.
pub(crate) struct Objective<N> {
    pub forms: Vec<Form<N>>,
    unit: BigRational,
    origin: BigRational,
}

/// For each leaf, `step` applied along its path with each chance move's probabilities as `read` gives them.
fn along_paths<T: Clone, P>(
    game: &Game,
    root: T,
    mut read: impl FnMut(&[f64]) -> Vec<P>,
    step: impl Fn(&T, &P) -> T,
) -> Vec<T> {
    let mut leaves = vec![root.clone(); game.leaves().len()];
    let mut pending = vec![(NodeId::ROOT, root)];
    while let Some((node, so_far)) = pending.pop() {
        let children = game.children(node);
        match game.node(node) {
            Node::Leaf(leaf) => leaves[leaf.index()] = so_far,
            Node::Decision { .. } => pending.extend(children.map(|child| (child, so_far.clone()))),
            Node::Chance(probabilities) => {
                let steps = children.zip(read(probabilities));
                pending.extend(steps.map(|(child, share)| (child, step(&so_far, &share))));
            }
        }
    }
    leaves
}

/// The game's leaf and the payoff of each of `player`'s terms.
fn paid<'a>(
    game: &'a Game,
    program: &'a Program,
    player: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let terms = &program.terms[program.terms_from(program.choices.roots[player]).range()];
    let leaves = terms
        .iter()
        .map(|term| program.leaves[term.leaf as usize] as usize);
    leaves.map(move |leaf| (leaf, game.payoffs(player)[leaf]))
}

impl Payoffs<f64> {
    /// Each player's unit is near their largest term's payoff.
    pub fn floats(game: &Game, program: &Program) -> Self {
        let shares = |probabilities: &[f64]| {
            let sum: f64 = probabilities.iter().sum();
            let shares = probabilities.iter().map(|probability| probability / sum);
            shares
                .map(|share| (share, probabilities.len() + 4))
                .collect()
        };
        let chances = along_paths(game, (1.0, 0), shares, |a, b| (a.0 * b.0, a.1 + b.1));
        let mut payoffs = Self {
            terms: Vec::with_capacity(program.terms.len()),
            units: Vec::new(),
            roundings: 2 + chances.iter().map(|it| it.1).max().unwrap_or(0),
        };
        for (player, &origin) in program.origins.iter().enumerate() {
            let distances = paid(game, program, player).map(|(_, payoff)| (payoff - origin).abs());
            let unit = power_of_two_near(&binary(distances.fold(0.0, f64::max)));
            // Subtracting floats would magnify how far each is from what was meant.
            let (origin, mut known) = (meant(origin), HashMap::new());
            for (leaf, payoff) in paid(game, program, player) {
                let scaled = known.entry(payoff.to_bits());
                let scaled =
                    scaled.or_insert_with(|| nearest(&((meant(payoff) - &origin) / &unit)));
                payoffs.terms.push(chances[leaf].0 * *scaled);
            }
            payoffs.units.push(unit);
        }
        payoffs
    }
}

impl Payoffs<BigInt> {
    /// Each player's unit is the largest that makes all their terms whole.
    pub fn whole(game: &Game, program: &Program, watch: &Watch) -> Result<Self, Halt> {
        let chances = along_paths(game, BigRational::one(), meant_distribution, |a, b| a * b);
        let (mut terms, mut units) = (Vec::new(), Vec::new());
        for (player, &origin) in program.origins.iter().enumerate() {
            watch.check()?;
            let term =
                |(leaf, payoff): (usize, f64)| &chances[leaf] * (meant(payoff) - meant(origin));
            let fractions: Vec<BigRational> = paid(game, program, player).map(term).collect();
            let unit = common_unit(fractions.iter());
            terms.extend(fractions.iter().map(|it| (it / &unit).to_integer()));
            units.push(unit);
        }
        Ok(Self {
            terms,
            units,
            roundings: 0,
        })
    }
}

fn common_unit<'a>(fractions: impl Iterator<Item = &'a BigRational>) -> BigRational {
    let (divisor, multiple) = fractions.fold((BigInt::zero(), BigInt::one()), |so_far, it| {
        (so_far.0.gcd(it.numer()), so_far.1.lcm(it.denom()))
    });
    BigRational::new(divisor.max(BigInt::one()), multiple)
}

impl<N> Payoffs<N> {
    /// The utility of `player` whose terms earn `earned`.
    pub fn utility(&self, program: &Program, player: usize, earned: &BigRational) -> BigRational {
        meant(program.origins[player]) + &self.units[player] * earned
    }
}

impl<N: Number> Objective<N> {
    /// `unit` picks the unit from all the forms' weights and constants, and `convert` writes one in it.
    fn new(
        program: &Program,
        payoffs: &Payoffs<N>,
        goal: &Goal,
        unit: impl Fn(&[Form<BigRational>]) -> BigRational,
        convert: impl Fn(&BigRational) -> N,
    ) -> Self {
        let form = |weights: Vec<(usize, f64)>| {
            let scaled =
                |&(player, weight): &(usize, _)| (player, meant(weight) * &payoffs.units[player]);
            let shift =
                |&(player, weight): &(usize, _)| meant(weight) * meant(program.origins[player]);
            Form {
                weights: weights.iter().map(scaled).collect(),
                constant: weights.iter().map(shift).sum::<BigRational>(),
            }
        };
        let mut forms: Vec<_> = goal
            .forms(program.players())
            .into_iter()
            .map(form)
            .collect();
        let origin = forms
            .iter()
            .map(|form| &form.constant)
            .min()
            .expect("a form")
            .clone();
        forms.iter_mut().for_each(|form| form.constant -= &origin);
        let unit = unit(&forms);
        let convert = |value: &BigRational| convert(&(value / &unit));
        let forms = forms.iter().map(|form| Form {
            weights: form
                .weights
                .iter()
                .map(|it| (it.0, convert(&it.1)))
                .collect(),
            constant: convert(&form.constant),
        });
        Self {
            forms: forms.collect(),
            unit,
            origin,
        }
    }

    /// For each sequence, the weight of its player's utility in the forms mixed by `shares`, if it is
    /// empty, and otherwise 0: the start of the weights of [`Program::credit`].
    pub fn weights(&self, program: &Program, shares: &[N]) -> Vec<N> {
        let mut weights = vec![N::zero(); program.choices.sequences()];
        for (form, share) in self.forms.iter().zip(shares) {
            for (player, weight) in &form.weights {
                weights[program.choices.roots[*player] as usize].add_product(weight, share);
            }
        }
        weights
    }

    /// The value of each form, where `obedience` is that of a distribution whose weights sum to `total`.
    pub fn values(&self, program: &Program, obedience: &[N], total: &N) -> Vec<N> {
        let earned = |player: usize| obedience[program.choices.roots[player] as usize].clone();
        self.forms
            .iter()
            .map(|form| form.value(earned, total))
            .collect()
    }

    /// The goal's value where the least form is `value`.
    pub fn in_game_units(&self, value: &BigRational) -> BigRational {
        &self.origin + &self.unit * value
    }
}

impl<N: Number> Form<N> {
    /// The value under a distribution whose weights sum to `total`, where each player's terms earn `earned`.
    pub fn value(&self, earned: impl Fn(usize) -> N, total: &N) -> N {
        let terms = self.weights.iter();
        terms.fold(self.constant.times(total), |sum, it| {
            sum + earned(it.0) * &it.1
        })
    }
}

fn weights(forms: &[Form<BigRational>]) -> impl Iterator<Item = &BigRational> {
    forms.iter().flat_map(|form| &form.weights).map(|it| &it.1)
}

impl Objective<f64> {
    pub fn floats(program: &Program, payoffs: &Payoffs<f64>, goal: &Goal) -> Self {
        let unit = |forms: &[_]| {
            power_of_two_near(&weights(forms).map(Signed::abs).max().expect("a weight"))
        };
        Self::new(program, payoffs, goal, unit, nearest)
    }

    /// [`Self::in_game_units`], rounded up.
    pub fn at_most(&self, value: f64) -> f64 {
        if value.is_finite() {
            at_least(&self.in_game_units(&binary(value)))
        } else {
            f64::INFINITY
        }
    }
}

impl Objective<BigInt> {
    pub fn whole(program: &Program, payoffs: &Payoffs<BigInt>, goal: &Goal) -> Self {
        let unit = |forms: &[Form<_>]| {
            common_unit(weights(forms).chain(forms.iter().map(|form| &form.constant)))
        };
        Self::new(program, payoffs, goal, unit, BigRational::to_integer)
    }
}
