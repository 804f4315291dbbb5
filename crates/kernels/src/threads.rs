//! Sharing work among the threads of a [`Control`].

use std::ops::ControlFlow;

use icfr_control::{Control, Halt, TICK};
use icfr_game::Game;

/// Starting a thread costs more than building the tables of a game with fewer nodes.
const FEWEST_NODES: usize = 100_000;

/// Calls `work` on each of the `items`: on all threads if `is_large`, and else without allocating.
pub(crate) fn share<I: Send>(
    control: &Control,
    is_large: bool,
    items: impl Iterator<Item = I>,
    work: impl Fn(I) + Send + Sync,
) {
    if is_large && control.threads() > 1 {
        control.map(items, work);
    } else {
        items.for_each(work);
    }
}

/// Calls `build` for each player, side by side if the game is large.
///
/// The threads are not the pool's: one of those, while it waited here, could take up a task that
/// waits for the same tables.
pub(crate) fn for_each_player<T: Send>(
    game: &Game,
    control: &Control,
    build: impl Fn(usize) -> Result<T, Halt> + Sync,
) -> Result<Vec<T>, Halt> {
    let players = game.players();
    if game.nodes().len() < FEWEST_NODES || control.threads() == 1 {
        return (0..players).map(build).collect();
    }
    let (threads, build) = (control.threads().min(players), &build);
    let every_nth = |first| (first..players).step_by(threads).map(build).collect();
    let works = (0..threads).map(|first| move || -> Vec<_> { every_nth(first) });
    let wait = || ControlFlow::Continue(());
    let built = control.child().supervise_all(works, TICK, wait);
    let mut built: Vec<_> = built.into_iter().map(Vec::into_iter).collect();
    let by_player = (0..players).filter_map(|it| built[it % threads].next());
    by_player.collect()
}
