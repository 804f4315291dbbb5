//! A program's coefficients, in either arithmetic.

use std::rc::Rc;

use foldhash::{HashMap, HashMapExt};
use icfr_control::Control;
use icfr_game::numbers::{Draw, Fractions, Given, nearest};
use icfr_game::{Game, Node, NodeId};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::number::bytes_of;
use super::program::Program;
use crate::give_up::{Allowance, Attempt, PACE, refuse_if};
use crate::simplex::lifting::MOST_BITS;

/// A loop whose steps may each work out a fraction checks its control once in so many.
pub(super) const FRACTION_PACE: usize = 256;

/// A game's numbers as they were meant.
pub(crate) struct Meant {
    pub fractions: Fractions,
    /// Each player's median payoff, and the number that it stands for.
    pub medians: Vec<Given>,
    pub origins: Vec<BigRational>,
}

impl Meant {
    /// `room` takes the arrays by node and by leaf, which the game builds when they are first read.
    pub fn new(game: &Game, room: &mut Allowance) -> Attempt<Self> {
        room.resize(12 * game.nodes().len() + (8 + 12 * game.players()) * game.leaves().len())?;
        let fractions = Fractions::new_with(game, &room.control)?;
        let (mut medians, mut origins) = (Vec::new(), Vec::new());
        for player in 0..game.players() {
            room.control.check()?;
            let mut payoffs = game.payoffs(player).to_vec();
            let middle = payoffs.len() / 2;
            let median = *payoffs.select_nth_unstable_by(middle, f64::total_cmp).1;
            let leaf = game.payoffs(player).iter().position(|&it| it == median);
            medians.push(game.given_payoff(player, leaf.expect("it is one of them")));
            origins.push(fractions.payoff(player, medians[player]));
        }
        Ok(Self {
            fractions,
            medians,
            origins,
        })
    }

    /// A payoff less the player's median. Subtracting floats would magnify their errors.
    pub fn centred(&self, player: usize, payoff: Given) -> BigRational {
        self.fractions.payoff(player, payoff) - &self.origins[player]
    }
}

/// For each term, its leaf's chance times the payoff less the player's origin, in the player's unit.
#[derive(Default)]
pub(crate) struct Payoffs<N> {
    pub terms: Vec<N>,
    pub origins: Vec<BigRational>,
    pub units: Vec<BigRational>,
    /// At most how many roundings lie between a term and the number that was meant.
    pub roundings: usize,
}

impl<N: Default> Payoffs<N> {
    fn without_terms(meant: &Meant, program: &Program) -> Self {
        Self {
            terms: Vec::with_capacity(program.terms.len()),
            origins: meant.origins.clone(),
            ..Self::default()
        }
    }
}

/// For each leaf, what chance makes of `root` on its path. `draw` gives that after each outcome of a move.
fn along_paths<T: Clone>(
    game: &Game,
    root: T,
    mut draw: impl FnMut(&T, Draw<'_>) -> Attempt<Vec<T>>,
    control: &Control,
) -> Attempt<Vec<T>> {
    let mut leaves = vec![root.clone(); game.leaves().len()];
    let (mut pending, mut pace) = (vec![(NodeId::ROOT, root)], control.pace(PACE));
    while let Some((node, so_far)) = pending.pop() {
        pace.step(1)?;
        let children = game.children(node);
        match game.node(node) {
            Node::Leaf(leaf) => leaves[leaf.index()] = so_far,
            Node::Decision { .. } => pending.extend(children.map(|child| (child, so_far.clone()))),
            Node::Chance(floats) => {
                let outcomes = draw(&so_far, game.sources().draw(node.index(), floats))?;
                pending.extend(children.zip(outcomes));
            }
        }
    }
    Ok(leaves)
}

/// The game's number for the leaf of each of `player`'s terms.
fn paying_leaves(program: &Program, player: usize) -> impl Iterator<Item = usize> {
    let terms = program.terms[program.terms_of_player(player)].iter();
    terms.map(|term| program.leaves[term.leaf as usize] as usize)
}

impl Payoffs<f64> {
    /// Each player's unit is near their largest term's payoff.
    pub fn floats(
        game: &Game,
        meant: &Meant,
        program: &Program,
        control: &Control,
    ) -> Attempt<Self> {
        let (mut known, mut pace) = (HashMap::new(), control.pace(FRACTION_PACE));
        let draw = |&(chance, roundings): &(f64, usize), draw: Draw<'_>| {
            let near = |given| {
                pace.step(1)?;
                let convert = || nearest(&meant.fractions.number(given));
                Ok(*known.entry(given).or_insert_with(convert))
            };
            let shares: Vec<f64> = draw.iter().map(near).collect::<Attempt<_>>()?;
            // Summing takes one rounding for each, and making them sum to 1 moves each by four more.
            let (sum, roundings) = (shares.iter().sum::<f64>(), roundings + 5 * shares.len() + 4);
            let outcome = |share: f64| (chance * (share / sum), roundings);
            Ok(shares.into_iter().map(outcome).collect())
        };
        let chances = along_paths(game, (1.0, 0), draw, control)?;
        let mut payoffs = Self::without_terms(meant, program);
        payoffs.roundings = 2 + chances.iter().map(|it| it.1).max().unwrap_or(0);
        for player in 0..game.players() {
            // As a mantissa and an exponent, a payoff of any size has the precision of a float.
            let (mut known, mut widest) = (HashMap::new(), BigRational::zero());
            for leaf in paying_leaves(program, player) {
                pace.step(1)?;
                let given = game.given_payoff(player, leaf);
                known.entry(given).or_insert_with(|| {
                    let payoff = meant.centred(player, given);
                    let exponent = exponent_near(&payoff);
                    widest = payoff.abs().max(widest.clone());
                    (nearest(&(payoff / power_of_two(exponent))), exponent)
                });
            }
            let unit = exponent_near(&widest);
            for leaf in paying_leaves(program, player) {
                pace.step(1)?;
                let (mantissa, exponent) = known[&game.given_payoff(player, leaf)];
                let payoff = mantissa * 2_f64.powi((exponent - unit).min(2));
                payoffs.terms.push(chances[leaf].0 * payoff);
            }
            payoffs.units.push(power_of_two(unit));
        }
        Ok(payoffs)
    }
}

impl Payoffs<BigInt> {
    /// Each player's unit is the largest that makes all their terms whole.
    pub fn whole(
        game: &Game,
        meant: &Meant,
        program: &Program,
        room: &mut Allowance,
    ) -> Attempt<Self> {
        let control = &room.control.clone();
        let mut admit = |number: BigRational| {
            let (above, below) = (number.numer().bits(), number.denom().bits());
            refuse_if(above.max(below) > MOST_BITS)?;
            room.grow(2 * bytes_of(above.max(below))).map(|()| number)
        };
        let draw = |chance: &Rc<BigRational>, draw: Draw<'_>| {
            let shares = meant.fractions.distribution_with(draw, control)?;
            let outcome = |share| admit(&**chance * share).map(Rc::new);
            shares.into_iter().map(outcome).collect()
        };
        let chances = along_paths(game, Rc::new(BigRational::one()), draw, control)?;
        let mut payoffs = Self::without_terms(meant, program);
        for player in 0..game.players() {
            // Few pairs of a chance and a payoff differ.
            let (mut known, mut distinct, mut kinds) = (HashMap::new(), Vec::new(), Vec::new());
            for leaf in paying_leaves(program, player) {
                let (chance, given) = (&chances[leaf], game.given_payoff(player, leaf));
                let kind = *known
                    .entry((Rc::as_ptr(chance), given))
                    .or_insert(distinct.len());
                if kind == distinct.len() {
                    distinct.push(admit(meant.centred(player, given) * &**chance)?);
                }
                kinds.push(kind);
            }
            let unit = common_unit(&distinct, control)?;
            let whole = distinct
                .into_iter()
                .map(|term| Ok(admit(term / &unit)?.to_integer()));
            let whole: Vec<_> = whole.collect::<Attempt<_>>()?;
            let _copies = control.reserve(
                kinds
                    .iter()
                    .map(|&it| bytes_of(whole[it].bits()) as u64)
                    .sum(),
            )?;
            payoffs
                .terms
                .extend(kinds.into_iter().map(|it| whole[it].clone()));
            payoffs.units.push(unit);
        }
        room.grow(payoffs.terms.iter().map(|it| bytes_of(it.bits())).sum())?;
        Ok(payoffs)
    }
}

/// The largest number of which all `fractions` are whole multiples.
pub(super) fn common_unit(fractions: &[BigRational], control: &Control) -> Attempt<BigRational> {
    let (mut divisor, mut multiple) = (BigInt::zero(), BigInt::one());
    for fraction in fractions {
        control.check()?;
        divisor = divisor.gcd(fraction.numer());
        multiple = multiple.lcm(fraction.denom());
        refuse_if(multiple.bits() > MOST_BITS)?;
    }
    Ok(BigRational::new(divisor.max(BigInt::one()), multiple))
}

/// The exponent of a power of two within a factor of 2 of the size of `value`; 0 for 0.
pub(super) fn exponent_near(value: &BigRational) -> i32 {
    if value.is_zero() {
        return 0;
    }
    (value.numer().bits() as i64 - value.denom().bits() as i64) as i32
}

/// Dividing a float by it rounds nothing.
pub(super) fn power_of_two(exponent: i32) -> BigRational {
    BigRational::from_integer(2.into()).pow(exponent)
}
