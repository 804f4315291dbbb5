//! The draws of [`icfr_learn::draw`], for any number of lanes.

pub(crate) use icfr_learn::draw::{BITS, Stream, salt};
use icfr_learn::real::Real;

use crate::number::Word;

/// A seed's and a round's part of the draws.
#[derive(Clone, Copy)]
pub(crate) struct Key<W>(pub W, pub W);

impl<W: Word> Key<W> {
    /// A uniform whole number below `2^BITS`. It needs only 32-bit multiplication, which vectors have.
    #[inline(always)]
    pub fn bits(self, salt: u32) -> W {
        let x = self
            .0
            .xor(self.0.constant(salt))
            .times(self.0.constant(0x9e37_79b1));
        let x = x.xor(x.shift_right(15)).plus(self.1);
        x.times(x.constant(0x85eb_ca6b)).shift_right(32 - BITS)
    }

    /// The same draw, scaled to lie in [0, 1).
    #[inline(always)]
    pub fn unit(self, salt: u32) -> W::Real {
        let whole = self.bits(salt).to_real();
        whole * whole.constant(1.0 / f64::from(1 << BITS))
    }
}

impl Key<u32> {
    #[inline(always)]
    pub fn of(stream: Stream, round: u64) -> Self {
        let [low, high] = stream.key(round);
        Self(low, high)
    }
}
