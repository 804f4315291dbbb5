//! One machine's part of a sweep.

use std::fmt;
use std::str::FromStr;

use icfr_results::MOST_SHARDS;
use serde::{Deserialize, Serialize};

use crate::SweepError;

/// Part I of N of a sweep, written `I/N`. Shards count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "[u64; 2]", into = "[u64; 2]")]
pub struct Shard {
    index: u64,
    count: u64,
}

impl TryFrom<[u64; 2]> for Shard {
    type Error = SweepError;

    fn try_from([index, count]: [u64; 2]) -> Result<Self, SweepError> {
        if (1..=count).contains(&index) && count <= MOST_SHARDS {
            return Ok(Self { index, count });
        }
        let problem = format!(
            "{index}/{count} does not exist: I counts from 1 to N, and N is at most {MOST_SHARDS}"
        );
        Err(SweepError::setting("shard", problem))
    }
}

impl From<Shard> for [u64; 2] {
    fn from(shard: Shard) -> Self {
        [shard.index, shard.count]
    }
}

impl FromStr for Shard {
    type Err = SweepError;

    fn from_str(text: &str) -> Result<Self, SweepError> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| Some([icfr_text::whole(i.trim())?, icfr_text::whole(n.trim())?]));
        let problem = format!("must be written I/N, such as 2/8, not {text:?}");
        (numbers.ok_or(SweepError::setting("shard", problem))?).try_into()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
