//! The driver, and what is asked of it: one optimum, a region of payoffs, or the range of welfare.

mod driver;
pub mod pairs;
mod polygon;
pub mod range;
pub mod region;
