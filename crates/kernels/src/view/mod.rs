//! The game as it pays one player: a tree of the *other* players' choices.
//!
//! A player's utilities depend on which leaves the others play towards, so chance and the player's
//! own moves need no nodes here. All the nodes of one of the others' infosets that the same choices
//! lead to merge into one *fork*, and each action at a fork opens a *branch*: some payoffs, and some
//! more forks. Branches and forks are stored in the breadth-first order in which a walk visits them.
//! A branch's payoffs are two shared lists, of the player's slots and of amounts: in poker a branch
//! pays one sequence for each private card, and few distinct lists exist.
//!
//! Moves with one action and most leaves that pay nothing are left out. Where sums are exact, a subtree
//! that pays the player the same whatever anyone chooses, as after a fold in poker, counts as one
//! leaf. That takes the same from every action of the player's infosets in it, which changes no
//! regret and no gap. Where sums round it would split ties between equally good actions, and regret
//! matching plays on the smallest difference.

mod build;
mod settled;

use std::sync::Mutex;

use icfr_game::compact::{Pool, Units};
use icfr_game::{Game, InfosetId, PlayerTable};

use build::Builder;
use settled::Settled;

/// Starting a thread costs more than the view of a game with fewer nodes.
const FEWEST_SHARED: usize = 100_000;

#[derive(Clone, Copy)]
pub(crate) struct Branch {
    /// Where its forks start; they end where those of the next branch start.
    pub forks: u32,
    /// Its list in [`View::slots`].
    pub slots: u32,
    /// Its list in [`View::amounts`], which is as long.
    pub amounts: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Fork {
    /// Where the kernel keeps the strategy of the fork's infoset.
    pub strategy: u32,
    /// The branch of its first action.
    pub branches: u32,
}

/// The sum of `p_c(z)·u(z)` over a branch's leaves that follow one sequence of the player.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Payoff {
    pub units: f64,
    /// Where the kernel keeps the utility of that sequence.
    pub slot: u32,
}

pub(crate) struct View {
    /// The root first; the last only marks the end.
    pub branches: Vec<Branch>,
    /// The last only marks the end.
    pub forks: Vec<Fork>,
    /// Each list is in order, and list 0 is empty. Against strategies, where sums round, a slot's gains
    /// and its losses are listed apart, since their sum would not show how large its error can be.
    pub slots: Pool<u32>,
    /// The [`Payoff::units`] of those slots, of which up to a quarter may be 0. List 0 is empty.
    pub amounts: Pool<f64>,
}

/// What the others play.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Against {
    Plans,
    Strategies,
}

impl View {
    /// `slots` says where each of the player's sequences is kept, and `strategy` where each of the
    /// others' infosets is.
    pub fn new(
        game: &Game,
        player: usize,
        units: Units,
        against: Against,
        slots: &[u32],
        strategy: impl Fn(usize, InfosetId) -> u32,
    ) -> Self {
        let exact = against == Against::Plans && units.whole_up_to.is_some();
        let settled = Settled::new(game.tree(), player, units, exact);
        let splits = against == Against::Strategies && units.whole_up_to.is_none();
        Builder::new(game, player, &settled, slots, splits).build(strategy)
    }

    /// The payoffs of the branch with this index that are not 0.
    pub fn payoffs(&self, branch: usize) -> impl Iterator<Item = Payoff> {
        let Branch { slots, amounts, .. } = self.branches[branch];
        let all = self.slots.get(slots).iter().zip(self.amounts.get(amounts));
        all.map(|(&slot, &units)| Payoff { units, slot })
            .filter(|payoff| { payoff.units } != 0.0)
    }
}

/// Calls `build` for each player, on as many threads as the current pool has if the game is large.
///
/// The threads are not the pool's: one of those, while it waited here, could take up a task that
/// waits for the same tables.
pub(crate) fn for_each_player<T: Send>(game: &Game, build: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let threads = match rayon::current_thread_index() {
        _ if game.nodes().len() < FEWEST_SHARED => 1,
        Some(_) => rayon::current_num_threads(),
        None => std::thread::available_parallelism().map_or(1, usize::from),
    };
    let mut built: Vec<_> = (0..game.players()).map(|_| None).collect();
    let queue = Mutex::new(built.iter_mut().enumerate());
    let take = || queue.lock().expect("taking never panics").next();
    let work = || std::iter::from_fn(take).for_each(|(player, place)| *place = Some(build(player)));
    std::thread::scope(|scope| {
        for _ in 1..threads.min(game.players()) {
            // A thread that cannot start leaves its share to the others.
            drop(std::thread::Builder::new().spawn_scoped(scope, work));
        }
        work();
    });
    built.into_iter().flatten().collect()
}

/// Gives each sequence that ends at an infoset with one action the slot of the sequence before it.
/// `slot` places the others, and the empty sequence has slot 0.
pub(crate) fn slots_by_sequence(
    table: &PlayerTable,
    slot: impl Fn(InfosetId, usize) -> u32,
) -> Vec<u32> {
    let mut slots = vec![0; table.sequences().len()];
    for infoset in table.infosets() {
        let parent = table.parent(infoset);
        for (action, sequence) in table.sequences_at(infoset).enumerate() {
            let forced = table.actions(infoset) == 1;
            slots[sequence.index()] = if forced {
                slots[parent.index()]
            } else {
                slot(infoset, action)
            };
        }
    }
    slots
}

/// For each infoset, the most choices that the player can still have after the one there.
pub(crate) fn heights(table: &PlayerTable) -> Vec<u32> {
    let mut heights = vec![0; table.infosets().len()];
    for infoset in table.infosets().rev() {
        if let Some((above, _)) = table.action_of(table.parent(infoset)) {
            let through = heights[infoset.index()] + u32::from(table.actions(infoset) > 1);
            heights[above.index()] = through.max(heights[above.index()]);
        }
    }
    heights
}

#[test]
fn the_estimate_of_the_views_is_within_a_quarter() {
    for name in [
        "K4.9",
        "L3.3",
        "G2.4",
        "liars_dice(faces=5)",
        "liars_dice(players=3,faces=3)",
    ] {
        let game = icfr_catalog::load(name, icfr_game::Limits::default()).unwrap();
        let (mut estimate, mut built) = (0.0, 0.0);
        for player in 0..game.players() {
            let (units, slots) = (
                Units::new(&game, player),
                0..game.player(player).sequences().len() as u32,
            );
            let view = View::new(
                &game,
                player,
                units,
                Against::Plans,
                &slots.collect::<Vec<_>>(),
                |_, _| 0,
            );
            estimate += game.view_size(player).branches;
            built += view.branches.len() as f64;
        }
        // A game with few leaves has a bound in place of an estimate.
        let is_bound = game.view_size(0).branches == game.nodes().len() as f64;
        let ratio = estimate / built;
        assert!(
            ratio > 0.75 && (is_bound || ratio < 1.25),
            "{name}: {ratio}"
        );
        assert!(
            !is_bound || game.leaves().len() * game.players() <= 100_000,
            "{name}"
        );
    }
}
