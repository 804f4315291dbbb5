//! Work on several infosets at once, one in each lane of a vector.
//!
//! Tables keep a quad of numbers together. Gathering turns the quads of eight infosets into four
//! vectors, and scattering turns them back:
//!
//! ```text
//! a₀ b₀ c₀ d₀                  a₀ a₁ … a₇
//! a₁ b₁ c₁ d₁    gather  ──▶   b₀ b₁ … b₇
//!      ⋮         ◀── scatter   c₀ c₁ … c₇
//! a₇ b₇ c₇ d₇                  d₀ d₁ … d₇
//! ```
//!
//! Without AVX2, and at a wide infoset, the same code runs with one lane.

use super::choices::QUAD;
use crate::number::{Scalar, Word};

/// The most lanes, and so the spare room that a list needs at its end.
pub(super) const SPARE: usize = 8;
/// How many flags are read at once.
pub(super) const FLAGS: usize = 32;

/// For each byte, the positions of its set bits.
pub(super) static POSITIONS: [[u8; SPARE]; 256] = {
    let mut table = [[0; SPARE]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut bits, mut found) = (byte as u8, 0);
        while bits != 0 {
            table[byte][found] = bits.trailing_zeros() as u8;
            bits &= bits - 1;
            found += 1;
        }
        byte += 1;
    }
    table
};

/// A word in each lane, with the few operations that the compiler does not vectorise well by
/// itself. Where `self` is unused, it vouches for the instruction set.
pub(super) trait Across: Word {
    const LANES: usize;

    fn each(self, word: impl Fn(usize) -> u32) -> Self;
    fn lane(self, lane: usize) -> u32;
    fn gather(self, quad: impl FnMut(usize) -> [f32; QUAD]) -> [Self::Real; QUAD];
    fn scatter(self, columns: [Self::Real; QUAD], put: impl FnMut(usize, [f32; QUAD]));
    /// The bits of `reals`, and the reals that have these bits.
    fn bits_of(self, reals: Self::Real) -> Self;
    fn reinterpret(self) -> Self::Real;
    fn shift_left(self, bits: Self) -> Self;
    /// The top bit of each lane.
    fn signs(self) -> u8;
    /// Writes the `lanes` whose bits are set to `list`, from `at` on. It stores a whole vector, and
    /// leaves the rest to be overwritten: a mispredicted branch would cost more.
    fn append(self, lanes: u8, list: &mut [u32], at: usize);

    /// Starts to bring `items[at]` into the cache, if there is one.
    #[inline(always)]
    fn prefetch<T>(self, _items: &[T], _at: usize) {}

    /// `start` plus each of the `offsets`.
    #[inline(always)]
    fn offset(self, start: u32, offsets: [u8; SPARE]) -> [u32; SPARE] {
        offsets.map(|offset| start + u32::from(offset))
    }

    /// A bit for each flag, which is 0 or 255.
    #[inline(always)]
    fn pack(self, flags: [u8; FLAGS]) -> u32 {
        // The multiplication gathers the low bit of each byte into the top byte.
        let byte = |eight: &[u8; 8]| {
            (u64::from_le_bytes(*eight) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080)
                >> 56
        };
        let eights = flags.as_chunks().0.iter().rev();
        eights.fold(0, |bits, eight| bits << 8 | byte(eight) as u32)
    }
}

impl Across for Scalar {
    const LANES: usize = 1;

    #[inline(always)]
    fn each(self, word: impl Fn(usize) -> u32) -> Self {
        Self(word(0))
    }
    #[inline(always)]
    fn lane(self, _: usize) -> u32 {
        self.0
    }
    #[inline(always)]
    fn gather(self, mut quad: impl FnMut(usize) -> [f32; QUAD]) -> [f32; QUAD] {
        quad(0)
    }
    #[inline(always)]
    fn scatter(self, columns: [f32; QUAD], mut put: impl FnMut(usize, [f32; QUAD])) {
        put(0, columns);
    }
    #[inline(always)]
    fn bits_of(self, reals: f32) -> Self {
        Self(reals.to_bits())
    }
    #[inline(always)]
    fn reinterpret(self) -> f32 {
        f32::from_bits(self.0)
    }
    #[inline(always)]
    fn shift_left(self, bits: Self) -> Self {
        Self(self.0 << bits.0)
    }
    #[inline(always)]
    fn signs(self) -> u8 {
        (self.0 >> 31) as u8
    }
    #[inline(always)]
    fn append(self, _: u8, list: &mut [u32], at: usize) {
        list[at] = self.0;
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256, _MM_HINT_T0};

    use bytemuck::cast;
    use pulp::x86::V3;

    use super::{Across, FLAGS, POSITIONS, QUAD, SPARE, chunk_mut};
    use crate::number::{Singles, Words};

    /// Transposes each half of the four vectors.
    #[inline(always)]
    fn transpose(simd: V3, rows: [__m256; QUAD]) -> [__m256; QUAD] {
        let avx = simd.avx;
        let low = avx._mm256_unpacklo_ps(rows[0], rows[1]);
        let high = avx._mm256_unpackhi_ps(rows[0], rows[1]);
        let next_low = avx._mm256_unpacklo_ps(rows[2], rows[3]);
        let next_high = avx._mm256_unpackhi_ps(rows[2], rows[3]);
        [
            avx._mm256_shuffle_ps::<0x44>(low, next_low),
            avx._mm256_shuffle_ps::<0xee>(low, next_low),
            avx._mm256_shuffle_ps::<0x44>(high, next_high),
            avx._mm256_shuffle_ps::<0xee>(high, next_high),
        ]
    }

    impl Across for Words<V3> {
        const LANES: usize = 8;

        #[inline(always)]
        fn each(mut self, word: impl Fn(usize) -> u32) -> Self {
            for lane in 0..Self::LANES {
                self.lanes_mut()[lane] = word(lane);
            }
            self
        }
        #[inline(always)]
        fn lane(self, lane: usize) -> u32 {
            self.lanes()[lane]
        }
        #[inline(always)]
        fn gather(self, mut quad: impl FnMut(usize) -> [f32; QUAD]) -> [Singles<V3>; QUAD] {
            let (simd, mut rows) = (self.simd(), [cast([0.0_f32; 8]); QUAD]);
            for lane in 0..QUAD {
                let (low, high) = (cast(quad(lane)), cast(quad(lane + QUAD)));
                rows[lane] = simd.avx._mm256_set_m128(high, low);
            }
            transpose(simd, rows).map(|column| Singles::from_raw(simd, cast(column)))
        }
        #[inline(always)]
        fn scatter(self, columns: [Singles<V3>; QUAD], mut put: impl FnMut(usize, [f32; QUAD])) {
            let avx = self.simd().avx;
            let rows = transpose(self.simd(), columns.map(|column| cast(column.raw())));
            for lane in 0..QUAD {
                put(lane, cast(avx._mm256_castps256_ps128(rows[lane])));
                let high = avx._mm256_extractf128_ps::<1>(rows[lane]);
                put(lane + QUAD, cast(high));
            }
        }
        #[inline(always)]
        fn bits_of(self, reals: Singles<V3>) -> Self {
            reals.bits()
        }
        #[inline(always)]
        fn reinterpret(self) -> Singles<V3> {
            Singles::from_raw(self.simd(), cast(self.raw()))
        }
        #[inline(always)]
        fn prefetch<T>(self, items: &[T], at: usize) {
            let item = items.as_ptr().wrapping_add(at);
            self.simd().sse._mm_prefetch::<_MM_HINT_T0>(item.cast());
        }
        #[inline(always)]
        fn shift_left(self, bits: Self) -> Self {
            let avx2 = self.simd().avx2;
            let shifted = avx2._mm256_sllv_epi32(cast(self.raw()), cast(bits.raw()));
            Self::from_raw(self.simd(), cast(shifted))
        }
        #[inline(always)]
        fn signs(self) -> u8 {
            self.simd().avx._mm256_movemask_ps(cast(self.raw())) as u8
        }
        #[inline(always)]
        fn append(self, lanes: u8, list: &mut [u32], at: usize) {
            let avx2 = self.simd().avx2;
            let order = self.offset(0, POSITIONS[usize::from(lanes)]);
            let kept = avx2._mm256_permutevar8x32_epi32(cast(self.raw()), cast(order));
            *chunk_mut::<SPARE, _>(list, at) = cast(kept);
        }
        #[inline(always)]
        fn offset(self, start: u32, offsets: [u8; SPARE]) -> [u32; SPARE] {
            let simd = self.simd();
            let widened = simd.avx2._mm256_cvtepu8_epi32(cast([offsets, [0; SPARE]]));
            cast((Self::from_raw(simd, cast(widened)) + Self::splat(simd, start)).raw())
        }
        #[inline(always)]
        fn pack(self, flags: [u8; FLAGS]) -> u32 {
            self.simd().avx2._mm256_movemask_epi8(cast(flags)) as u32
        }
    }
}

/// Evaluates `$body`, compiled for `$vectors`, with `$zero` bound to a word of 0 in each lane.
/// It goes no wider than AVX2: more lanes would often stay empty.
macro_rules! across {
    ($vectors:expr, |$zero:ident| $body:expr) => {
        match $vectors.0 {
            $crate::vectors::Level::Portable => {
                let $zero = $crate::number::Scalar::default();
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::vectors::Level::Avx2(simd) | $crate::vectors::Level::Avx512(_, simd) => {
                $crate::vectors::vectorize(
                    simd,
                    #[inline(always)]
                    || {
                        let $zero = $crate::number::Words::splat(simd, 0);
                        $body
                    },
                )
            }
        }
    };
}
pub(super) use across;

/// The `N` items from `at` on, for one bounds check.
#[inline(always)]
pub(super) fn chunk<const N: usize, T>(items: &[T], at: usize) -> &[T; N] {
    items[at..at + N].try_into().expect("that many items")
}

#[inline(always)]
pub(super) fn chunk_mut<const N: usize, T>(items: &mut [T], at: usize) -> &mut [T; N] {
    let chunk = &mut items[at..at + N];
    chunk.try_into().expect("that many items")
}

/// Fills `columns`, which are whole quads, with the numbers from each lane's 8-byte `word` on.
#[inline(always)]
pub(super) fn load<W: Across>(zero: W, table: &[f32], words: &[u32], columns: &mut [W::Real]) {
    for (part, columns) in columns.as_chunks_mut().0.iter_mut().enumerate() {
        *columns = zero.gather(|lane| *chunk(table, 2 * words[lane] as usize + part * QUAD));
    }
}

/// Stores them back.
#[inline(always)]
pub(super) fn store<W: Across>(zero: W, table: &mut [f32], words: &[u32], columns: &[W::Real]) {
    for (part, &columns) in columns.as_chunks().0.iter().enumerate() {
        zero.scatter(columns, |lane, quad| {
            *chunk_mut(table, 2 * words[lane] as usize + part * QUAD) = quad;
        });
    }
}
