//! Estimates the size of a game from samples of it, to refuse one that cannot fit before walking it.
//!
//! A bounded sample of each level of the tree estimates the width of the next, as in Knuth's
//! estimator with many probes at once. Levels narrower than the sample are counted exactly. That
//! gives the nodes, and [`groups`] does the same for the tables that merge many nodes into one.

mod explore;
mod groups;

pub(crate) use explore::{Explore, Fast, Plain};
pub(crate) use groups::view_size;

use crate::cost::{self, TableSize, ViewSize};
use crate::fast::{FastTurn, Numbers};
use crate::units::Denominator;
use crate::{Fault, Limits};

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
pub(crate) struct Outlook {
    pub nodes: Option<f64>,
    pub views: Option<Vec<ViewSize>>,
}

pub(crate) fn refuse_if_too_large(game: &impl Explore, limits: Limits) -> Result<Outlook, Fault> {
    let Some(count) = count_nodes(game)? else {
        return Ok(Outlook::default());
    };
    let (players, mut views) = (game.players(), None);
    if count.nodes > FEW_NODES && count.nodes * GENEROUS * players as f64 > limits.memory as f64 {
        let mut needed = count.piece_bytes(players);
        let tables: Vec<_> = (0..players)
            .map(|player| groups::table_size(game, player))
            .collect();
        for (size, labels) in &tables {
            needed += size.table_bytes() as f64 + size.seed_bytes() as f64 + labels;
            TableSize {
                cells: size.cells / MARGIN,
                ..*size
            }
            .check_cells()?;
        }
        let view = |player| view_size(game, player, count.seems_whole(player), usize::MAX);
        let sizes: Vec<_> = (0..players).map(view).collect();
        needed += sizes
            .iter()
            .map(|(size, _)| size.bytes(0.0) as f64)
            .sum::<f64>();
        check(limits, cost::WITH_REGRETS, needed)?;
        views = sizes
            .into_iter()
            .map(|(size, is_whole)| is_whole.then_some(size))
            .collect();
    }
    let nodes = Some(count.nodes);
    Ok(Outlook { nodes, views })
}

fn check(limits: Limits, what: &'static str, needed: f64) -> Result<(), Fault> {
    if needed > MARGIN * limits.memory as f64 {
        limits.spare(what, needed as u64)?;
    }
    Ok(())
}

struct Count {
    nodes: f64,
    /// The outcomes of chance, each of which starts a piece.
    outcomes: f64,
    /// For each player, the chance and payoff of some leaves.
    leaves: Vec<Vec<(f64, f64)>>,
}

impl Count {
    /// Bytes that the tree takes however much it repeats.
    fn piece_bytes(&self, players: usize) -> f64 {
        self.outcomes * cost::piece(players)
    }

    /// Whether the sample allows whole [`Units`](crate::units::Units).
    fn seems_whole(&self, player: usize) -> bool {
        let leaves = &self.leaves[player];
        let mut denominator =
            Denominator::new(leaves.iter().fold(0.0, |most, leaf| leaf.1.abs().max(most)));
        leaves
            .iter()
            .all(|(chance, payoff)| denominator.add((chance * payoff).abs()).is_some())
    }
}

/// `None` if the sample did not reach the end of the tree.
fn count_nodes(game: &impl Explore) -> Result<Option<Count>, Fault> {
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
            let (actions, typical) = match game.turn(state, &mut numbers) {
                None => return Ok(None),
                Some(FastTurn::Terminal(payoffs)) => {
                    for (leaves, &payoff) in
                        count.leaves.iter_mut().zip(payoffs).filter(|_| at % 8 == 0)
                    {
                        leaves.push((*chance, payoff));
                    }
                    (0, 1.0)
                }
                Some(FastTurn::Chance(probabilities)) if !probabilities.is_empty() => {
                    count.outcomes += weight * probabilities.len() as f64;
                    (
                        probabilities.len(),
                        probabilities[dice.below(probabilities.len())],
                    )
                }
                Some(FastTurn::Chance(_)) => (0, 1.0),
                Some(FastTurn::Decision { actions, .. }) => (actions, 1.0),
            };
            count.nodes += weight;
            children += actions;
            ends.push(children);
            chances.push(chance * typical);
        }
        cost::check_nodes(count.nodes / MARGIN)?;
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

/// Random numbers that are the same each time, so that a game's verdict is.
#[derive(Default)]
struct Dice(u64);

impl Dice {
    fn roll(&mut self) -> u64 {
        self.0 += 1;
        xxhash_rust::xxh3::xxh3_64(&self.0.to_le_bytes())
    }

    fn below(&mut self, end: usize) -> usize {
        (self.roll() % end as u64) as usize
    }

    /// From 0 to 1.
    fn share(&mut self) -> f64 {
        (self.roll() >> 11) as f64 / (1_u64 << 53) as f64
    }
}
