//! Counter-based random draws: each is a function of the seed, the round and the infoset.
//!
//! No draw depends on which others were made, so lazy and eager sampling play the same game.

use icfr_game::InfosetId;

/// A draw has this many bits, all of which an `f32` holds.
pub const BITS: u32 = 23;

/// The output function of `SplitMix64` (Steele, Lea and Flood, 2014).
#[inline(always)]
fn scramble(counter: u64) -> u64 {
    let x = counter.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// An infoset's part of its draws.
pub fn salt(player: usize, infoset: InfosetId) -> u32 {
    (scramble((player as u64) << 32 | infoset.index() as u64) >> 32) as u32
}

/// A seed's sequence of keys.
#[derive(Clone, Copy)]
pub struct Stream(u64);

impl Stream {
    /// The stream of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(scramble(!seed))
    }

    /// The seed's and the round's part of the draws.
    #[inline(always)]
    pub fn key(self, round: u64) -> [u32; 2] {
        let bits = scramble(self.0.wrapping_add(round));
        [bits as u32, (bits >> 32) as u32]
    }

    pub(crate) fn draws(self, round: u64, player: usize) -> Draws {
        let key = self.key(round);
        Draws { key, player }
    }
}

/// One player's draws in one round.
#[derive(Clone, Copy, Default)]
pub(crate) struct Draws {
    key: [u32; 2],
    player: usize,
}

impl Draws {
    /// A uniform number in [0, 1). It needs only 32-bit multiplication, which vectors have.
    pub fn at(self, infoset: InfosetId) -> f32 {
        let x = (self.key[0] ^ salt(self.player, infoset)).wrapping_mul(0x9e37_79b1);
        let x = (x ^ (x >> 15)).wrapping_add(self.key[1]);
        (x.wrapping_mul(0x85eb_ca6b) >> (32 - BITS)) as f32 / (1 << BITS) as f32
    }
}

#[test]
fn draws_are_uniform_and_independent_across_infosets_rounds_and_seeds() {
    const SIDE: u32 = 16;
    const ROUNDS: u64 = 25_600;
    let cell = |seed, round, infoset: u32| {
        (Stream::new(seed).draws(round, 0).at(infoset.into()) * SIDE as f32) as u32
    };
    for infoset in 0..40 {
        for (seed, lag, other) in [(0, 0, infoset + 1), (0, 1, infoset), (1, 0, infoset)] {
            let mut counts = [0.0_f64; (SIDE * SIDE) as usize];
            for round in 0..ROUNDS {
                let (row, column) = (cell(0, round, infoset), cell(seed, round + lag, other));
                counts[(row * SIDE + column) as usize] += 1.0;
            }
            // With 255 degrees of freedom, the chi-squared statistic has a deviation of 22.6.
            let chi: f64 = counts.iter().map(|it| (it - 100.0).powi(2) / 100.0).sum();
            assert!((155.0..355.0).contains(&chi), "{chi} at infoset {infoset}");
        }
    }
}
