//! Why seeds end.

use serde::{Deserialize, Serialize};

/// Why a seed ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// It played all of its rounds.
    Iterations,
    /// It met the target gap.
    Target,
    /// It used up this limit, in seconds. Its checkpoint is kept, and a resume with a higher limit
    /// runs it again from there.
    TimeLimit(f64),
    /// Floating point lets its gap fall no further.
    Precision,
}

impl Ending {
    /// Of a seed that nothing but its rounds or its target could stop.
    pub(crate) fn at_gap(gap: f64, target: Option<f64>) -> Self {
        match target {
            Some(target) if gap <= target => Self::Target,
            _ => Self::Iterations,
        }
    }
}

/// How many seeds ended for each reason.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Endings {
    /// They played all of their rounds, and met no target.
    pub iterations: u64,
    /// They met the target gap.
    pub target: u64,
    /// They used up the time limit.
    pub time_limit: u64,
    /// Floating point let their gap fall no further.
    pub precision: u64,
}

impl Endings {
    pub(crate) fn add(&mut self, ending: Ending) {
        *match ending {
            Ending::Iterations => &mut self.iterations,
            Ending::Target => &mut self.target,
            Ending::TimeLimit(_) => &mut self.time_limit,
            Ending::Precision => &mut self.precision,
        } += 1;
    }
}
