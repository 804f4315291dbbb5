//! Indexing without bounds checks, for the hot loops. This is the only `unsafe` in the project.
//!
//! **Invariant:** every index into a [`Trusted`] slice comes from a table that this crate built from
//! a compiled game (`View`, or a kernel's layout), or is an action, which is counted and so below
//! its infoset's number of actions whatever the regrets hold. None comes from a user or a file.
//! Debug builds, which the tests use, check every index.

#![allow(unsafe_code)]

use std::ops::{Index, IndexMut};

/// A slice that is only given indices that are in bounds.
pub(crate) struct Trusted<Slice>(pub Slice);

impl<T, Slice: std::ops::Deref<Target = [T]>> Index<usize> for Trusted<Slice> {
    type Output = T;

    #[inline(always)]
    fn index(&self, at: usize) -> &T {
        debug_assert!(at < self.0.len());
        // SAFETY: the module's invariant.
        unsafe { self.0.get_unchecked(at) }
    }
}

impl<T> IndexMut<usize> for Trusted<&mut [T]> {
    #[inline(always)]
    fn index_mut(&mut self, at: usize) -> &mut T {
        debug_assert!(at < self.0.len());
        // SAFETY: the module's invariant.
        unsafe { self.0.get_unchecked_mut(at) }
    }
}

impl<T, Slice: std::ops::Deref<Target = [T]>> Trusted<Slice> {
    /// The `len` items from `at` on.
    #[inline(always)]
    pub fn run(&self, at: usize, len: usize) -> &[T] {
        debug_assert!(at + len <= self.0.len());
        // SAFETY: the module's invariant.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().add(at), len) }
    }
}

impl<T> Trusted<&mut [T]> {
    /// The `len` items from `at` on.
    #[inline(always)]
    pub fn run_mut(&mut self, at: usize, len: usize) -> &mut [T] {
        debug_assert!(at + len <= self.0.len());
        // SAFETY: the module's invariant.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().add(at), len) }
    }
}
