//! The parts of the report.

/// The part of the report that a figure or table belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    Convergence,
    Speed,
    Welfare,
    Games,
    Incentives,
}
