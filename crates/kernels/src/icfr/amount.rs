//! The numbers in which the sparse kernel counts utilities.

use std::ops::{Add, Sub};

use bytemuck::Pod;

/// Some [`icfr_learn::Units`]: `i32` where they are whole and small, which halves the tables that
/// a round touches, and otherwise `f64`. Both give the same results wherever both can be used.
pub(super) trait Amount:
    Pod + Default + PartialEq + Send + Add<Output = Self> + Sub<Output = Self>
{
    const NARROW: bool = size_of::<Self>() == 4;

    fn from_units(units: f64) -> Self;
    fn to_f32(self) -> f32;
    /// What a kernel's sum starts at, when the ledger holds `saved`.
    fn resume(saved: f64) -> Self;
    /// Brings the ledger's `saved` up to date with a kernel's sum.
    fn flush(&mut self, saved: &mut f64);
}

/// A sum holds what came since it was last flushed.
impl Amount for i32 {
    #[inline(always)]
    fn from_units(units: f64) -> Self {
        units as Self
    }
    #[inline(always)]
    fn to_f32(self) -> f32 {
        self as f32
    }
    #[inline(always)]
    fn resume(_: f64) -> Self {
        0
    }
    #[inline(always)]
    fn flush(&mut self, saved: &mut f64) {
        *saved += f64::from(std::mem::take(self));
    }
}

/// A sum holds the whole run, so that its rounding does not depend on when it is flushed.
impl Amount for f64 {
    #[inline(always)]
    fn from_units(units: f64) -> Self {
        units
    }
    #[inline(always)]
    fn to_f32(self) -> f32 {
        self as f32
    }
    #[inline(always)]
    fn resume(saved: f64) -> Self {
        saved
    }
    #[inline(always)]
    fn flush(&mut self, saved: &mut f64) {
        *saved = *self;
    }
}
