//! The memory of a game in which each player moves once and sees nothing, known from its shape.

use super::cost::{self, TableSize, ViewSize};
use crate::storage::columns::LARGEST_PIECE;
use crate::storage::player::cells;

/// The most that a [`Builder`](crate::Builder) will count for a table with so many `strategies` for
/// each player, whose distinct labels have the lengths `labels`. It is less if rows repeat. The
/// bytes for `reading` it are held beside its tree, and are free again for a seed and the views.
#[doc(hidden)]
pub fn matrix_need(strategies: &[usize], labels: impl Iterator<Item = usize>, reading: u64) -> u64 {
    let players = strategies.len() as f64;
    let leaves: f64 = strategies.iter().map(|&count| count as f64).product();
    let choices = strategies.iter().sum::<usize>() as f64;
    let mut need: f64 = labels.map(|len| 24.0 + len as f64).sum();
    let mut learning = 0;
    let (mut level, mut nodes, mut pieces, mut shapes) = (1.0, leaves, 1.0, 1.0);
    for &count in strategies {
        let sequences = count as f64;
        let size = TableSize {
            infosets: 1.0,
            sequences,
            blockers: 0.0,
            cells: cells(sequences, 0.0),
        };
        need += size.table_bytes() as f64;
        learning += size.seed_bytes();
        // Only a subtree that overfills a piece has exits.
        if count > 1 && 2.0 * leaves / level > LARGEST_PIECE as f64 {
            pieces += level * (choices - strategies[strategies.len() - 1] as f64);
            shapes += 2.0;
        }
        nodes += level;
        level *= sequences;
    }
    need += pieces * (cost::piece(strategies.len()) + 36.0 * players) + 1024.0 * players;
    need += leaves * (4.0 + 12.0 * players) + (nodes - leaves) * 4.0;
    need += 20.0 * nodes.min(shapes * (LARGEST_PIECE as f64 + choices));
    need += cost::node_array(nodes) as f64;
    for &count in strategies {
        let view = if leaves * players <= cost::FEW_PAYOFFS {
            ViewSize::at_most(nodes, leaves)
        } else {
            let branches = nodes / count as f64 + choices;
            ViewSize {
                forks: (nodes - leaves).min(branches),
                branches,
                payoffs: leaves,
            }
        };
        learning += view.bytes(leaves);
    }
    (need as u64).saturating_add(learning.max(reading))
}
