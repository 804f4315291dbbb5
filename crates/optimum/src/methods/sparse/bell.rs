//! Bell inequalities, which every distribution over profiles meets and a solution of the relaxation may not.
//!
//! Let A and A′ each say that the first player takes one of some actions at an infoset, and B and B′ the
//! same of the second. In any profile they are 0 or 1, so that (Clauser and Horne, 1974)
//!
//! ```text
//! AB + AB′ + A′B − A′B′ ≤ A + B
//! ```
//!
//! Each term is a sum of the relaxation's products, if it has all four pairs of infosets.

use fastrand::Rng;
use foldhash::{HashMap, HashSet};
use icfr_control::Control;

use super::relaxation::{Pairs, paired};
use super::rows::{MINUS_ONE, NONE, ONE, Rows};
use crate::give_up::Attempt;

/// So many cycles of four infosets are tried, and the most violated of their inequalities are added.
const TRIES: usize = 20_000;
const MOST_ADDED: usize = 200;
const LEAST_VIOLATION: f64 = 1e-5;
/// Each set of actions is made the best for the others so many times.
const SWEEPS: usize = 3;

/// The sign of the product of each of the first player's events with each of the second's.
const SIGNS: [[f64; 2]; 2] = [[1.0, 1.0], [1.0, -1.0]];

/// By player, their two events, as sequences.
type Events = [[Vec<u32>; 2]; 2];

/// The pairs of an inequality, each with its sign. It says that their sum is at most 0.
fn terms<'a>(pairs: &Pairs<'_>, events: &'a Events) -> impl Iterator<Item = ([u32; 2], f64)> + 'a {
    let roots = [0, 1].map(|player| pairs.choices.roots[player]);
    let joint = [(0, 0), (0, 1), (1, 0), (1, 1)]
        .into_iter()
        .flat_map(move |(i, j)| {
            events[0][i]
                .iter()
                .flat_map(move |&a| events[1][j].iter().map(move |&b| ([a, b], SIGNS[i][j])))
        });
    let first = events[0][0].iter().map(move |&a| ([a, roots[1]], -1.0));
    joint
        .chain(first)
        .chain(events[1][0].iter().map(move |&b| ([roots[0], b], -1.0)))
}

/// Adds to `rows` some inequalities that `xi` violates, and says how many.
pub(super) fn add_violated(
    pairs: &Pairs<'_>,
    xi: &[f64],
    rows: &mut Rows,
    rng: &mut Rng,
    control: &Control,
) -> Attempt<usize> {
    let (choices, share) = (pairs.choices, |pair| {
        pairs.product(pair).map_or(0.0, |it| xi[it as usize])
    });
    let alone = |player: usize, own: u32| share(paired(player, own, choices.roots[1 - player]));
    let played = |player: usize, infoset: u32| {
        let actions = choices.infosets[infoset as usize].actions;
        (actions.start..actions.end).filter(move |&it| alone(player, it) > 0.0)
    };
    // Only infosets at which something is left to chance can be in a violated inequality.
    let is_mixed = |player, infoset| {
        infoset != NONE
            && played(player, infoset).any(|it| alone(player, it) < 1.0 - LEAST_VIOLATION)
    };
    let blocks = pairs
        .blocks
        .iter()
        .copied()
        .filter(|it| is_mixed(0, it[0]) && is_mixed(1, it[1]));
    let (blocks, mut partners): (Vec<_>, HashMap<_, Vec<_>>) =
        (blocks.collect(), HashMap::default());
    for &[first, second] in &blocks {
        partners.entry(first).or_default().push(second);
        partners.entry(second).or_default().push(first);
    }
    let (known, mut found): (HashSet<_>, _) = (blocks.iter().copied().collect(), Vec::new());
    for _ in 0..TRIES {
        control.check()?;
        let Some(&[first, second]) = rng.choice(&blocks) else {
            break;
        };
        let other = [second, first].map(|it| *rng.choice(&partners[&it]).expect("a partner"));
        if other[0] == first || other[1] == second || !known.contains(&other) {
            continue;
        }
        let (infosets, mut events) = ([[first, other[0]], [second, other[1]]], Events::default());
        events[1] = infosets[1].map(|it| played(1, it).filter(|_| rng.bool()).collect());
        for player in (0..2 * SWEEPS).map(|it| it % 2) {
            events[player] = [0, 1].map(|i| {
                let with = |own, j: usize| {
                    SIGNS[i][j]
                        * events[1 - player][j]
                            .iter()
                            .map(|&it| share(paired(player, own, it)))
                            .sum::<f64>()
                };
                let helps = |&own: &u32| {
                    with(own, 0) + with(own, 1) > if i == 0 { alone(player, own) } else { 0.0 }
                };
                played(player, infosets[player][i]).filter(helps).collect()
            });
        }
        let violation: f64 = terms(pairs, &events)
            .map(|(pair, sign)| sign * share(pair))
            .sum();
        found.extend((violation > LEAST_VIOLATION).then_some((violation, events)));
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.dedup_by(|a, b| (a.0 - b.0).abs() < 1e-12);
    found.truncate(MOST_ADDED);
    for (_, events) in &found {
        let entry = |(pair, sign)| {
            (
                pairs.product(pair).expect("its block is there"),
                if sign > 0.0 { ONE } else { MINUS_ONE },
            )
        };
        rows.add_root(terms(pairs, events).map(entry));
    }
    Ok(found.len())
}
