//! The recommendation of each internal minimizer as a cumulative distribution, to sample from.
//!
//! Slot a of an infoset holds the probability of the actions before a, which is the least draw that
//! picks a or a later one. The first slot would hold 0, and holds the bits of the salt instead.

use icfr_learn::real::Real;

use crate::icfr::choices::{QUAD, Quad};
use crate::icfr::draw::Key;
use crate::number::Word;

pub(super) type Cdf = [f32; QUAD];

/// What a slot with no action holds. No draw reaches it.
pub(super) const UNUSED: f32 = 2.0;

/// Turns the probabilities of `actions` actions into their running sums, and fills the other
/// `slots`. It leaves the first for the salt.
#[inline(always)]
pub(super) fn from_mix<R: Real>(actions: usize, slots: &mut [R]) {
    let mut below = slots[0];
    for action in 1..actions {
        (slots[action], below) = (below, below + slots[action]);
    }
    slots[actions..].fill(below.constant(UNUSED.into()));
}

/// How many of the running `sums` a `draw` reaches. `zero` vouches for the instruction set.
#[inline(always)]
pub(super) fn passed<W: Word>(zero: W, sums: &[W::Real], draw: W::Real) -> W {
    let mut action = zero;
    for at in 0..sums.len() {
        action = action + W::select(sums[at].exceeds(draw), zero, zero.constant(1));
    }
    action
}

/// The action that the internal minimizer at `quad` picks among its `actions`.
#[inline(always)]
pub(super) fn pick(cdfs: &[Cdf], quad: Quad, actions: usize, key: Key) -> u32 {
    let own = cdfs[quad.index()..quad.index() + actions.div_ceil(QUAD)].as_flattened();
    passed(
        key.0.constant(0),
        &own[1..actions],
        key.at(own[0].to_bits()),
    )
    .0
}
