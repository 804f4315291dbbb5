//! Estimates the size of a tree whose nodes are *groups* of the game's nodes.
//!
//! Some players *split* the game. A *branch* holds all the nodes that the same choices of theirs lead
//! to; below it, the next moves of theirs in one infoset form a *fork*, with a branch for each action.
//! With one player splitting, the forks are that player's infosets. With all but one, they make that
//! one's view. Each level keeps a sample of its branches, with the weight that each stands for.

use super::{Dice, Explore};
use crate::cost::{TableSize, ViewSize};
use crate::fast::{FastTurn, Numbers};

/// How much of a tree is looked at.
struct Effort {
    /// Branches kept in each level, and the nodes that they may hold together.
    branches: usize,
    nodes: usize,
    /// A branch with more nodes on one level of the game is thinned, and may lose forks.
    widest: usize,
    /// The same for the nodes of a fork.
    largest_fork: usize,
    /// Nodes visited, after which the estimate stops short.
    visits: usize,
}

struct Branch<State> {
    nodes: Vec<State>,
    weight: f64,
    /// |Σᶜ| of the infosets below it, if one player splits.
    blockers: f64,
    /// A hash of the actions that lead here. Branches that share it tend to be alike.
    class: u64,
}

struct Fork<State> {
    branch: Branch<State>,
    actions: usize,
}

/// The size of the table of `player`, and the bytes of its labels. Both err on the low side.
pub(super) fn table_size(game: &impl Explore, player: usize) -> (TableSize, f64) {
    // An infoset has many nodes, and a few of them lead to all the infosets that follow it.
    let effort = Effort {
        branches: 512,
        nodes: 1 << 13,
        widest: 1 << 12,
        largest_fork: 16,
        visits: 8_000_000 / game.players(),
    };
    let (mut size, mut labels) = (TableSize::default(), 0.0);
    let count = |Fork { branch, actions }: &Fork<_>| {
        let actions = *actions as f64;
        size.infosets += branch.weight;
        size.sequences += branch.weight * actions;
        if actions > 1.0 {
            size.cells += branch.weight * (actions + branch.blockers) * actions;
        }
        labels += branch.weight * (8 + game.label_bytes(&branch.nodes[0])) as f64;
        true
    };
    sample(game, &effort, |mover, _| mover == player, count, |_, _| {});
    (size, labels)
}

/// The size of the view of `player`, from about `most_visits` nodes, and whether the sample reached
/// its end. If sums are `exact`, a view has no forks where no choice changes the payoff.
pub(crate) fn view_size(
    game: &impl Explore,
    player: usize,
    exact: bool,
    most_visits: usize,
) -> (ViewSize, bool) {
    let effort = Effort {
        branches: (most_visits / 512).clamp(16, 512),
        nodes: (most_visits / 32).min(1 << 13),
        widest: 1 << 21,
        largest_fork: usize::MAX,
        visits: 32_000_000 / game.players(),
    };
    let (mut size, mut payoffs, mut numbers) = (ViewSize::default(), 0.0, Numbers::default());
    let count = |fork: &Fork<_>| {
        let mut some = fork
            .branch
            .nodes
            .iter()
            .step_by(fork.branch.nodes.len().div_ceil(16));
        let is_needed = some.any(|node| {
            let (mut payoff, mut fuel) = ((!exact).then_some(0.0), 48);
            !pays_only(game, node, player, &mut payoff, &mut fuel, &mut numbers)
        });
        if is_needed {
            size.forks += fork.branch.weight;
            size.branches += fork.branch.weight * fork.actions as f64;
        }
        is_needed
    };
    let pay = |weight: f64, paid: &[f64]| payoffs += weight * f64::from(paid[player] != 0.0);
    let is_whole = sample(
        game,
        &effort,
        |mover, actions| mover != player && actions > 1,
        count,
        pay,
    );
    (ViewSize { payoffs, ..size }, is_whole)
}

/// Whether every leaf below `node` pays `player` the same `payoff`, as far as `fuel` nodes can show.
fn pays_only<G: Explore>(
    game: &G,
    node: &G::State,
    player: usize,
    payoff: &mut Option<f64>,
    fuel: &mut usize,
    numbers: &mut Numbers,
) -> bool {
    let Some(left) = fuel.checked_sub(1) else {
        return false;
    };
    *fuel = left;
    let actions = match game.turn(node, numbers) {
        None => return false,
        Some(FastTurn::Terminal(paid)) => {
            return *payoff.get_or_insert(paid[player]) == paid[player];
        }
        Some(FastTurn::Chance(probabilities)) => probabilities.len(),
        Some(FastTurn::Decision { actions, .. }) => actions,
    };
    (0..actions).all(|action| {
        pays_only(
            game,
            &game.next(node, action),
            player,
            payoff,
            fuel,
            numbers,
        )
    })
}

/// Calls `count` on each fork of the sample, which says whether to go on below it, and `pay` on each
/// leaf with its weight. Gives whether nothing was left out.
fn sample<G: Explore>(
    game: &G,
    effort: &Effort,
    splits: impl Fn(usize, usize) -> bool,
    mut count: impl FnMut(&Fork<G::State>) -> bool,
    mut pay: impl FnMut(f64, &[f64]),
) -> bool {
    let mut level = vec![Branch {
        nodes: vec![game.root()],
        weight: 1.0,
        blockers: 0.0,
        class: 0,
    }];
    let (mut numbers, mut dice) = (Numbers::default(), Dice::default());
    let (mut visits, mut is_whole) = (0, true);
    while !level.is_empty() {
        let mut forks = Vec::new();
        for branch in level {
            let (mut nodes, mut found) = (branch.nodes, Vec::<Fork<_>>::new());
            let mut places = foldhash::HashMap::default();
            for depth in 0_u64.. {
                let mut parents = Vec::new();
                visits += nodes.len();
                if visits > effort.visits {
                    return false;
                }
                for node in nodes {
                    match game.turn(&node, &mut numbers) {
                        None => return false,
                        Some(FastTurn::Terminal(paid)) => pay(branch.weight, paid),
                        Some(FastTurn::Decision { player, actions }) if splits(player, actions) => {
                            let place = *places
                                .entry((player, game.key(&node)))
                                .or_insert(found.len());
                            if place == found.len() {
                                let class = mix(
                                    branch.class,
                                    depth << 32 | (player << 16 | actions) as u64,
                                );
                                let branch = Branch {
                                    nodes: Vec::new(),
                                    class,
                                    ..branch
                                };
                                found.push(Fork { branch, actions });
                            }
                            found[place].branch.nodes.push(node);
                        }
                        Some(FastTurn::Decision { actions, .. }) => parents.push((node, actions)),
                        Some(FastTurn::Chance(probabilities)) => {
                            parents.push((node, probabilities.len()));
                        }
                    }
                }
                let width: usize = parents.iter().map(|parent| parent.1).sum();
                if width == 0 {
                    break;
                }
                let share = effort.widest as f64 / width as f64;
                is_whole &= share >= 1.0;
                nodes = children(game, &parents, share, &mut dice);
            }
            forks.extend(found.into_iter().filter(&mut count));
        }
        level = next_level(game, &forks, effort, &mut dice);
    }
    is_whole
}

/// About this `share` of the children of `parents`, each of which comes with its number of actions.
fn children<G: Explore>(
    game: &G,
    parents: &[(G::State, usize)],
    share: f64,
    dice: &mut Dice,
) -> Vec<G::State> {
    let mut skip = || {
        if share >= 1.0 {
            0
        } else {
            (dice.share().ln() / (-share).ln_1p()) as usize
        }
    };
    let (mut children, mut action) = (Vec::new(), skip());
    for (parent, actions) in parents {
        while action < *actions {
            children.push(game.next(parent, action));
            action = action.saturating_add(1).saturating_add(skip());
        }
        action -= actions;
    }
    children
}

/// A stratified sample of the branches of `forks`: from each stratum one, likely in proportion to
/// its weight, stands for all.
fn next_level<G: Explore>(
    game: &G,
    forks: &[Fork<G::State>],
    effort: &Effort,
    dice: &mut Dice,
) -> Vec<Branch<G::State>> {
    let mut all = Vec::new();
    for fork in forks {
        all.extend(
            (0..fork.actions).map(|action| (mix(fork.branch.class, action as u64), fork, action)),
        );
    }
    all.sort_by_key(|branch| branch.0);
    let nodes: usize = all
        .iter()
        .map(|branch| branch.1.branch.nodes.len().min(effort.largest_fork))
        .sum();
    let stride = all
        .len()
        .div_ceil(effort.branches)
        .max(nodes.div_ceil(effort.nodes))
        .max(1);
    let classes: Vec<_> = all.chunk_by(|a, b| a.0 == b.0).collect();
    let classes = if classes.len() <= effort.branches {
        classes
    } else {
        vec![&all[..]]
    };
    let stride = if classes.len() == 1 {
        stride.min(all.len().div_ceil(16)).max(1)
    } else {
        stride
    };
    let strata = classes.into_iter().flat_map(|class| class.chunks(stride));
    strata
        .map(|stratum| {
            let weight: f64 = stratum.iter().map(|branch| branch.1.branch.weight).sum();
            let mut left = weight * dice.share();
            let chosen = stratum.iter().find(|branch| {
                left -= branch.1.branch.weight;
                left <= 0.0
            });
            let (class, fork, action) = *chosen.unwrap_or(&stratum[0]);
            let nodes = &fork.branch.nodes;
            let some = nodes.chunks(nodes.len().div_ceil(effort.largest_fork));
            Branch {
                nodes: some
                    .map(|alike| game.next(&alike[dice.below(alike.len())], action))
                    .collect(),
                weight,
                blockers: fork.branch.blockers + fork.actions as f64 - 1.0,
                class,
            }
        })
        .collect()
}

fn mix(hash: u64, word: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&word.to_le_bytes(), hash)
}
