//! A game's payoffs and probabilities as fractions.

use std::collections::HashMap;
use std::ops::ControlFlow;

use icfr_control::Control;
use num_rational::BigRational;
use num_traits::Zero;

use super::rule::{digits, distribution, is_long_decimal, may_be_residue, meant};
use super::sources::Kept;
use super::{Draw, Given, Precision, Source};
use crate::{Fault, Game};

/// No larger payoff is taken for a residue, even in a game that is mostly penalties.
const LARGEST_RESIDUE: f64 = 1e-6;

/// Two payoffs that are within this share of each other are one number, computed in two ways.
const SAME: f64 = 16.0 * f64::EPSILON;

/// Gives the number that each payoff and probability of a game stands for.
pub struct Fractions {
    kept: Vec<BigRational>,
    /// For each player, the median size of their payoffs.
    typical: Vec<f64>,
    /// For each player, the payoffs that are read as another, a few last bits away.
    read_as: Vec<HashMap<Given, f64>>,
}

impl Fractions {
    /// Adds up the outcomes along the paths of `game`.
    pub fn new(game: &Game) -> Self {
        Self::watched(game, || ControlFlow::Continue(())).expect("nothing stops it")
    }

    /// The same, within the time and the memory budget of `control`.
    pub fn new_with(game: &Game, control: &Control) -> Result<Self, Fault> {
        let go_on = || (control.check()).map_or(ControlFlow::Break(()), ControlFlow::Continue);
        Self::watched(game, go_on).ok_or(Fault::Cancelled)
    }

    /// [`Self::distribution`], within the time and the memory budget of `control`.
    pub fn distribution_with(
        &self,
        draw: Draw<'_>,
        control: &Control,
    ) -> Result<Vec<BigRational>, Fault> {
        control.check()?;
        Ok(self.distribution(draw))
    }

    /// The same, unless `go_on` breaks first.
    pub fn watched(game: &Game, mut go_on: impl FnMut() -> ControlFlow<()>) -> Option<Self> {
        let mut fractions = Self {
            kept: Vec::new(),
            typical: (0..game.players())
                .map(|it| game.payoff_sizes(it).median)
                .collect(),
            read_as: (0..game.players()).map(|it| twins(game, it)).collect(),
        };
        for kept in game.sources().kept.keys() {
            go_on().continue_value()?;
            fractions.kept.push(match kept {
                Kept::Fraction(terms) => BigRational::new(terms[0].clone(), terms[1].clone()),
                Kept::Sum([first, second]) => fractions.number(*first) + fractions.number(*second),
            });
        }
        Some(fractions)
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

    /// What the probabilities of a chance move stand for. They sum to exactly 1.
    pub fn distribution(&self, draw: Draw<'_>) -> Vec<BigRational> {
        distribution(draw.iter().map(|given| self.number(given)).collect())
    }
}

/// Of payoffs that differ only in their last bits, such as 0.99⁶ as a power and as a product, each that
/// has too many digits to have been typed, with the one that has the fewest. No simple fraction need be near them.
fn twins(game: &Game, player: usize) -> HashMap<Given, f64> {
    let mut payoffs = game.tree().payoffs(player).items().to_vec();
    payoffs.sort_unstable_by(f64::total_cmp);
    payoffs.dedup();
    let (mut rest, mut twins) = (&payoffs[..], HashMap::new());
    while let Some(&first) = rest.first() {
        let near = rest
            .iter()
            .take_while(|&it| it - first <= SAME * first.abs());
        let group;
        (group, rest) = rest.split_at(near.count());
        // Larger ones could be whole numbers that are meant to differ.
        if group.len() > 1 && first.abs() < 1e9 {
            let shortest = group.iter().copied().min_by_key(|&it| digits(it));
            let computed = group.iter().filter(|&&it| digits(it) > f64::DIGITS);
            twins.extend(computed.map(|&it| (it.into(), shortest.unwrap_or(it))));
        }
    }
    twins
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
    pub(crate) fn find(game: &Game, player: usize) -> Self {
        let payoffs = game.tree().payoffs(player).items().iter();
        let mut sizes: Vec<_> = payoffs.map(|it| it.abs()).filter(|&it| it > 0.0).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        sizes.dedup();
        let at = |place: usize| sizes.get(place).copied().unwrap_or(0.0);
        let median = at(sizes.len() / 2);
        Self {
            median,
            modest: median.min(100.0 * at(0)),
        }
    }
}

/// The floats of the tables beside the numbers that they stand for.
#[doc(hidden)]
impl Game {
    /// The payoff of `player` at the leaf with this number.
    #[inline]
    pub fn given_payoff(&self, player: usize, leaf: usize) -> Given {
        (self.sources()).payoff(player, leaf, self.payoffs(player)[leaf])
    }

    /// How far a float may be from its number, as a share of its size. A probability may also move as
    /// its draw is made to sum to 1, and a payoff may be off by [`Self::cancellation_error`] more.
    pub fn float_error(&self) -> f64 {
        let precision = if self.sources().errors.has_singles {
            Precision::Single
        } else {
            Precision::Double
        };
        2.0 * precision.error()
    }

    /// How far a payoff of `player` may be from its number because larger ones cancelled in it.
    pub fn cancellation_error(&self, player: usize) -> f64 {
        let residue = LARGEST_RESIDUE.min(self.float_error() * self.payoff_sizes(player).median);
        residue.max(self.sources().errors.of_sums)
    }
}
