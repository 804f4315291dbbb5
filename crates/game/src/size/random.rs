//! Random numbers that are the same each time, so that a game's verdict is.

#[derive(Clone, Copy, Default)]
pub(super) struct Dice(u64);

impl Dice {
    fn roll(&mut self) -> u64 {
        self.0 += 1;
        xxhash_rust::xxh3::xxh3_64(&self.0.to_le_bytes())
    }

    /// Sets the next `rolls` aside, to be made later.
    pub fn take(&mut self, rolls: usize) -> Self {
        std::mem::replace(self, Self(self.0 + rolls as u64))
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.roll() % end as u64) as usize
    }

    /// From 0 to 1.
    pub fn share(&mut self) -> f64 {
        (self.roll() >> 11) as f64 / (1_u64 << 53) as f64
    }
}
