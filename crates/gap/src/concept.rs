//! The kinds of equilibrium. No other file of the evaluator names one.

use std::fmt;
use std::ops::{Index, IndexMut};

use icfr_game::PlayerTable;

use crate::Trigger;

/// A kind of equilibrium, by when a player may stop obeying the mediator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Concept {
    /// Extensive-form correlated: after seeing a recommendation.
    Efce,
    /// Extensive-form coarse correlated: at an infoset, before seeing its recommendation.
    Efcce,
    /// Normal-form coarse correlated: before the game starts.
    Nfcce,
}

impl Concept {
    /// Every concept, the strictest first.
    pub const ALL: &[Self] = &[Self::Efce, Self::Efcce, Self::Nfcce];

    /// The name in flags and columns.
    pub fn name(self) -> &'static str {
        match self {
            Self::Efce => "efce",
            Self::Efcce => "efcce",
            Self::Nfcce => "nfcce",
        }
    }

    /// The triggers at which such an equilibrium leaves the player of `table` nothing to gain.
    #[doc(hidden)]
    pub fn triggers(self, table: &PlayerTable) -> impl Iterator<Item = Trigger> + use<> {
        let (start, infosets, sequences) = match self {
            Self::Efce => (None, None, Some(table.sequences().skip(1))),
            Self::Efcce => (None, Some(table.infosets()), None),
            Self::Nfcce => (Some(Trigger::Start), None, None),
        };
        let arrivals = infosets.into_iter().flatten().map(Trigger::Arrival);
        let recommendations = sequences.into_iter().flatten().map(Trigger::Recommendation);
        start.into_iter().chain(arrivals).chain(recommendations)
    }
}

impl std::str::FromStr for Concept {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = (Self::ALL.iter()).find(|concept| concept.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let [others @ .., last] = PerConcept::new(Self::name).0;
            let others = others.join(", ");
            format!("unknown concept {name:?}; choose {others} or {last}")
        })
    }
}

impl fmt::Display for Concept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_uppercase())
    }
}

/// One player's gaps and utility under a distribution over profiles. Gaps are at least 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Gaps {
    /// δ: the most that the player gains by deviating on one recommendation (I, a).
    pub efce: f64,
    /// The most that the player gains by deviating on reaching one infoset, before its recommendation.
    pub efcce: f64,
    /// The most that the player gains by ignoring the mediator from the start.
    pub nfcce: f64,
    /// The player's expected payoff when everyone obeys.
    pub utility: f64,
}

impl Gaps {
    /// The largest gap of `concept` among `players`.
    pub fn largest(players: &[Self], concept: Concept) -> f64 {
        players.iter().map(|it| it.of(concept)).fold(0.0, f64::max)
    }

    /// Gaps with these values.
    pub fn new(efce: f64, efcce: f64, nfcce: f64, utility: f64) -> Self {
        Self {
            efce,
            efcce,
            nfcce,
            utility,
        }
    }

    /// The gap of `concept`.
    pub fn of(&self, concept: Concept) -> f64 {
        match concept {
            Concept::Efce => self.efce,
            Concept::Efcce => self.efcce,
            Concept::Nfcce => self.nfcce,
        }
    }

    /// Gaps with the values in a table.
    #[doc(hidden)]
    pub fn from_table(gaps: PerConcept<f64>, utility: f64) -> Self {
        use Concept::{Efcce, Efce, Nfcce};
        Self::new(gaps[Efce], gaps[Efcce], gaps[Nfcce], utility)
    }

    /// The gaps of invalid play. They are infinite and not NaN, because `f64::max` passes over NaN.
    pub(crate) fn unknown() -> Self {
        Self::from_table(PerConcept::new(|_| f64::INFINITY), f64::NAN)
    }
}

/// A value for each concept, looked up by the concept: `table[Concept::Efce]`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PerConcept<T>([T; Concept::ALL.len()]);

impl<T> PerConcept<T> {
    /// What `value` gives for each concept.
    pub fn new(mut value: impl FnMut(Concept) -> T) -> Self {
        Self(std::array::from_fn(|at| value(Concept::ALL[at])))
    }

    /// The same, or the first error.
    pub fn try_new<E>(mut value: impl FnMut(Concept) -> Result<T, E>) -> Result<Self, E> {
        let values = Concept::ALL.iter().map(|&concept| value(concept));
        let mut values = values.collect::<Result<Vec<_>, _>>()?.into_iter();
        Ok(Self::new(|_| values.next().expect("one for each concept")))
    }

    /// Each concept with its value, in the order of [`Concept::ALL`].
    pub fn iter(&self) -> impl Iterator<Item = (Concept, &T)> {
        Concept::ALL.iter().copied().zip(&self.0)
    }
}

impl<T> Index<Concept> for PerConcept<T> {
    type Output = T;

    fn index(&self, concept: Concept) -> &T {
        &self.0[concept as usize]
    }
}

impl<T> IndexMut<Concept> for PerConcept<T> {
    fn index_mut(&mut self, concept: Concept) -> &mut T {
        &mut self.0[concept as usize]
    }
}

#[test]
fn a_table_gives_each_concept_its_own_value() {
    let names = PerConcept::new(Concept::name);
    for (concept, &name) in names.iter() {
        assert_eq!([name, names[concept]], [concept.name(); 2]);
    }
}
