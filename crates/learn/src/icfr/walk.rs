//! The sparse walk: one player's utilities, from the leaves that the others' plans lead to.
//!
//! The walk is breadth-first over a queue and free of data-dependent branches in the usual case, so
//! the processor overlaps many visits. The others' actions are drawn as their infosets come up.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::draw::{BITS, Key};
use super::layout::QUAD;
use crate::trusted::Trusted;
use crate::view::View;

/// How many indices one store appends to a queue.
const STRIDE: usize = 8;

/// The cached recommendation of every internal minimizer, by slot among all players' slots.
///
/// An infoset's first slot holds its salt, and slot a holds the least draw that picks action a or a
/// later one. Each player writes their own part while no walk is reading; the atomics only let the
/// players do so from different threads.
pub(crate) struct Cuts(Vec<AtomicU32>);

impl Cuts {
    pub fn new(slots: usize) -> Self {
        Self((0..slots).map(|_| AtomicU32::new(u32::MAX)).collect())
    }

    #[inline(always)]
    pub fn table(&self) -> CutTable<'_> {
        CutTable(&self.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct CutTable<'a>(&'a [AtomicU32]);

impl CutTable<'_> {
    #[inline(always)]
    pub fn store(self, slot: usize, salt: u32, mix: &[f32]) {
        let cuts = Trusted(self.0);
        cuts[slot].store(salt, Relaxed);
        let mut below = mix[0];
        for action in 1..mix.len() {
            cuts[slot + action].store((below * (1 << BITS) as f32).ceil() as u32, Relaxed);
            below += mix[action];
        }
    }

    /// The action that [`super::local::pick`] would give, at an infoset with `actions` actions.
    #[inline(always)]
    pub fn pick(self, slot: usize, actions: usize, key: Key<u32>) -> usize {
        let cuts = Trusted(self.0);
        let draw = key.bits(cuts[slot].load(Relaxed));
        let passes = |action| usize::from(draw >= cuts[slot + action].load(Relaxed));
        // No draw reaches the cut of an unused slot.
        let mut action = passes(1) + passes(2) + passes(3);
        if actions > QUAD {
            action += (QUAD..actions).map(passes).sum::<usize>();
        }
        action
    }
}

/// The queues of a walk.
pub(crate) struct Walk {
    forks: Vec<u32>,
    payoffs: Vec<u32>,
}

impl Walk {
    pub fn new(view: &View) -> Self {
        Self {
            forks: vec![0; view.forks.len() + STRIDE],
            payoffs: vec![0; view.payoffs.len() + STRIDE],
        }
    }

    /// Adds u[I, a] to `values`, by slot, and flags each quad that it adds to. Returns how many
    /// forks and payoffs it visited.
    #[inline(always)]
    pub fn run(
        &mut self,
        view: &View,
        cuts: CutTable,
        key: Key<u32>,
        values: &mut [f64],
        touched: &mut [u8],
    ) -> (usize, usize) {
        let (branches, forks) = (Trusted(&view.branches[..]), Trusted(&view.forks[..]));
        let (mut fork_queue, mut payoff_queue) =
            (Queue::new(&mut self.forks), Queue::new(&mut self.payoffs));
        let (mut branch, mut visited) = (0, 0);
        loop {
            let (from, to) = (branches[branch], branches[branch + 1]);
            fork_queue.append(from.forks, to.forks);
            payoff_queue.append(from.payoffs, to.payoffs);
            if visited == fork_queue.len {
                break;
            }
            let at = fork_queue.items[visited] as usize;
            let (fork, actions) = (forks[at], forks[at + 1].branches - forks[at].branches);
            branch =
                fork.branches as usize + cuts.pick(fork.strategy as usize, actions as usize, key);
            visited += 1;
        }

        let (payoffs, mut values, mut touched) = (
            Trusted(&view.payoffs[..]),
            Trusted(values),
            Trusted(touched),
        );
        for &at in payoff_queue.items.run(0, payoff_queue.len) {
            let payoff = payoffs[at as usize];
            values[payoff.slot as usize] += payoff.units;
            touched[payoff.slot as usize / QUAD] = 1;
        }
        (visited, payoff_queue.len)
    }
}

/// A list with room for every index once, and a stride more.
struct Queue<'a> {
    items: Trusted<&'a mut [u32]>,
    len: usize,
}

impl<'a> Queue<'a> {
    #[inline(always)]
    fn new(items: &'a mut [u32]) -> Self {
        Self {
            items: Trusted(items),
            len: 0,
        }
    }

    /// Appends `start..end` by whole strides, and leaves the excess to be overwritten.
    #[inline(always)]
    fn append(&mut self, start: u32, end: u32) {
        let (count, mut written) = ((end - start) as usize, 0);
        loop {
            let stride = self.items.run_mut(self.len + written, STRIDE);
            for offset in 0..STRIDE {
                stride[offset] = start + written as u32 + offset as u32;
            }
            written += STRIDE;
            if written >= count {
                break;
            }
        }
        self.len += count;
    }
}
