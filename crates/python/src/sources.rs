//! The sources of a user's numbers, as the package's `_sources.py` gives them.

use icfr_game::numbers::{Precision, Source, Sources};
use num_rational::BigRational;
use pyo3::prelude::*;

/// What a number says beyond its float of 64 bits.
#[derive(Clone)]
pub enum Stated {
    Single,
    Exactly(BigRational),
}

impl<'py> FromPyObject<'_, 'py> for Stated {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if object.eq("float32")? {
            return Ok(Self::Single);
        }
        object.extract().map(Self::Exactly)
    }
}

pub fn keep(stated: Option<Stated>, sources: &mut Sources) -> Source {
    match stated {
        None => Source::Double,
        Some(Stated::Single) => Source::Single,
        Some(Stated::Exactly(number)) => sources.fraction(number),
    }
}

/// The sum of `probabilities`, if they need scaling only because some were rounded to 32 bits.
pub fn sum_in_32_bits(probabilities: &[f64], stated: &[Option<Stated>]) -> Option<f64> {
    let sum: f64 = probabilities.iter().sum();
    let is_single = |it: &Option<Stated>| matches!(it, Some(Stated::Single));
    let forgiven = icfr_game::PROBABILITY_TOLERANCE..=Precision::Single.error();
    (stated.iter().any(is_single) && forgiven.contains(&(sum - 1.0).abs())).then_some(sum)
}
