//! Lists of indices that grow without a data-dependent branch.
//!
//! Each append stores a whole vector of candidates and then counts only the real ones, leaving the
//! rest to be overwritten. A mispredicted branch would cost more than the extra stores.

use crate::trusted::Trusted;

/// How many indices one store writes, and so how much spare room a list needs.
pub(crate) const STRIDE: usize = 8;
/// How many flags are read at once.
pub(crate) const FLAGS: usize = 32;

/// For each byte, the positions of its set bits.
static POSITIONS: [[u8; STRIDE]; 256] = {
    let mut table = [[0; STRIDE]; 256];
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

/// The few operations that the compiler does not vectorise well by itself.
pub(crate) trait Instructions: Copy {
    /// `start` plus each of the `offsets`.
    #[inline(always)]
    fn offset(self, start: u32, offsets: [u8; STRIDE]) -> [u32; STRIDE] {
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
        flags
            .as_chunks()
            .0
            .iter()
            .rev()
            .fold(0, |bits, eight| bits << 8 | byte(eight) as u32)
    }

    /// Starts to bring `item` into the cache.
    #[inline(always)]
    fn prefetch<T>(self, _item: *const T) {}
}

impl Instructions for pulp::Scalar128b {}

#[cfg(target_arch = "x86_64")]
impl Instructions for pulp::x86::V3 {
    #[inline(always)]
    fn offset(self, start: u32, offsets: [u8; STRIDE]) -> [u32; STRIDE] {
        let widened = self
            .avx2
            ._mm256_cvtepu8_epi32(pulp::cast([offsets, [0; STRIDE]]));
        pulp::cast(
            self.avx2
                ._mm256_add_epi32(widened, self.avx._mm256_set1_epi32(start as i32)),
        )
    }

    #[inline(always)]
    fn pack(self, flags: [u8; FLAGS]) -> u32 {
        self.avx2._mm256_movemask_epi8(pulp::cast(flags)) as u32
    }

    #[inline(always)]
    fn prefetch<T>(self, item: *const T) {
        self.sse
            ._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(item.cast());
    }
}

/// A list in a buffer with room for every index once, and a stride more.
pub(crate) struct List<'a> {
    pub items: Trusted<&'a mut [u32]>,
    pub len: usize,
}

impl<'a> List<'a> {
    #[inline(always)]
    pub fn new(items: &'a mut [u32]) -> Self {
        Self {
            items: Trusted(items),
            len: 0,
        }
    }

    /// Appends `start..end`.
    #[inline(always)]
    pub fn push_range(&mut self, simd: impl Instructions, start: u32, end: u32) {
        let count = (end - start) as usize;
        self.store(0, simd.offset(start, POSITIONS[255]));
        if count > STRIDE {
            let mut written = STRIDE;
            while written < count {
                // Hiding the count keeps this rare loop from being unrolled into the hot one.
                self.store(written, simd.offset(start + written as u32, POSITIONS[255]));
                written = std::hint::black_box(written + STRIDE);
            }
        }
        self.len += count;
    }

    /// Appends `first` plus the position of each set flag, and clears the flags.
    #[inline(always)]
    pub fn push_flagged(&mut self, simd: impl Instructions, first: u32, flags: &mut [u8; FLAGS]) {
        let bits = simd.pack(*flags);
        if bits != 0 {
            *flags = [0; FLAGS];
            for part in 0..(FLAGS / STRIDE) as u32 {
                let byte = (bits >> (8 * part)) as u8;
                self.store(
                    0,
                    simd.offset(first + 8 * part, POSITIONS[usize::from(byte)]),
                );
                self.len += byte.count_ones() as usize;
            }
        }
    }

    #[inline(always)]
    fn store(&mut self, ahead: usize, indices: [u32; STRIDE]) {
        self.items
            .run_mut(self.len + ahead, STRIDE)
            .copy_from_slice(&indices);
    }
}
