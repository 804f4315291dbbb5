//! How large a program may be. docs/optimum.md has the measurements behind these numbers.

use crate::OptimumError;

/// Most nonzero coefficients, which bounds the time and memory of finding a program's size.
const COEFFICIENTS: usize = 1_000_000;
/// The largest size.
const SIZE: usize = 2_000_000_000;
/// The largest total size of the programs for one payoff region.
const REGION_SIZE: u64 = 10_000_000_000;
/// Most programs for one payoff region, however small they are.
const REGION_PROGRAMS: usize = 10_000;

/// Refuses a program that has at least `coefficients`, if that is too many.
pub(crate) fn check_coefficients(coefficients: usize) -> Result<(), OptimumError> {
    let limit = COEFFICIENTS;
    if coefficients > limit {
        return Err(OptimumError::TooManyCoefficients { limit });
    }
    Ok(())
}

pub(crate) fn check_size(size: u64) -> Result<usize, OptimumError> {
    let limit = SIZE;
    if size > limit as u64 {
        return Err(OptimumError::TooLarge { size, limit });
    }
    Ok(size as usize)
}

/// How many programs of `size` a region may take.
pub(crate) fn region_programs(size: usize) -> usize {
    REGION_PROGRAMS.min((REGION_SIZE / size as u64) as usize)
}
