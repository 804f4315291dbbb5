//! What the maker of a game knew of its numbers beyond their floats.
//!
//! Nothing is computed here. A sum is kept as its two parts, so reading a file takes no big arithmetic,
//! and a game whose floats say everything stores nothing.

use std::hash::{Hash, Hasher};

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::Precision;

/// Where a float in a game's tables came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Source {
    /// It was given as it is.
    #[default]
    Double,
    /// It was widened from 32 bits.
    Single,
    /// It is near the number that its [`Sources`] keep at this place.
    Kept(u32),
}

impl Source {
    /// The precision in which the rule reads the float, unless the number itself is kept.
    pub(super) fn precision(self) -> Option<Precision> {
        match self {
            Self::Double => Some(Precision::Double),
            Self::Single => Some(Precision::Single),
            Self::Kept(_) => None,
        }
    }
}

/// A float of the tables, and its source. Two that are equal stand for the same number.
#[derive(Clone, Copy, Debug, Default)]
pub struct Given {
    /// What learners and the evaluator use.
    pub float: f64,
    /// Where it came from.
    pub source: Source,
}

impl Given {
    fn key(self) -> (u64, Source) {
        ((self.float + 0.0).to_bits(), self.source)
    }
}

impl From<f64> for Given {
    fn from(float: f64) -> Self {
        let source = Source::Double;
        Self { float, source }
    }
}

impl PartialEq for Given {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Given {}

impl Hash for Given {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// The probabilities of one chance move. Two that are equal stand for the same distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Draw<'a> {
    bits: &'a [u64],
    sources: &'a [Source],
}

impl Draw<'_> {
    /// The probability of each outcome.
    pub fn iter(&self) -> impl Iterator<Item = Given> {
        let sources = self.sources.iter().copied();
        let sources = sources.chain(std::iter::repeat(Source::Double));
        let floats = self.bits.iter().copied().map(f64::from_bits);
        (floats.zip(sources)).map(|(float, source)| Given { float, source })
    }
}

/// A number that no float of the tables stands for. Its parts are kept before it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Kept {
    /// A numerator and a positive denominator, perhaps with a common factor.
    Fraction(Box<[BigInt; 2]>),
    Sum([Given; 2]),
}

/// What widens the distance between a game's floats and its numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    /// Whether any float was widened from 32 bits.
    pub has_singles: bool,
    /// The largest error of a sum, in which large parts may have cancelled.
    pub of_sums: f64,
}

/// The sources of a game's payoffs and probabilities.
#[derive(Debug, Default)]
pub struct Sources {
    /// Each with a bound on how far its float is from it, apart from that float's own rounding.
    pub(super) kept: IndexMap<Kept, f64, RandomState>,
    /// For each player, the leaves at which the source of their payoff changes.
    payoffs: Vec<Vec<(u32, Source)>>,
    /// The chance nodes that have any source but [`Source::Double`], each with its list.
    draws: Vec<(u32, u32)>,
    lists: IndexSet<Box<[Source]>, RandomState>,
    /// How far the floats may be from their numbers.
    pub errors: Errors,
    bytes: u64,
}

impl Sources {
    /// The source of the float nearest to `number`.
    pub fn fraction(&mut self, number: BigRational) -> Source {
        let terms = <[BigInt; 2]>::from(number.into_raw());
        let bytes = terms.iter().map(|term| 48 + term.bits() / 8).sum();
        self.keep(Kept::Fraction(Box::new(terms)), 0.0, bytes)
    }

    /// The source of a probability that was `given`, and whose float has since been scaled.
    pub fn before_scaling(&mut self, given: Given) -> Source {
        self.errors.has_singles |= given.source == Source::Single;
        match given.source {
            Source::Kept(_) => given.source,
            _ => self.keep(Kept::Sum([given, 0.0.into()]), 0.0, 0),
        }
    }

    /// The sum in floats, which stands for the sum of what its `parts` stand for.
    #[inline]
    pub fn sum(&mut self, parts: [Given; 2]) -> Given {
        let float = parts[0].float + parts[1].float;
        let is_whole =
            |it: Given| it.source == Source::Double && Precision::Double.is_whole(it.float);
        let source = if parts[0] == 0.0.into() {
            parts[1].source
        } else if parts[1] == 0.0.into() {
            parts[0].source
        } else if is_whole(parts[0]) && is_whole(parts[1]) && is_whole(float.into()) {
            Source::Double
        } else {
            let error = self.error(parts[0]) + self.error(parts[1]);
            self.errors.of_sums = error.max(self.errors.of_sums);
            self.keep(Kept::Sum(parts), error, 0)
        };
        Given { float, source }
    }

    /// A bound on how far the float of `given` is from its number.
    fn error(&self, given: Given) -> f64 {
        match (given.source, given.source.precision()) {
            (Source::Kept(at), _) => self.kept[at as usize] + f64::EPSILON * given.float.abs(),
            (_, Some(precision)) if !precision.is_whole(given.float) => {
                2.0 * precision.error() * given.float.abs()
            }
            _ => 0.0,
        }
    }

    fn keep(&mut self, number: Kept, error: f64, bytes: u64) -> Source {
        let (at, earlier) = self.kept.insert_full(number, error);
        if earlier.is_none() {
            self.bytes += bytes + 16 + size_of::<(Kept, f64)>() as u64;
        }
        Source::Kept(at as u32)
    }

    /// Takes the `sources` of the payoffs at the next `leaf`. Those left out are [`Source::Double`].
    #[inline]
    pub(crate) fn add_leaf(&mut self, leaf: u32, sources: &[Source]) {
        if self.payoffs.len() < sources.len() {
            self.payoffs.resize(sources.len(), Vec::new());
        }
        for (player, changes) in self.payoffs.iter_mut().enumerate() {
            let source = sources.get(player).copied().unwrap_or_default();
            if source != changes.last().map_or(Source::Double, |last| last.1) {
                changes.push((leaf, source));
                self.bytes += size_of::<(u32, Source)>() as u64;
                self.errors.has_singles |= source == Source::Single;
            }
        }
    }

    /// Takes the `sources` of the probabilities at the next chance `node`.
    pub(crate) fn add_draw(&mut self, node: u32, sources: &[Source]) {
        if sources.iter().any(|&source| source != Source::Double) {
            let (list, is_new) = self.lists.insert_full(sources.into());
            self.draws.push((node, list as u32));
            self.bytes += 8 + u64::from(is_new) * (32 + size_of_val(sources) as u64);
            self.errors.has_singles |= sources.contains(&Source::Single);
        }
    }

    /// The payoff of `player` at the leaf with this number, whose table has `float`.
    #[inline]
    pub fn payoff(&self, player: usize, leaf: usize, float: f64) -> Given {
        let changes = self.payoffs.get(player).map_or(&[][..], Vec::as_slice);
        let before = &changes[..changes.partition_point(|change| change.0 as usize <= leaf)];
        let source = before.last().map_or(Source::Double, |change| change.1);
        Given { float, source }
    }

    /// The chance move at the node with this number, whose table has `floats`.
    pub fn draw<'a>(&'a self, node: usize, floats: &'a [f64]) -> Draw<'a> {
        let found = (self.draws).binary_search_by_key(&node, |draw| draw.0 as usize);
        let sources = found.map_or(&[][..], |at| &self.lists[self.draws[at].1 as usize]);
        let bits = bytemuck::cast_slice(floats);
        Draw { bits, sources }
    }

    /// The memory in use.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}
