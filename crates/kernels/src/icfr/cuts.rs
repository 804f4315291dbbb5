//! The cached recommendation of each internal minimizer, in the form that is quickest to sample.
//!
//! An infoset's first slot holds its salt, and slot a holds the least draw that picks action a or a
//! later one. No draw reaches the cut of a slot that has no action.

use super::draw::{BITS, Key};
use super::layout::QUAD;
use crate::trusted::Trusted;

pub(crate) const UNUSED: u32 = u32::MAX;

/// Caches `mix` in an infoset's slots.
#[inline(always)]
pub(crate) fn store(cuts: &mut [u32], salt: u32, mix: &[f32]) {
    cuts[0] = salt;
    let mut below = mix[0];
    for action in 1..mix.len() {
        cuts[action] = (below * (1 << BITS) as f32).ceil() as i32 as u32;
        below += mix[action];
    }
}

/// The action that [`super::local::pick`] would give at the infoset whose slots start at `slot`.
/// `actions` only has to be right if there are more than a quad.
#[inline(always)]
pub(crate) fn pick(cuts: &[u32], slot: usize, actions: usize, key: Key<u32>) -> usize {
    let cuts = Trusted(cuts);
    let draw = key.bits(cuts[slot]);
    let passes = |action| usize::from(draw >= cuts[slot + action]);
    let mut action = passes(1) + passes(2) + passes(3);
    if actions > QUAD {
        action += (QUAD..actions).map(passes).sum::<usize>();
    }
    action
}
