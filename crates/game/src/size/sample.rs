//! Estimates the size of a tree whose nodes are *groups* of the game's nodes.
//!
//! Some players *split* the game. A *branch* holds all the nodes that the same choices of theirs lead
//! to; below it, the next moves of theirs in one infoset form a *fork*, with a branch for each action.
//! With one player splitting, the forks are that player's infosets. With all but one, they make that
//! one's view. Each level keeps a sample of its branches, with the weight that each stands for.

use icfr_control::{Control, Halt};

use super::cost::{TableSize, ViewSize};
use super::random::Dice;
use crate::rules::fast::{FastRules, FastTurn, Numbers, written};
use crate::storage::player::cells;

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
    /// The same for the memory of the nodes that are held.
    bytes: u64,
}

#[derive(Clone, Copy)]
struct Branch {
    /// None for the root's.
    origin: Option<Origin>,
    weight: f64,
    /// |Σᶜ| of the infosets below it, if one player splits.
    blockers: f64,
    /// A hash of the actions that lead here. Branches that share it tend to be alike.
    class: u64,
}

/// Where a branch starts. Its nodes are made only when it is visited, since a level's branches may
/// have hundreds of times as many as their forks.
#[derive(Clone, Copy)]
struct Origin {
    /// Its place in the level above.
    fork: usize,
    action: usize,
    /// Picks one node from each of the fork's [parts](Fork::parts).
    dice: Dice,
}

struct Fork<State> {
    branch: Branch,
    nodes: Vec<State>,
    actions: usize,
}

impl<State> Fork<State> {
    /// Its nodes, in as many parts as each of its branches keeps nodes.
    fn parts(&self, effort: &Effort) -> std::slice::Chunks<'_, State> {
        (self.nodes).chunks(self.nodes.len().div_ceil(effort.largest_fork))
    }
}

/// The size of the table of `player`, and the bytes of its labels. Both err on the low side.
pub(super) fn table_size(
    game: &impl FastRules,
    player: usize,
    control: &Control,
) -> Result<(TableSize, f64), Halt> {
    // An infoset has many nodes, and a few of them lead to all the infosets that follow it.
    let effort = Effort {
        branches: 512,
        nodes: 1 << 13,
        widest: 1 << 12,
        largest_fork: 16,
        visits: 8_000_000 / game.players(),
        bytes: control.spare(),
    };
    let (mut size, mut labels) = (TableSize::default(), 0.0);
    let count = |fork: &Fork<_>| {
        let (branch, actions) = (fork.branch, fork.actions as f64);
        size.infosets += branch.weight;
        size.sequences += branch.weight * actions;
        size.cells += branch.weight * cells(actions, branch.blockers);
        let label = written(|label| game.infoset(&fork.nodes[0], label));
        labels += branch.weight * (8 + label.len()) as f64;
        true
    };
    let splits = |mover, _| mover == player;
    sample(game, &effort, splits, count, |_, _| {}, control)?;
    Ok((size, labels))
}

/// The size of the view of `player`, from about `most_visits` nodes, and whether the sample reached
/// its end. If sums are `exact`, a view has no forks where no choice changes the payoff.
pub(crate) fn view_size(
    game: &impl FastRules,
    player: usize,
    exact: bool,
    most_visits: usize,
    most_bytes: u64,
    control: &Control,
) -> Result<(ViewSize, bool), Halt> {
    let effort = Effort {
        branches: (most_visits / 512).clamp(16, 512),
        nodes: (most_visits / 32).min(1 << 13),
        widest: 1 << 21,
        largest_fork: usize::MAX,
        visits: 32_000_000 / game.players(),
        bytes: most_bytes,
    };
    let (mut size, mut payoffs, mut numbers) = (ViewSize::default(), 0.0, Numbers::default());
    let count = |fork: &Fork<_>| {
        let nodes = &fork.nodes;
        let is_needed = nodes.iter().step_by(nodes.len().div_ceil(16)).any(|node| {
            let (mut payoff, mut fuel) = ((!exact).then_some(0.0), 48);
            let mut is_same = |paid: &[f64]| *payoff.get_or_insert(paid[player]) == paid[player];
            !all_leaves(game, node, &mut is_same, &mut fuel, &mut numbers)
        });
        if is_needed {
            size.forks += fork.branch.weight;
            size.branches += fork.branch.weight * fork.actions as f64;
        }
        is_needed
    };
    let pay = |weight: f64, paid: &[f64]| payoffs += weight * f64::from(paid[player] != 0.0);
    let splits = |mover, actions| mover != player && actions > 1;
    let is_complete = sample(game, &effort, splits, count, pay, control)?;
    Ok((ViewSize { payoffs, ..size }, is_complete))
}

/// Whether the payoffs of every leaf below `node` pass a `test`, as far as `fuel` nodes can show.
fn all_leaves<G: FastRules>(
    game: &G,
    node: &G::State,
    test: &mut impl FnMut(&[f64]) -> bool,
    fuel: &mut usize,
    numbers: &mut Numbers,
) -> bool {
    let Some(left) = fuel.checked_sub(1) else {
        return false;
    };
    *fuel = left;
    let actions = match game.turn(node, numbers) {
        FastTurn::Terminal(paid) => return test(paid),
        turn => turn.actions(),
    };
    (0..actions).all(|action| all_leaves(game, &game.next(node, action), test, fuel, numbers))
}

/// Calls `count` on each fork of the sample, which says whether to go on below it, and `pay` on each
/// leaf with its weight. Gives whether nothing was left out.
fn sample<G: FastRules>(
    game: &G,
    effort: &Effort,
    splits: impl Fn(usize, usize) -> bool,
    mut count: impl FnMut(&Fork<G::State>) -> bool,
    mut pay: impl FnMut(f64, &[f64]),
    control: &Control,
) -> Result<bool, Halt> {
    // A state may be in two growing lists at once.
    let most_held = (effort.bytes / (3 * size_of::<G::State>() as u64 + 16)) as usize;
    let (widest, mut pace) = (effort.widest.min(most_held / 2), control.pace(1024));
    let mut level = vec![Branch {
        origin: None,
        weight: 1.0,
        blockers: 0.0,
        class: 0,
    }];
    let (mut numbers, mut dice) = (Numbers::default(), Dice::default());
    let (mut visits, mut is_complete, mut earlier) = (0, true, Vec::new());
    while !level.is_empty() {
        let (mut forks, mut held) = (Vec::new(), 0);
        for branch in level {
            let (mut found, mut places) = (Vec::<Fork<_>>::new(), foldhash::HashMap::default());
            let (mut nodes, mut above) = (first_nodes(game, branch, &earlier, effort), Vec::new());
            for depth in 0_u64.. {
                let width = nodes.len() + above.iter().map(|it: &(_, usize)| it.1).sum::<usize>();
                if width == 0 {
                    break;
                }
                visits += width.min(widest);
                if visits > effort.visits || held + width.min(widest) > most_held {
                    return Ok(false);
                }
                let (share, mut parents) = (widest as f64 / width as f64, Vec::new());
                is_complete &= share >= 1.0;
                for node in nodes
                    .drain(..)
                    .chain(children(game, &above, share, &mut dice))
                {
                    pace.step(1)?;
                    match game.turn(&node, &mut numbers) {
                        FastTurn::Terminal(paid) => pay(branch.weight, paid),
                        FastTurn::Decision { player, actions } if splits(player, actions) => {
                            let infoset = places.entry((player, game.observation(&node)));
                            let place = *infoset.or_insert(found.len());
                            if place == found.len() {
                                let kind = depth << 32 | (player << 16 | actions) as u64;
                                let class = mix(branch.class, kind);
                                found.push(Fork {
                                    branch: Branch { class, ..branch },
                                    nodes: Vec::new(),
                                    actions,
                                });
                            }
                            found[place].nodes.push(node);
                            held += 1;
                        }
                        turn => parents.push((node, turn.actions())),
                    }
                }
                above = parents;
            }
            for fork in found {
                pace.step(16)?;
                forks.extend(count(&fork).then_some(fork));
            }
        }
        level = next_level(&forks, effort, &mut dice);
        earlier = forks;
    }
    Ok(is_complete)
}

/// The nodes at which `branch` starts, below the `forks` of the level above.
fn first_nodes<G: FastRules>(
    game: &G,
    branch: Branch,
    forks: &[Fork<G::State>],
    effort: &Effort,
) -> Vec<G::State> {
    let Some(mut origin) = branch.origin else {
        return vec![game.root()];
    };
    let child = |part: &[_]| game.next(&part[origin.dice.below(part.len())], origin.action);
    forks[origin.fork].parts(effort).map(child).collect()
}

/// About this `share` of the children of `parents`, each of which comes with its number of actions.
fn children<G: FastRules>(
    game: &G,
    parents: &[(G::State, usize)],
    share: f64,
    dice: &mut Dice,
) -> impl Iterator<Item = G::State> {
    let mut skip = move || match share {
        1.0.. => 0,
        _ => (dice.share().ln() / (-share).ln_1p()) as usize,
    };
    let (mut at, mut action) = (0, skip());
    std::iter::from_fn(move || {
        while action >= parents.get(at)?.1 {
            (at, action) = (at + 1, action - parents[at].1);
        }
        let child = game.next(&parents[at].0, action);
        action = action.saturating_add(1).saturating_add(skip());
        Some(child)
    })
}

/// A stratified sample of the branches of `forks`: from each stratum one, likely in proportion to
/// its weight, stands for all.
fn next_level<State>(forks: &[Fork<State>], effort: &Effort, dice: &mut Dice) -> Vec<Branch> {
    let mut all = Vec::new();
    for (at, fork) in forks.iter().enumerate() {
        let branch = |action| (mix(fork.branch.class, action as u64), at, action);
        all.extend((0..fork.actions).map(branch));
    }
    all.sort_by_key(|branch| branch.0);
    let kept = |fork: usize| forks[fork].nodes.len().min(effort.largest_fork);
    let nodes: usize = all.iter().map(|branch| kept(branch.1)).sum();
    let mut stride = (all.len().div_ceil(effort.branches)).max(nodes.div_ceil(effort.nodes));
    let mut classes: Vec<_> = all.chunk_by(|a, b| a.0 == b.0).collect();
    if classes.len() > effort.branches {
        classes = vec![&all[..]];
    }
    if classes.len() == 1 {
        stride = stride.min(all.len().div_ceil(16));
    }
    let strata = classes.into_iter().flat_map(|class| class.chunks(stride));
    strata
        .map(|stratum| {
            let weight: f64 = stratum.iter().map(|it| forks[it.1].branch.weight).sum();
            let mut left = weight * dice.share();
            let chosen = stratum.iter().find(|it| {
                left -= forks[it.1].branch.weight;
                left <= 0.0
            });
            let (class, fork, action) = *chosen.unwrap_or(&stratum[0]);
            let dice = dice.take(forks[fork].parts(effort).len());
            Branch {
                origin: Some(Origin { fork, action, dice }),
                weight,
                blockers: forks[fork].branch.blockers + forks[fork].actions as f64 - 1.0,
                class,
            }
        })
        .collect()
}

fn mix(hash: u64, word: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&word.to_le_bytes(), hash)
}
