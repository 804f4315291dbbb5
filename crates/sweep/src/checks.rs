//! Ways to refuse a setting.

use crate::SweepError;

/// Unless the condition `holds`, the setting `key` has this `problem`.
pub(crate) fn require(holds: bool, key: &'static str, problem: &str) -> Result<(), SweepError> {
    (holds.then_some(())).ok_or_else(|| SweepError::setting(key, problem))
}

pub(crate) fn check_range(key: &'static str, value: u64, most: u64) -> Result<(), SweepError> {
    let problem = format!("must be from 1 to {most}, not {value}");
    require((1..=most).contains(&value), key, &problem)
}

/// The place of the first of `items` that equals an earlier one.
pub(crate) fn first_repeat(items: &[impl PartialEq]) -> Option<usize> {
    (0..items.len()).find(|&at| items[..at].contains(&items[at]))
}
