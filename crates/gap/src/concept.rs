//! The kinds of equilibrium, and a table with a value for each.

use std::fmt;
use std::ops::{Index, IndexMut};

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
    assert!(
        names
            .iter()
            .all(|(it, name)| (*name, names[it]) == (it.name(), it.name()))
    );
}
