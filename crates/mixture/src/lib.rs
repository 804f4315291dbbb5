//! Weighing, merging and rounding of strategy profiles.
//!
//! A [`Mixture`] chooses weights under which its components' regrets cancel. [`merged`] and
//! [`Neighbours`] make one profile of several, and [`round`] drops digits. Nothing here is a
//! certificate: the evaluator measures what comes of it.
//!
//! A stored run of `icfr-precise` is audited by playing it again, and its rounds turn on the last bits
//! of these weights and profiles. So no sum here may change its order.

mod least_squares;
mod merge;
mod neighbours;
mod round;
mod weigh;

pub use merge::{Group, Reach, merged, reach_of};
pub use neighbours::Neighbours;
pub use round::round;
pub use weigh::{Approach, Mixture};
