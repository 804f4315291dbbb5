//! The recommendation of each internal minimizer, in the form that is quickest to sample.
//!
//! An infoset's first slot holds the bits of its salt, and slot a holds its *cut*: the least draw
//! that picks action a or a later one.

use icfr_learn::real::Real;

use super::choices::{QUAD, Quad};
use super::draw::Key;
use crate::number::Word;

pub(super) type Cuts = [f32; QUAD];

/// The cut of a slot that has no action, which no draw reaches.
pub(super) const UNUSED: f32 = 2.0;

/// Turns the probabilities of `actions` actions into cuts, and fills the other `slots`. It leaves
/// the first for the salt.
#[inline(always)]
pub(super) fn from_mix<R: Real>(actions: usize, slots: &mut [R]) {
    let mut below = slots[0];
    for action in 1..actions {
        (slots[action], below) = (below, below + slots[action]);
    }
    slots[actions..].fill(below.constant(UNUSED.into()));
}

/// How many of the `cuts` a `draw` reaches. `zero` vouches for the instruction set.
#[inline(always)]
pub(super) fn passed<W: Word>(zero: W, cuts: &[W::Real], draw: W::Real) -> W {
    let mut action = zero;
    for at in 0..cuts.len() {
        action = action.plus(W::select(cuts[at].exceeds(draw), zero, zero.constant(1)));
    }
    action
}

/// The action that the internal minimizer at `quad` picks among its `actions`.
#[inline(always)]
pub(super) fn pick(cuts: &[Cuts], quad: Quad, actions: usize, key: Key<u32>) -> u32 {
    let own = cuts[quad.index()..quad.index() + actions.div_ceil(QUAD)].as_flattened();
    passed(0, &own[1..actions], key.unit(own[0].to_bits()))
}
