//! Counter-based random draws: each is a function of the seed, the round and the infoset.
//!
//! No draw depends on which others were made, so lazy and eager sampling play the same game.

use icfr_game::InfosetId;

use crate::number::{Real, Word};

/// A draw has this many bits, all of which an `f32` holds.
pub(crate) const BITS: u32 = 23;

/// The output function of `SplitMix64` (Steele, Lea and Flood, 2014).
#[inline(always)]
fn scramble(counter: u64) -> u64 {
    let x = counter.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// An infoset's part of its draws.
pub(crate) fn salt(player: usize, infoset: InfosetId) -> u32 {
    (scramble((player as u64) << 32 | infoset.index() as u64) >> 32) as u32
}

/// A seed's sequence of keys.
#[derive(Clone, Copy)]
pub(crate) struct Stream(u64);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(scramble(!seed))
    }

    #[inline(always)]
    pub fn key(self, round: u64) -> Key<u32> {
        let bits = scramble(self.0.wrapping_add(round));
        Key(bits as u32, (bits >> 32) as u32)
    }
}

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

#[test]
fn draws_are_uniform_and_independent_across_infosets_rounds_and_seeds() {
    const SIDE: u32 = 16;
    const ROUNDS: u64 = 25_600;
    let cell = |seed, round, infoset: u32| {
        Stream::new(seed).key(round).bits(salt(0, infoset.into())) >> (BITS - 4)
    };
    for infoset in 0..40 {
        for (seed, lag, other) in [(0, 0, infoset + 1), (0, 1, infoset), (1, 0, infoset)] {
            let mut counts = [0.0_f64; (SIDE * SIDE) as usize];
            for round in 0..ROUNDS {
                counts
                    [(cell(0, round, infoset) * SIDE + cell(seed, round + lag, other)) as usize] +=
                    1.0;
            }
            // With 255 degrees of freedom, the chi-squared statistic has a deviation of 22.6.
            let statistic: f64 = counts
                .iter()
                .map(|count| (count - 100.0).powi(2) / 100.0)
                .sum();
            assert!(
                (155.0..355.0).contains(&statistic),
                "{statistic} at infoset {infoset}"
            );
        }
    }
}
