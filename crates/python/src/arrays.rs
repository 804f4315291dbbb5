//! Arrays as they cross to numpy: as bytes, since the stable ABI of Python 3.10 has no buffers.

use icfr::{Game, Profile};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::error::invalid;

pub fn floats(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

/// The `parts` end to end, for numpy to read and write as `float64`.
pub fn join<'py, 'a>(
    py: Python<'py>,
    parts: impl Iterator<Item = &'a [f64]> + Clone,
) -> PyResult<Bound<'py, PyByteArray>> {
    let length = parts.clone().map(size_of_val).sum();
    PyByteArray::new_with(py, length, |bytes| {
        for (place, value) in bytes.as_chunks_mut().0.iter_mut().zip(parts.flatten()) {
            *place = value.to_ne_bytes();
        }
        Ok(())
    })
}

/// For numpy to read as `intp`.
pub fn indices(py: Python<'_>, values: impl Iterator<Item = usize>) -> Bound<'_, PyBytes> {
    PyBytes::new(py, &values.flat_map(usize::to_ne_bytes).collect::<Vec<_>>())
}

/// Fills `profile` from the players' strategies, end to end.
pub fn read_profile(game: &Game, bytes: &[u8], profile: &mut Profile) -> PyResult<()> {
    let mut values = floats(bytes);
    for player in 0..game.players() {
        for entry in profile.strategy_mut(player) {
            *entry = values
                .next()
                .ok_or_else(|| invalid("the profile is too short"))?;
        }
    }
    Ok(())
}
