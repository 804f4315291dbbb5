//! The draws of [`icfr_learn::draw`], for any number of lanes.

use std::num::Wrapping;

use icfr_learn::draw::{BITS, Stream};
use icfr_learn::real::Real;

use crate::number::{Scalar, Word};

/// A seed's and a round's part of the draws.
#[derive(Clone, Copy)]
pub(super) struct Key<W = Scalar>(pub W, pub W);

impl<W: Word> Key<W> {
    /// The draw in [0, 1) of the infoset with this `salt`.
    #[inline(always)]
    pub fn unit(self, salt: W) -> W::Real {
        let x = (self.0 ^ salt) * salt.constant(0x9e37_79b1);
        let x = (x ^ x.shift_right(15)) + self.1;
        let bits = (x * x.constant(0x85eb_ca6b)).shift_right(32 - BITS);
        let whole = bits.to_real();
        whole * whole.constant(1.0 / f64::from(1 << BITS))
    }
}

impl Key {
    #[inline(always)]
    pub fn of(stream: Stream, round: u64) -> Self {
        let [low, high] = stream.key(round).map(Wrapping);
        Self(low, high)
    }

    /// [`Self::unit`] for a plain number.
    #[inline(always)]
    pub fn at(self, salt: u32) -> f32 {
        self.unit(Wrapping(salt))
    }

    /// The same key in each lane.
    #[inline(always)]
    pub fn splat<W: Word>(self, zero: W) -> Key<W> {
        Key(zero.constant(self.0.0), zero.constant(self.1.0))
    }
}
