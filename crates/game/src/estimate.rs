//! Refuses a hopelessly large game before walking it.
//!
//! A bounded sample of each level of the tree estimates the width of the next, as in Knuth's
//! estimator with many probes at once. Levels narrower than the sample are counted exactly.

use crate::limits::cost;
use crate::{Fault, Limits, Rules, Turn};

const SAMPLE: usize = 1024;
/// The estimate is noisy, so games within this factor of a limit are left to the exact count.
const MARGIN: f64 = 1.5;
/// Deeper levels are left to the exact count too, so that a long thin game is not walked twice.
const LEVELS: usize = 512;

/// Gives about how many nodes there are, if the sample reached the last of them.
pub(crate) fn refuse_if_far_too_large<R: Rules>(
    rules: &R,
    limits: Limits,
) -> Result<Option<f64>, Fault> {
    let mut level = vec![rules.root()];
    let (mut weight, mut nodes, mut bytes) = (1.0, 0.0, 0.0);
    let mut draws = 0_u64;
    for _ in 0..LEVELS {
        // The children of `level[i]` have the ranks `ends[i - 1]..ends[i]` in the next level.
        let mut ends = Vec::with_capacity(level.len());
        let mut children = 0_usize;
        for state in &level {
            let actions = match rules.turn(state) {
                Turn::Terminal(_) => {
                    bytes += weight * cost::leaf(rules.players()) as f64;
                    0
                }
                Turn::Chance(probabilities) => probabilities.len(),
                Turn::Decision { player, actions }
                    if player < rules.players() && actions <= Limits::ACTIONS =>
                {
                    actions
                }
                // The full walk reports this with its place.
                Turn::Decision { .. } => return Ok(None),
            };
            nodes += weight;
            bytes += weight * cost::NODE as f64;
            children += actions;
            ends.push(children);
        }
        if bytes > MARGIN * limits.memory as f64 {
            return Err(Fault::Memory {
                what: "its tree",
                needed: bytes as u64,
                limit: limits.memory,
            });
        }
        if nodes > MARGIN * Limits::NODES as f64 {
            return Err(Fault::TooMany {
                what: "nodes",
                limit: Limits::NODES,
            });
        }
        let kept = children.min(SAMPLE);
        if kept == 0 {
            return Ok(Some(nodes));
        }
        weight *= children as f64 / kept as f64;
        level = (0..kept)
            .map(|stratum| {
                let (from, to) = (stratum * children / kept, (stratum + 1) * children / kept);
                draws += 1;
                let draw = xxhash_rust::xxh3::xxh3_64(&draws.to_le_bytes());
                let rank = from + (draw % (to - from) as u64) as usize;
                let parent = ends.partition_point(|&end| end <= rank);
                let first = parent.checked_sub(1).map_or(0, |before| ends[before]);
                rules.next(&level[parent], rank - first)
            })
            .collect();
    }
    Ok(None)
}
