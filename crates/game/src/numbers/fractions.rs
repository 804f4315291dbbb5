//! A game's payoffs and probabilities as fractions.

use std::ops::ControlFlow;

use num_rational::BigRational;
use num_traits::Zero;

use super::rule::{distribution, may_be_residue, meant};
use super::sources::Kept;
use super::{Draw, Given, Precision, Source};
use crate::Game;

/// Gives the number that each payoff and probability of a game stands for.
pub struct Fractions {
    kept: Vec<BigRational>,
    /// For each player, the median of the sizes that their payoffs have.
    typical: Vec<f64>,
}

impl Fractions {
    /// Adds up the outcomes along the paths of `game`.
    pub fn new(game: &Game) -> Self {
        Self::watched(game, || ControlFlow::Continue(())).expect("nothing stops it")
    }

    /// The same, unless `go_on` breaks first.
    pub fn watched(game: &Game, mut go_on: impl FnMut() -> ControlFlow<()>) -> Option<Self> {
        let mut fractions = Self {
            kept: Vec::new(),
            typical: (0..game.players()).map(|it| typical(game, it)).collect(),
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
        if is_residue(given, self.typical[player]) {
            BigRational::zero()
        } else {
            self.number(given)
        }
    }

    /// What the probabilities of a chance move stand for. They sum to exactly 1.
    pub fn distribution(&self, draw: Draw<'_>) -> Vec<BigRational> {
        distribution(draw.iter().map(|given| self.number(given)).collect())
    }
}

/// Whether a payoff is only what rounding left of a 0.
fn is_residue(given: Given, typical: f64) -> bool {
    given.source.precision().is_some_and(|precision| {
        given.float.abs() <= precision.error() * typical && may_be_residue(given.float, precision)
    })
}

/// Each size counts once, so neither a penalty nor a residue sets the scale by being common.
fn typical(game: &Game, player: usize) -> f64 {
    let payoffs = game.tree().payoffs(player).items().iter();
    let mut sizes: Vec<_> = payoffs.map(|it| it.abs()).filter(|&it| it > 0.0).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.dedup();
    sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
}

/// How far the floats of the tables may be from the numbers that they stand for.
#[doc(hidden)]
impl Game {
    /// A bound for the payoff `given` of a player whose [`Self::largest_residue`] is `residue`.
    #[inline]
    pub fn payoff_error(&self, given: Given, residue: f64) -> f64 {
        let size = given.float.abs();
        self.sources().error(given) + if size <= residue { size } else { 0.0 }
    }

    /// No larger payoff of `player` is taken for a residue.
    pub fn largest_residue(&self, player: usize) -> f64 {
        self.probability_error() * typical(self, player)
    }

    /// A bound for any probability before its draw is made to sum to 1, as a share of its size.
    pub fn probability_error(&self) -> f64 {
        let precision = if self.sources().has_singles {
            Precision::Single
        } else {
            Precision::Double
        };
        2.0 * precision.error()
    }
}
