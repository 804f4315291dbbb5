//! A game's payoffs and probabilities as fractions.

use std::collections::HashMap;

use icfr_control::{Control, Halt, Reservation};
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::arithmetic::{add, bytes, scale};
use super::rule::{digits, is_long_decimal, may_be_residue, meant, nearest};
use super::sources::Kept;
use super::{Draw, Given, Precision, Source, Sources};
use crate::Fault;

/// No larger payoff is taken for a residue, even in a game that is mostly penalties.
pub(crate) const LARGEST_RESIDUE: f64 = 1e-6;

/// Two payoffs that are within this share of each other are one number, computed in two ways.
const SAME: f64 = 16.0 * f64::EPSILON;

/// Gives the number that each payoff and probability of a game stands for.
pub struct Fractions {
    kept: Vec<BigRational>,
    /// For each player, the median size of their payoffs.
    typical: Vec<f64>,
    /// For each player, the payoffs that are read as another, a few last bits away.
    read_as: Vec<HashMap<Given, f64>>,
    memory: Reservation,
}

impl Fractions {
    /// Those of a game with these `sources`, and these `payoffs` for each player.
    pub(crate) fn of<'a>(
        sources: &Sources,
        payoffs: impl Iterator<Item = &'a [f64]>,
        control: &Control,
    ) -> Result<Self, Fault> {
        let mut fractions = Self {
            kept: Vec::new(),
            typical: Vec::new(),
            read_as: Vec::new(),
            memory: control.reserve_nothing(),
        };
        for payoffs in payoffs {
            let mut copy = control.reserve_nothing();
            reserve(&mut copy, size_of_val(payoffs) as u64)?;
            let mut payoffs = payoffs.to_vec();
            sort(&mut payoffs, control)?;
            payoffs.dedup();
            let twins = twins(&payoffs, &mut fractions.memory, control)?;
            let sizes = PayoffSizes::of(payoffs, control)?;
            fractions.read_as.push(twins);
            fractions.typical.push(sizes.median);
        }
        for kept in sources.kept.keys() {
            let number = match *kept {
                Kept::Fraction(ref terms) => {
                    scale(&terms[0].clone().into(), &1.into(), &terms[1], control)?
                }
                Kept::Sum([x, y]) => add(&fractions.number(x), &fractions.number(y), control)?,
            };
            reserve(&mut fractions.memory, bytes(&number))?;
            fractions.kept.push(number);
        }
        Ok(fractions)
    }

    /// What `given` stands for on its own. A probability may yet move, so that its draw sums to 1.
    pub fn number(&self, given: Given) -> BigRational {
        match given.source {
            Source::Double => meant(given.float, Precision::Double),
            Source::Single => meant(given.float, Precision::Single),
            Source::Kept(at) => self.kept[at as usize].clone(),
        }
    }

    /// What a payoff of `player` stands for.
    pub fn payoff(&self, player: usize, given: Given) -> BigRational {
        if self.is_residue(player, given) {
            BigRational::zero()
        } else {
            let twin = self.read_as[player].get(&given);
            self.number(twin.map_or(given, |&float| float.into()))
        }
    }

    /// Whether a payoff of `player` stands for the long decimal that its float prints as.
    pub fn is_as_printed(&self, player: usize, given: Given) -> bool {
        given.source == Source::Double
            && !self.read_as[player].contains_key(&given)
            && !Self::could_be_residue(given.float)
            && is_long_decimal(given.float)
    }

    /// Whether a payoff of this `float` would be taken for a residue beside some other payoffs.
    pub fn could_be_residue(float: f64) -> bool {
        float.abs() < LARGEST_RESIDUE && may_be_residue(float, Precision::Double)
    }

    /// Whether a payoff of `player` is only what rounding left of a 0.
    fn is_residue(&self, player: usize, given: Given) -> bool {
        given.source.precision().is_some_and(|precision| {
            let largest = LARGEST_RESIDUE.min(precision.error() * self.typical[player]);
            given.float.abs() < largest && may_be_residue(given.float, precision)
        })
    }

    /// What the probabilities of a chance move stand for, made to sum to exactly 1. None moves
    /// by more than `4 × count × ε` of itself from where scaling would put it.
    ///
    /// A miss of a few last bits is taken from one probability and its equals, a long one if possible: so
    /// `p` and `1 − p` stay that, and stay decimals. A larger miss is scaled away.
    pub fn distribution_with(
        &self,
        draw: Draw<'_>,
        control: &Control,
    ) -> Result<Vec<BigRational>, Fault> {
        let mut memory = control.reserve_nothing();
        let (mut probabilities, mut sum) = (Vec::new(), BigRational::zero());
        for probability in draw.iter().map(|given| self.number(given)) {
            reserve(&mut memory, bytes(&probability))?;
            sum = add(&sum, &probability, control)?;
            probabilities.push(probability);
        }
        if sum.is_one() {
            return Ok(probabilities);
        }
        let miss = add(&BigRational::one(), &-&sum, control)?;
        let least = nearest(&miss).abs() / (2.0 * probabilities.len() as f64 * f64::EPSILON);
        let is_long = |it: &BigRational| it.numer().bits() > 32;
        let absorbing = (probabilities.iter().take_while(|_| !control.is_halted()))
            .map(|it| (is_long(it), nearest(it), it))
            .filter(|it| it.1 > least)
            .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|it| it.2.clone());
        let moves = |it: &BigRational| absorbing.as_ref().is_none_or(|same| it == same);
        let count = probabilities.iter().filter(|it| moves(it)).count();
        let share = scale(&miss, &1.into(), &count.into(), control)?;
        for probability in probabilities.iter_mut().filter(|it| moves(it)) {
            reserve(&mut memory, bytes(&share))?;
            *probability = match absorbing {
                Some(_) => add(probability, &share, control)?,
                None => scale(probability, sum.denom(), sum.numer(), control)?,
            };
        }
        Ok(probabilities)
    }
}

fn reserve(memory: &mut Reservation, bytes: u64) -> Result<(), Fault> {
    (memory.grow(bytes)).map_err(|over| Fault::memory("its numbers as fractions", over))
}

/// Sorts in parts that are each quick.
fn sort(floats: &mut [f64], control: &Control) -> Result<(), Halt> {
    control.check()?;
    if floats.len() <= 1 << 22 {
        floats.sort_unstable_by(f64::total_cmp);
        return Ok(());
    }
    let (lower, _, higher) = floats.select_nth_unstable_by(floats.len() / 2, f64::total_cmp);
    sort(lower, control).and_then(|()| sort(higher, control))
}

/// Of sorted `payoffs` that differ only in their last bits, such as 0.99⁶ as a power and as a product, each that
/// has too many digits to have been typed, with the one that has the fewest. No simple fraction need be near them.
fn twins(
    payoffs: &[f64],
    memory: &mut Reservation,
    control: &Control,
) -> Result<HashMap<Given, f64>, Fault> {
    let (mut rest, mut twins) = (payoffs, HashMap::new());
    while let Some(&first) = rest.first() {
        let is_near = |it: &&f64| *it - first <= SAME * first.abs();
        let near = rest.iter().take_while(is_near);
        let group;
        (group, rest) = rest.split_at(near.count());
        // Larger ones could be whole numbers that are meant to differ.
        if group.len() > 1 && first.abs() < 1e9 {
            control.check()?;
            reserve(memory, 64 * group.len() as u64)?;
            let shortest = group.iter().copied().min_by_key(|&it| digits(it));
            let computed = group.iter().filter(|&&it| digits(it) > f64::DIGITS);
            twins.extend(computed.map(|&it| (it.into(), shortest.unwrap_or(it))));
        }
    }
    Ok(twins)
}

/// The sizes of one player's payoffs. Each value counts once, so that neither a penalty nor a residue
/// sets the scale by being common.
#[derive(Clone, Copy, Debug)]
pub struct PayoffSizes {
    /// The median of those that are not 0, or 0 if there is no other.
    pub median: f64,
    /// The same, but at most a hundred times the least. It is no penalty, however many there are.
    pub modest: f64,
}

impl PayoffSizes {
    pub(crate) fn of(mut payoffs: Vec<f64>, control: &Control) -> Result<Self, Halt> {
        payoffs.retain(|&it| it != 0.0);
        payoffs.iter_mut().for_each(|it| *it = it.abs());
        sort(&mut payoffs, control)?;
        payoffs.dedup();
        let at = |place: usize| payoffs.get(place).copied().unwrap_or(0.0);
        let median = at(payoffs.len() / 2);
        let modest = median.min(100.0 * at(0));
        Ok(Self { median, modest })
    }
}

#[test]
fn a_distribution_sums_to_one_and_keeps_its_ties() {
    let (sources, control) = (Sources::default(), Control::new());
    let fractions = Fractions::of(&sources, std::iter::empty(), &control).unwrap();
    let of = |floats: &[f64]| {
        fractions
            .distribution_with(sources.draw(0, floats), &control)
            .unwrap()
    };
    let ninths = [1, 2, 3, 3].map(|count| BigRational::new(count.into(), 9.into()));
    assert_eq!(of(&[0.111_111, 0.222_222, 0.333_333, 0.333_333]), ninths);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let p = 0.05 + rng.f64() / 8.0;
        let found = of(&[0.5, p, p, 0.5 - 2.0 * p]);
        assert!(found.iter().sum::<BigRational>().is_one());
        assert_eq!((&*found[0].to_string(), &found[1]), ("1/2", &found[2]));
    }
}
