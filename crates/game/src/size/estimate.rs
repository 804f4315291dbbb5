//! Estimates the size of a game from samples of it, to refuse one that cannot fit before walking it.
//!
//! A bounded sample of each level of the tree estimates the width of the next, as in Knuth's
//! estimator with many probes at once. Levels narrower than the sample are counted exactly. That
//! gives the nodes, and [`sample`] does the same for the tables that merge many nodes into one.

use icfr_control::Control;

use super::cost::{self, ViewSize};
use super::random::Dice;
use super::sample;
use crate::numbers::Denominator;
use crate::rules::fast::{FastRules, FastTurn, Numbers};
use crate::{Fault, check};

const SAMPLE: usize = 1024;
/// The estimates are noisy, so games within this factor of a limit are left to the exact count.
const MARGIN: f64 = 1.1;
/// Deeper levels are left to the exact count too, so that a long thin game is not walked twice.
const LEVELS: usize = 512;
/// No node costs more than this for each player unless the game is deep or wide, so a game that
/// fits at this price is left to the exact count without a closer look.
const GENEROUS: f64 = 400.0;
/// Walking this many nodes takes no longer than the closer look.
const FEW_NODES: f64 = 1e6;

/// What the samples say of a game that may fit.
#[derive(Default)]
pub(crate) struct Estimate {
    pub nodes: Option<f64>,
    /// At least so many pieces and bytes of labels, as far as is known.
    pub pieces: f64,
    pub label_bytes: f64,
    pub views: Option<Vec<ViewSize>>,
}

pub(crate) fn refuse_if_too_large(
    game: &impl FastRules,
    control: &Control,
) -> Result<Estimate, Fault> {
    let Some(count) = count_nodes(game, control)? else {
        return Ok(Estimate::default());
    };
    let mut estimate = Estimate {
        nodes: Some(count.nodes),
        pieces: count.outcomes,
        ..Estimate::default()
    };
    let (players, spare) = (game.players(), control.spare() as f64);
    if count.nodes <= FEW_NODES || count.nodes * GENEROUS * players as f64 <= spare {
        return Ok(estimate);
    }
    // The pieces take their rows however much the tree repeats.
    let (mut needed, mut views) = (count.outcomes * cost::piece(players), Vec::new());
    for player in 0..players {
        let (size, labels) = sample::table_size(game, player, control)?;
        check::cells(size.cells / MARGIN)?;
        needed += size.table_bytes() as f64 + size.seed_bytes() as f64 + labels;
        estimate.label_bytes += labels;
    }
    for (player, leaves) in count.leaves.iter().enumerate() {
        let (exact, bytes) = (seem_whole(leaves), control.spare());
        let (size, is_complete) =
            sample::view_size(game, player, exact, usize::MAX, bytes, control)?;
        needed += size.bytes(0.0) as f64;
        views.push(is_complete.then_some(size));
    }
    if needed > MARGIN * spare {
        check::memory(control, cost::WITH_REGRETS, needed as u64)?;
    }
    estimate.views = views.into_iter().collect();
    Ok(estimate)
}

struct Count {
    nodes: f64,
    /// The outcomes of chance, each of which starts a piece.
    outcomes: f64,
    /// For each player, the chance and payoff of some leaves.
    leaves: Vec<Vec<(f64, f64)>>,
}

/// Whether the chance and payoff of these `leaves` allow whole [`Units`](crate::compact::Units).
fn seem_whole(leaves: &[(f64, f64)]) -> bool {
    let largest = leaves.iter().fold(0.0, |most, leaf| leaf.1.abs().max(most));
    let mut denominator = Denominator::new(largest);
    (leaves.iter()).all(|(chance, payoff)| denominator.add((chance * payoff).abs()).is_some())
}

/// `None` if the sample did not reach the end of the tree.
fn count_nodes(game: &impl FastRules, control: &Control) -> Result<Option<Count>, Fault> {
    let players = game.players();
    let mut count = Count {
        nodes: 0.0,
        outcomes: 0.0,
        leaves: vec![Vec::new(); players],
    };
    let (mut level, mut weight) = (vec![(game.root(), 1.0)], 1.0);
    let (mut numbers, mut dice) = (Numbers::default(), Dice::default());
    for _ in 0..LEVELS {
        // The children of `level[i]` have the ranks `ends[i - 1]..ends[i]` in the next level.
        let mut ends = Vec::with_capacity(level.len());
        let (mut children, mut chances) = (0_usize, Vec::with_capacity(level.len()));
        for (at, (state, chance)) in level.iter().enumerate() {
            control.check()?;
            let (turn, mut typical) = (game.turn(state, &mut numbers), 1.0);
            match turn {
                FastTurn::Terminal(payoffs) if at % 8 == 0 => {
                    for (leaves, &payoff) in count.leaves.iter_mut().zip(payoffs) {
                        leaves.push((*chance, payoff));
                    }
                }
                FastTurn::Chance(probabilities @ [_, ..]) => {
                    count.outcomes += weight * probabilities.len() as f64;
                    typical = probabilities[dice.below(probabilities.len())];
                }
                _ => {}
            }
            count.nodes += weight;
            children += turn.actions();
            ends.push(children);
            chances.push(chance * typical);
        }
        check::nodes(count.nodes / MARGIN)?;
        let kept = children.min(SAMPLE);
        if kept == 0 {
            return Ok(Some(count));
        }
        weight *= children as f64 / kept as f64;
        level = (0..kept)
            .map(|stratum| {
                let (from, to) = (stratum * children / kept, (stratum + 1) * children / kept);
                let rank = from + dice.below(to - from);
                let parent = ends.partition_point(|&end| end <= rank);
                let first = parent.checked_sub(1).map_or(0, |before| ends[before]);
                (game.next(&level[parent].0, rank - first), chances[parent])
            })
            .collect();
    }
    Ok(None)
}
