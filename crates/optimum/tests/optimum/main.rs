//! Optima and payoff regions against their definitions and known values.

mod brute_force;
mod definitions;
mod games;
mod known_values;
mod refusals;
mod regions;
mod units;

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, case: &str) {
    let close = (found - expected).abs() <= tolerance;
    assert!(close, "{case}: {found} is not {expected}");
}
