//! A program's numbers, in either arithmetic.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use icfr_game::numbers::{Draw, Fractions, Given, Precision, binary, meant, nearest};
use icfr_game::{Game, Node, NodeId};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::Goal;
use crate::fraction::{at_least, exponent_near, power_of_two};
use crate::number::Number;
use crate::program::Program;
use crate::watch::{Halt, Watch};

/// For each term, its leaf's chance times the payoff less the player's origin, in the player's unit.
pub(crate) struct Payoffs<N> {
    pub terms: Vec<N>,
    origins: Vec<BigRational>,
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
    mut read: impl FnMut(Draw<'_>) -> Vec<P>,
    step: impl Fn(&T, &P) -> T,
    watch: &Watch,
) -> Result<Vec<T>, Halt> {
    let mut leaves = vec![root.clone(); game.leaves().len()];
    let mut pending = vec![(NodeId::ROOT, root)];
    while let Some((node, so_far)) = pending.pop() {
        let children = game.children(node);
        match game.node(node) {
            Node::Leaf(leaf) => leaves[leaf.index()] = so_far,
            Node::Decision { .. } => pending.extend(children.map(|child| (child, so_far.clone()))),
            Node::Chance(probabilities) => {
                watch.check()?;
                let steps = children.zip(read(game.sources().draw(node.index(), probabilities)));
                pending.extend(steps.map(|(child, share)| (child, step(&so_far, &share))));
            }
        }
    }
    Ok(leaves)
}

/// The game's leaf and the payoff of each of `player`'s terms.
fn paid<'a>(
    game: &'a Game,
    program: &'a Program,
    player: usize,
) -> impl Iterator<Item = (usize, Given)> {
    let terms = &program.terms[program.terms_from(program.choices.roots[player]).range()];
    let leaves = terms
        .iter()
        .map(|term| program.leaves[term.leaf as usize] as usize);
    leaves.map(move |leaf| (leaf, game.given_payoff(player, leaf)))
}

impl<N> Payoffs<N> {
    fn without_terms(fractions: &Fractions, program: &Program, roundings: usize) -> Self {
        let origins = program.origins.iter().enumerate();
        Self {
            terms: Vec::with_capacity(program.terms.len()),
            origins: origins.map(|it| fractions.payoff(it.0, *it.1)).collect(),
            units: Vec::new(),
            roundings,
        }
    }

    /// The utility of `player` whose terms earn `earned`.
    pub fn utility(&self, player: usize, earned: &BigRational) -> BigRational {
        &self.origins[player] + &self.units[player] * earned
    }
}

impl Payoffs<f64> {
    /// Each player's unit is near their largest term's payoff.
    pub fn floats(
        game: &Game,
        fractions: &Fractions,
        program: &Program,
        watch: &Watch,
    ) -> Result<Self, Halt> {
        let mut known = HashMap::new();
        let shares = |draw: Draw<'_>| {
            let near = |it| {
                *known
                    .entry(it)
                    .or_insert_with(|| nearest(&fractions.number(it)))
            };
            let probabilities: Vec<f64> = draw.iter().map(near).collect();
            // Summing takes one rounding for each, and making them sum to 1 moves each by four more.
            let (sum, roundings) = (
                probabilities.iter().sum::<f64>(),
                5 * probabilities.len() + 4,
            );
            probabilities
                .iter()
                .map(|it| (it / sum, roundings))
                .collect()
        };
        let chances = along_paths(game, (1.0, 0), shares, |a, b| (a.0 * b.0, a.1 + b.1), watch)?;
        let roundings = 2 + chances.iter().map(|it| it.1).max().unwrap_or(0);
        let mut payoffs = Self::without_terms(fractions, program, roundings);
        for (player, origin) in payoffs.origins.iter().enumerate() {
            // Subtracting floats would magnify how far each is from what was meant.
            let distance = |payoff| fractions.payoff(player, payoff) - origin;
            let mut widest = BigRational::zero();
            let mut known = HashMap::new();
            for (_, payoff) in paid(game, program, player) {
                if let Entry::Vacant(entry) = known.entry(payoff) {
                    watch.check()?;
                    let distance = distance(payoff);
                    entry.insert(Scientific::of(&distance));
                    widest = widest.max(distance.abs());
                }
            }
            let unit = exponent_near(&widest);
            let term = |(leaf, payoff): (usize, _)| chances[leaf].0 * known[&payoff].over(unit);
            payoffs.terms.extend(paid(game, program, player).map(term));
            payoffs.units.push(power_of_two(unit));
        }
        Ok(payoffs)
    }
}

/// A number of any size, to the precision of a float.
struct Scientific {
    mantissa: f64,
    exponent: i32,
}

impl Scientific {
    fn of(number: &BigRational) -> Self {
        let exponent = exponent_near(number);
        Self {
            mantissa: nearest(&(number / power_of_two(exponent))),
            exponent,
        }
    }

    /// The number over 2 to this `power`, which is not much smaller than it.
    fn over(&self, power: i32) -> f64 {
        self.mantissa * 2_f64.powi((self.exponent - power).min(2))
    }
}

impl Payoffs<BigInt> {
    /// Each player's unit is the largest that makes all their terms whole.
    pub fn whole(
        game: &Game,
        fractions: &Fractions,
        program: &Program,
        watch: &Watch,
    ) -> Result<Self, Halt> {
        let distribution = |draw: Draw<'_>| fractions.distribution(draw);
        let chances = along_paths(game, BigRational::one(), distribution, |a, b| a * b, watch)?;
        let mut payoffs = Self::without_terms(fractions, program, 0);
        for (player, origin) in payoffs.origins.iter().enumerate() {
            let term = |(leaf, payoff): (usize, _)| {
                watch.check()?;
                Ok(&chances[leaf] * (fractions.payoff(player, payoff) - origin))
            };
            let terms = paid(game, program, player).map(term);
            let terms: Vec<BigRational> = terms.collect::<Result<_, Halt>>()?;
            let unit = common_unit(terms.iter());
            (payoffs.terms).extend(terms.iter().map(|it| (it / &unit).to_integer()));
            payoffs.units.push(unit);
        }
        Ok(payoffs)
    }
}

fn common_unit<'a>(fractions: impl Iterator<Item = &'a BigRational>) -> BigRational {
    let (divisor, multiple) = fractions.fold((BigInt::zero(), BigInt::one()), |so_far, it| {
        (so_far.0.gcd(it.numer()), so_far.1.lcm(it.denom()))
    });
    BigRational::new(divisor.max(BigInt::one()), multiple)
}

impl<N: Number> Objective<N> {
    /// `unit` picks the unit from all the forms' weights and constants, and `convert` writes one in it.
    fn new(
        payoffs: &Payoffs<N>,
        goal: &Goal,
        unit: impl Fn(&[Form<BigRational>]) -> BigRational,
        convert: impl Fn(&BigRational) -> N,
    ) -> Self {
        let form = |weights: Vec<(usize, f64)>| {
            let weight = |float| meant(float, Precision::Double);
            let scaled = |it: &(usize, _)| (it.0, weight(it.1) * &payoffs.units[it.0]);
            let shift = |it: &(usize, _)| weight(it.1) * &payoffs.origins[it.0];
            Form {
                weights: weights.iter().map(scaled).collect(),
                constant: weights.iter().map(shift).sum::<BigRational>(),
            }
        };
        let mut forms: Vec<_> = goal
            .forms(payoffs.origins.len())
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
    pub fn floats(payoffs: &Payoffs<f64>, goal: &Goal) -> Self {
        let unit = |forms: &[_]| {
            power_of_two(exponent_near(
                &weights(forms).map(Signed::abs).max().expect("a weight"),
            ))
        };
        Self::new(payoffs, goal, unit, nearest)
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
    pub fn whole(payoffs: &Payoffs<BigInt>, goal: &Goal) -> Self {
        let unit = |forms: &[Form<_>]| {
            common_unit(weights(forms).chain(forms.iter().map(|form| &form.constant)))
        };
        Self::new(payoffs, goal, unit, BigRational::to_integer)
    }
}
